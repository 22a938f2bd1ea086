"""Replays the bugs' changes: what each was planned for on a past day, and its stays in targets."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from functools import cache
from typing import Any

import numpy as np

from faultcast.config import Config
from faultcast.connectors.vocabulary.judge import Judge, Words
from faultcast.models.arrays import Ints
from faultcast.models.targets.lives import Change, IsOpen, State, states_of, stays_of
from faultcast.warehouse.bug_lists import with_relations
from faultcast.warehouse.queries import query
from faultcast.warehouse.views import Connection

NOT_YET = int(np.iinfo(np.int64).max)
EPOCH = datetime(1970, 1, 1)

Renames = dict[tuple[str, str], str]  # today's name, by product and earlier name

_ROWS_AT_A_TIME = 20_000
_WITH_SEVERAL = """
select product, bug_id from named_targets where source = ? group by all having count(*) > 1 limit 1
"""


@dataclass
class Lives:
    """One product's bugs, with nothing from the day of an `--as-of` on.

    `names` numbers its targets, placeholders too. `stays` has a row for each stay: the item, and
    then the fields of a `Stay`, with `NOT_YET` for None. `on_the_day` has each bug's id, target and
    whether it was open, as the day of an `--as-of` began.
    """

    names: dict[str, int] = field(default_factory=dict)
    stays: Ints = field(default_factory=lambda: np.empty((0, 6), np.int64))
    on_the_day: list[tuple[str, str, bool]] = field(default_factory=list)


def microseconds(moment: datetime) -> int:
    """A time as `Lives` has it."""
    return (moment - EPOCH) // timedelta(microseconds=1)


def read_lives(
    con: Connection, config: Config, source: str, as_of: date | None, renamed: Renames
) -> dict[str, Lives]:
    """The lives in each product that has a history. Input: named_targets."""
    cut = microseconds(datetime.combine(as_of, time())) if as_of else NOT_YET
    products: defaultdict[str, Lives] = defaultdict(Lives)
    stays: defaultdict[str, list[int]] = defaultdict(list)
    for item, (product, bug_id, states) in enumerate(_states(con, config, source, renamed)):
        if not (states := [state for state in states if state.since < cut]):
            continue
        lives = products[product]
        for target, entered, left, ends_closed, closing in stays_of(states):
            number = lives.names.setdefault(target, len(lives.names))
            left = NOT_YET if left is None else left
            closing = NOT_YET if closing is None else closing
            stays[product] += (item, number, entered, left, ends_closed, closing)
        for target in sorted(states[-1].targets) if as_of else ():
            lives.names.setdefault(target, len(lives.names))
            lives.on_the_day.append((bug_id, target, states[-1].is_open))
    for product, numbers in stays.items():
        products[product].stays = np.array(numbers, np.int64).reshape(-1, 6)
    return dict(products)


def renamed_targets(con: Connection, source: str) -> Renames:
    """The targets whose changes use an earlier name than their bugs do. Input: named_targets."""
    names: Renames = {}
    for product, old, new in con.execute(query("targets/renames"), {"source": source}).fetchall():
        names[product, old] = names.get((product, new), new)  # the latest come first
    return names


def _states(
    con: Connection, config: Config, source: str, renamed: Renames
) -> Iterator[tuple[str, str, list[State]]]:
    is_open = _judge_of_states(config)
    has_several = bool(con.execute(_WITH_SEVERAL, [source]).fetchall())
    con.execute(with_relations(query("targets/lives"), None), {"source": source})
    for opened, (product, bug_id, is_open_today, closed, targets), changes in _bugs(con):
        if renamed:
            changes = [_under_todays_names(change, product, renamed) for change in changes]
        today = State(closed or opened, is_open_today, frozenset(targets))
        yield product, bug_id, states_of(opened, today, changes, is_open, has_several=has_several)


def _bugs(con: Connection) -> Iterator[tuple[int, Any, list[Change]]]:
    """Each bug of a running lives.sql: when it was opened, how it is today, and its changes."""
    held: tuple[int, Any, list[Change]] | None = None
    while rows := con.fetchmany(_ROWS_AT_A_TIME):
        for moment, kind, removed, added, bug in rows:
            if held and not bug:
                held[2].append((moment, kind, removed, added))
                continue
            if held:
                yield held
            held = moment, bug, []
    if held:
        yield held


def _under_todays_names(change: Change, product: str, renamed: Renames) -> Change:
    when, kind, old, new = change
    if kind != "target":
        return change
    return (
        when,
        kind,
        old and renamed.get((product, old), old),
        new and renamed.get((product, new), new),
    )


def _judge_of_states(config: Config) -> IsOpen:
    judge = Judge(config.faults)

    @cache
    def is_open(status: str | None, resolution: str | None) -> bool:
        """A status that is plainly open beats a resolution, which a reopening may leave behind."""
        is_plainly_open = judge.is_open(Words(status=status, has_resolved_time=True))
        return is_plainly_open or judge.is_open(Words(status=status, resolution=resolution))

    return is_open
