"""An item's life: which targets it had, and whether it was open, from change to change.

Times are whole numbers in any one unit.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

Change = tuple[int, str, str | None, str | None]  # when, the field, what it lost, what it got
IsOpen = Callable[[str | None, str | None], bool]  # of a status and a resolution


class State(NamedTuple):
    since: int
    is_open: bool
    targets: frozenset[str]


class Stay(NamedTuple):
    """As in `Stays`, with times for weeks, and None for what has not happened."""

    target: str
    entered: int
    left: int | None
    ends_closed: bool
    next_closed: int | None


def states_of(
    opened: int, today: State, changes: Sequence[Change], is_open: IsOpen, *, has_several: bool
) -> list[State]:
    """The states from the opening on. Changes are in order, and those of one time apply together.

    `today.since` is when the item was closed, if it is. It counts where the changes do not tell.
    `has_several` says whether the tracker lets an item have several targets at once.
    """
    moves = [change for change in changes if change[1] == "target"]
    steps = [change for change in changes if change[1] != "target"]
    first_targets, targets_from = _targets(moves, today.targets, has_several)
    was_open, open_from = _openness(steps, today, is_open)
    states = [State(opened, was_open, first_targets)]
    last = was_open, first_targets
    for when in sorted(targets_from | open_from):
        state = open_from.get(when, last[0]), targets_from.get(when, last[1])
        if state != last:
            states.append(State(max(when, opened), *state))
            last = state
    return states


def stays_of(states: Sequence[State]) -> Iterator[Stay]:
    """An item that is closed and given another target at once was closed in the old one."""
    entered: dict[str, int] = {}
    for place, (when, is_open, targets) in enumerate(states):
        for target in [name for name in entered if not is_open or name not in targets]:
            closing = next((later.since for later in states[place:] if not later.is_open), None)
            yield Stay(target, entered.pop(target), when, not is_open, closing)
        if is_open:
            for target in sorted(targets):
                entered.setdefault(target, when)
    for target, when in entered.items():
        yield Stay(target, when, None, False, None)


def _targets(
    moves: Sequence[Change], today: frozenset[str], has_several: bool
) -> tuple[frozenset[str], dict[int, frozenset[str]]]:
    """The targets at first, and after each move.

    Where the moves do not fit its one target of today, that has changed without a trace, and each
    move is taken to replace whatever it had.
    """
    first = today
    for _, _, removed, added in reversed(moves):
        first = first - _named(added) | _named(removed)
    held, after, fits = first, {}, has_several or len(first) < 2
    for when, _, removed, added in moves:
        fits = fits and (has_several or added == removed or added not in held)
        held = after[when] = held - _named(removed) | _named(added)
    if fits and held == today:
        return first, after
    if len(today) > 1:
        return first, after | {moves[-1][0]: today}
    return _named(moves[0][2]), {when: _named(added) for when, _, _, added in moves}


@lru_cache(maxsize=4096)
def _named(target: str | None) -> frozenset[str]:
    return frozenset([target] if target else [])


def _openness(
    steps: Sequence[Change], today: State, is_open: IsOpen
) -> tuple[bool, dict[int, bool]]:
    """Whether the item was open at first, and after each change of its status or resolution."""
    words = {field: removed for _, field, removed, _ in reversed(steps)}
    at_first = now = is_open(words.get("status"), words.get("resolution"))
    after = {}
    for when, field, _, added in steps:
        words[field] = added
        now = after[when] = is_open(words.get("status"), words.get("resolution"))
    if now != today.is_open:
        after[max([today.since, *after])] = today.is_open
    return at_first, after
