"""Builds `change_coverage`: from when each product's history is whole, and what it rests on."""

from collections import defaultdict
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from faultcast.warehouse.queries import query
from faultcast.warehouse.tables.changes import CHANGE_COVERAGE
from faultcast.warehouse.transaction import Transaction

# A file ends with its last change and the next begins with its first, so they never quite meet.
_LONGEST_GAP = timedelta(days=31)
_PREFERENCE = ("tracker", "file", "states")
_ONLY_STATES = "It rests on the states seen from load to load, which miss what happened between."


class _Span(NamedTuple):
    basis: str
    start: datetime | None
    end: datetime | None
    reason: str | None


def build_change_coverage(tx: Transaction) -> None:
    spans = defaultdict(list)
    for source, product, *span in tx.con.execute(query("bugs/history_spans")).fetchall():
        spans[source, product].append(_Span(*span))
    rows = [(*product, *_coverage(its)) for product, its in sorted(spans.items())]
    if rows != tx.con.execute("from change_coverage order by source, product").fetchall():
        names = CHANGE_COVERAGE.column_names
        tx.replace(CHANGE_COVERAGE, [dict(zip(names, row, strict=True)) for row in rows])


def _coverage(spans: list[_Span]) -> tuple[Any, ...]:
    """Goes back from the latest span for as long as an earlier one joins it."""
    known = [(span.end, span.start, span) for span in spans if span.start and span.end]
    whole_from, used = None, []
    for end, start, span in sorted(known, key=lambda each: each[:2], reverse=True):
        # A pull goes on from where the last one ended, however long ago that was.
        if whole_from is None or span.basis == "tracker" or whole_from - end <= _LONGEST_GAP:
            whole_from = min(whole_from or start, start)
            used.append(span)
    basis = min((span.basis for span in used), key=_PREFERENCE.index, default="states")
    reasons = [span.reason for span in spans if span.basis == "tracker"]
    reasons += [span.reason for span in used if span.basis == "file"]
    if ends := [end for end, _, span in known if span not in used]:
        reasons.append(
            f"A file of changes ends on {max(ends):%Y-%m-%d}, long before what follows it."
        )
    if basis == "states":
        reasons.append(_ONLY_STATES)
    return whole_from, basis, " ".join(dict.fromkeys(filter(None, reasons))) or None
