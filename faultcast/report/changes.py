"""What changed in the answers since the run before, where the change is worth a look."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from faultcast.report.answers import link_of, plan_words
from faultcast.report.facts import NamedRow
from faultcast.report.words import STAGES, whole

# Smaller moves come with every new week.
_LEAST_FAULTS = 3
_LEAST_SHARE_OF_FORECAST = 0.2
_LEAST_SHARE_OF_OPEN = 0.05
_LEAST_DAYS = 28

_Key = tuple[str, str, str | None, str | None]


@dataclass(frozen=True)
class ChangedAnswer:
    name: str
    path: str | None
    text: str


def changes(answers: Sequence[NamedRow], earlier: Sequence[NamedRow]) -> list[ChangedAnswer]:
    """Compares today's answers with the `earlier` ones. A source with none has no changes."""
    before = {_key(row): row for row in earlier}
    compared = {row.source for row in earlier}
    found = []
    for now in answers:
        if now.source in compared and (sentences := list(_differences(before, now))):
            found.append(ChangedAnswer(*link_of(now), " ".join(sentences)))
    live = {_key(row) for row in answers}
    # These get no link: a line that a new rule has renamed has no page any more.
    return found + [
        ChangedAnswer(f"{old.product} {old.line}", None, "It is no longer live.")
        for old in earlier
        if old.unit == "line" and _key(old) not in live
    ]


def _key(row: NamedRow) -> _Key:
    return (row.source, row.product, row.line, row.release)


def _differences(before: Mapping[_Key, NamedRow], now: NamedRow) -> Iterator[str]:
    old = before.get(_key(now))
    if now.unit == "line":
        yield from _of_line(old, now) if old else ["It is now live."]
        return
    if now.unit == "release" and old:
        yield from _of_forecast(old, now)
    # Outside lines, only a whole product has a backlog forecast. Its history counts on Mondays.
    product = before.get((now.source, now.product, None, None))
    if product and now.expected_open is not None:
        then, today = product.open_faults, now.open_faults
        if _has_moved(then, today, _LEAST_SHARE_OF_OPEN):
            yield f"Open faults: from {whole(then)} on {product.as_of} to {whole(today)}."


def _of_line(old: NamedRow, now: NamedRow) -> Iterator[str]:
    basis = ", by inference" if now.stage_basis == "inferred" else ""
    if now.newest_release and now.newest_release != old.newest_release:
        yield f"Its newest release is now {now.newest_release}{basis}."
    if STAGES[now.stage] != STAGES[old.stage]:
        yield f"It went from “{STAGES[old.stage]}” to “{STAGES[now.stage]}”{basis}."
    yield from _of_forecast(old, now)
    if _has_moved(old.open_faults, now.open_faults, _LEAST_SHARE_OF_OPEN):
        yield f"Open faults: {_from_to(old.open_faults, now.open_faults)}."
    if (old.open_severe_faults or 0) != (now.open_severe_faults or 0):
        yield f"Open severe faults: {_from_to(old.open_severe_faults, now.open_severe_faults)}."
    if _plan_has_moved(old, now):
        yield f"Maintain until: from “{plan_words(old)}” to “{plan_words(now)}”."


def _of_forecast(old: NamedRow, now: NamedRow) -> Iterator[str]:
    if _has_moved(old.expected_faults, now.expected_faults, _LEAST_SHARE_OF_FORECAST):
        yield f"Faults to come: {_from_to(old.expected_faults, now.expected_faults)}."


def _has_moved(old: float | None, now: float | None, share: float) -> bool:
    if old is None or now is None:
        return old != now
    return abs(now - old) >= max(_LEAST_FAULTS, share * old)


def _plan_has_moved(old: NamedRow, now: NamedRow) -> bool:
    if plan_words(old) == plan_words(now):
        return False
    if old.plan_status == now.plan_status == "ok" and old.stage == now.stage:
        return bool(abs((now.maintain_until - old.maintain_until).days) >= _LEAST_DAYS)
    return True


def _from_to(old: float | None, now: float | None) -> str:
    old_count, count = ("unknown" if each is None else whole(each) for each in (old, now))
    return f"from {old_count} to {count}"
