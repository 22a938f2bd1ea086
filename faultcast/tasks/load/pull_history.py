"""Pulls what a product's bugs do not tell: the history of their fields, and due dates.

Both come after the bugs, and a tracker that refuses them does not fail the pull.
"""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import partial
from typing import TypeVar

from faultcast.errors import FaultcastError
from faultcast.progress import counting
from faultcast.tasks.load.changes import Span, held_spans, mark_histories
from faultcast.tasks.load.landing import record_due_dates
from faultcast.tasks.load.pull import OVERLAP, Pull
from faultcast.warehouse.queries import query

log = logging.getLogger(__name__)

# A closed bug that has not changed in this time before the product's last change is not asked for.
REACH = timedelta(days=3 * 365 + 1)

# As many bugs as this may be hidden or broken, and the history still counts as whole.
_MOST_UNREADABLE = 25
_UNFINISHED = "The pull of the history was interrupted. The next pull goes on with it."

Item = TypeVar("Item")


@dataclass(frozen=True)
class _Needs:
    """What a product's history lacks.

    `wanted` gives the last change of each bug that is to be asked for, the latest first.
    `is_all` says that no bug is left out for being older than `floor`.
    """

    held: Span
    wanted: dict[str, datetime]
    first_opened_at: datetime
    floor: datetime
    is_all: bool


class _RefusedError(Exception):
    """The tracker failed, as opposed to the warehouse."""


def pull_due_dates(pull: Pull, product: str) -> None:
    try:
        dates = pull.tracker.due_dates(product)
    except FaultcastError as error:
        log.warning("%s, %s: the due dates stay as they were. %s", pull.source, product, error)
        return
    pull.write(lambda tx: record_due_dates(tx, pull.source, product, dates, "tracker"))


def pull_histories(pull: Pull, products: Iterable[str], now: datetime) -> None:
    """Brings each product's history up to `now`, or as far as the tracker allows.

    Their bugs must have been saved.
    """
    needs = _needs(pull) if pull.tracker.history_by else {}
    for product in products:
        if product in needs:
            _pull_history(pull, product, needs.pop(product), now)


def _pull_history(pull: Pull, product: str, needs: _Needs, now: datetime) -> None:
    read = _read_bugs if pull.tracker.history_by == "bug" else _read_events
    with counting(f"Pulling the history of {pull.source}, {product}") as count:
        span = needs.held
        try:
            for span, changes in read(pull, product, needs, now):
                pull.keep_span(product, span)
                count.advance(changes)
                pull.save_if_due()
        except _RefusedError as error:
            span = replace(span, reason=f"The history could not be pulled. {error}")
            pull.keep_span(product, span)
    if span.reason:
        log.warning("%s, %s: %s", pull.source, product, span.reason)


def _needs(pull: Pull) -> dict[str, _Needs]:
    """By product, for those that have a bug."""
    with pull.warehouse.read() as con:
        con.execute(f"create temp view latest_bugs as {query('load/latest_bugs')}")
        spans = held_spans(con, pull.source)
        found = con.execute(
            query("load/lacking_histories"), {"source": pull.source, "reach": REACH}
        )
        return {
            product: _Needs(spans.get(product, Span()), dict(wanted or ()), first, floor, is_all)
            for product, first, floor, is_all, wanted in found.fetchall()
        }


def _read_bugs(
    pull: Pull, product: str, needs: _Needs, now: datetime
) -> Iterator[tuple[Span, int]]:
    """Asks for each bug that changed since its history was pulled. Gives the span after each batch.

    No bug has a change later than its last, so all is whole since the latest that is still lacking.
    """
    lacking, held = dict(needs.wanted), needs.held
    for histories in _unless_refused(pull.tracker.histories(list(lacking))):
        pull.take_histories(product, histories)
        for bug_id in histories:
            lacking.pop(bug_id, None)
        start = max(next(iter(lacking.values()), needs.floor), needs.floor)
        is_longer = held.whole_from is None or start <= held.whole_from
        held = Span(start, now) if is_longer and histories else held
        yield replace(held, reason=_UNFINISHED), sum(map(len, histories.values()))
    start = needs.first_opened_at if needs.is_all else needs.floor
    reason = None
    if lacking:
        reason = f"The tracker did not give the whole history of {len(lacking):,} bugs."
        if len(lacking) > _MOST_UNREADABLE or held.whole_from is None:
            yield replace(held, reason=reason), 0
            return
    yield Span(min(start, held.whole_from or start), now, reason), 0


def _read_events(
    pull: Pull, product: str, needs: _Needs, now: datetime
) -> Iterator[tuple[Span, int]]:
    """Ends a walk that was interrupted, and then reads the events since. Gives the span so far."""
    notes, span = pull.notes(product), needs.held
    if "events" in notes:
        for span, changes in _walk(pull, product, needs, needs.held):
            yield span, changes
        pull.save()  # the next walk overlaps this one, and only stored changes are known again
    if needs.wanted or span.whole_until is None:
        since = span.whole_until - OVERLAP if span.whole_until else needs.floor
        notes["events"] = {
            "started_at": now.isoformat(),
            "since": since.isoformat(),
            "is_first": span.whole_until is None,
        }
        yield from _walk(pull, product, needs, span)
        pull.write(partial(mark_histories, source=pull.source, bug_ids={product: needs.wanted}))
    else:
        yield replace(span, whole_until=now, reason=notes.get("events_end")), 0


def _walk(pull: Pull, product: str, needs: _Needs, held: Span) -> Iterator[tuple[Span, int]]:
    """Follows the walk in the notes back to its end. Only a first one counts before it is whole."""
    notes = pull.notes(product)
    walk = notes["events"]
    started_at, since = (datetime.fromisoformat(walk[name]) for name in ("started_at", "since"))
    for page in _unless_refused(pull.tracker.events(product, since, walk.get("cursor"))):
        pull.take_changes(product, page.changes)
        start = page.reached or needs.first_opened_at
        if page.cursor:
            walk["cursor"] = page.cursor
            span = Span(start, started_at) if walk["is_first"] else held
            yield replace(span, reason=_UNFINISHED), len(page.changes)
            continue
        del notes["events"]
        if page.is_cut_short:
            notes["events_end"] = f"The tracker lists no changes before {start:%Y-%m-%d}."
        elif not walk["is_first"]:
            start = held.whole_from or start
        yield Span(start, started_at, notes.get("events_end")), len(page.changes)


def _unless_refused(answers: Iterator[Item]) -> Iterator[Item]:
    try:
        yield from answers
    except FaultcastError as error:
        raise _RefusedError(str(error)) from None
