"""Stores the changes of bugs' fields as they were given, and the spans in which they are whole."""

from collections.abc import Collection, Sequence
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
    tx: Transaction, source: str, product: str, changes: Sequence[BugChange]
) -> None:
    """Stores those that are new. Each bug's changes of one time must come together, in order."""
    if not changes:
        return
    declared = {column.name: column for column in RAW_CHANGES.columns}
    columns = {
        name: arrow_column(declared[name], values)
        for name, values in zip(BugChange._fields, zip(*changes, strict=True), strict=True)
    }
    columns |= {"product": pa.repeat(product, len(changes)), "position": pa.arange(0, len(changes))}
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


def mark_histories(tx: Transaction, source: str, product: str, bug_ids: Collection[str]) -> None:
    """Notes that these bugs' histories are held up to their latest states."""
    tx.con.register("_with_history", pa.table({"bug_id": pa.array(list(bug_ids), pa.string())}))
    tx.append(
        PULLED_HISTORIES,
        """
        from (
            select source, product, bug_id, max(revision) as revision
            from raw_bugs semi join _with_history using (bug_id)
            where source = $source and product = $product
            group by all
        )
        anti join pulled_histories using (source, product, bug_id, revision)
        """,
        {"source": source, "product": product},
    )


def held_span(con: Connection, source: str, product: str, loaded_from: str | None = None) -> Span:
    """The span of this file, or of the tracker."""
    rows = con.execute(
        "select whole_from, whole_until, reason from change_spans "
        "where source = ? and product = ? and loaded_from is not distinct from ?",
        [source, product, loaded_from],
    ).fetchall()
    return Span(*rows[0]) if rows else Span()


def record_span(
    tx: Transaction, source: str, product: str, span: Span, loaded_from: str | None = None
) -> None:
    if span != held_span(tx.con, source, product, loaded_from):
        key = {"source": source, "product": product, "loaded_from": loaded_from}
        tx.replace(CHANGE_SPANS, [key | asdict(span)], scope=[key])
