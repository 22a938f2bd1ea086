"""Stores the changes of bugs' fields as they were given, and the spans in which they are whole."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import datetime

import pyarrow as pa

from faultcast.connectors.records import BugChange
from faultcast.tasks.running.ledger import now
from faultcast.warehouse.columns import arrow_column
from faultcast.warehouse.queries import query
from faultcast.warehouse.tables.changes import CHANGE_SPANS, PULLED_HISTORIES, RAW_CHANGES
from faultcast.warehouse.transaction import Transaction
from faultcast.warehouse.views import Connection

CHANGE_KEY = (
    *("product", "bug_id", "changed_at", "sequence"),
    *("field", "removed", "added", "occurrence"),
)


@dataclass(frozen=True)
class Span:
    """Every change between these times is held. `reason` says why that is not more."""

    whole_from: datetime | None = None
    whole_until: datetime | None = None
    reason: str | None = None


def same(columns: Sequence[str]) -> str:
    """SQL that joins `fresh` to `held` on these columns, where a null equals a null."""
    return " and ".join(f"fresh.{name} is not distinct from held.{name}" for name in columns)


def land_pulled_changes(
    tx: Transaction, source: str, by_product: Mapping[str, Sequence[BugChange]]
) -> None:
    """Stores those that are new. Each bug's changes of one time must come together, in order."""
    changes = [change for own in by_product.values() for change in own]
    if not changes:
        return
    declared = {column.name: column for column in RAW_CHANGES.columns}
    columns = {
        name: arrow_column(declared[name], values)
        for name, values in zip(BugChange._fields, zip(*changes, strict=True), strict=True)
    }
    columns |= {"product": _products(by_product), "position": pa.arange(0, len(changes))}
    tx.con.register("given_changes", pa.table(columns))
    tx.append(
        RAW_CHANGES,
        f"""
        select fresh.*, $source as source, $now as loaded_at
        from ({query("load/numbered_changes")}) fresh
        anti join (
            from raw_changes
            where source = $source and loaded_from is null
                and bug_id in (select bug_id from given_changes)
        ) held on {same(CHANGE_KEY)}
        """,
        {"source": source, "now": now()},
    )


def mark_histories(tx: Transaction, source: str, bug_ids: Mapping[str, Collection[str]]) -> None:
    """Notes that the histories of these bugs, by product, are held up to their latest states."""
    ids = pa.array([bug_id for own in bug_ids.values() for bug_id in own], pa.string())
    if not len(ids):
        return
    tx.con.register("_with_history", pa.table({"product": _products(bug_ids), "bug_id": ids}))
    tx.append(
        PULLED_HISTORIES,
        """
        from (
            select source, product, bug_id, max(revision) as revision
            from raw_bugs semi join _with_history using (product, bug_id)
            where source = $source
            group by all
        )
        anti join pulled_histories using (source, product, bug_id, revision)
        """,
        {"source": source},
    )


def held_spans(con: Connection, source: str, loaded_from: str | None = None) -> dict[str, Span]:
    """By product, the span of this file, or of the tracker."""
    rows = con.execute(
        "select product, whole_from, whole_until, reason from change_spans "
        "where source = ? and loaded_from is not distinct from ?",
        [source, loaded_from],
    ).fetchall()
    return {product: Span(*span) for product, *span in rows}


def record_spans(
    tx: Transaction, source: str, spans: Mapping[str, Span], loaded_from: str | None = None
) -> None:
    held = held_spans(tx.con, source, loaded_from) if spans else {}
    changed = [product for product, span in spans.items() if span != held.get(product, Span())]
    keys = [{"source": source, "product": name, "loaded_from": loaded_from} for name in changed]
    if keys:
        rows = [key | asdict(spans[name]) for key, name in zip(keys, changed, strict=True)]
        tx.replace(CHANGE_SPANS, rows, scope=keys)


def _products(by_product: Mapping[str, Collection[object]]) -> pa.Array:
    """Each product's name, once for each of its items."""
    return pa.array([name for name, own in by_product.items() for _ in own], pa.string())
