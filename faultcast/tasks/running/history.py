"""Keeps what was forecast on each night, while the current results follow the inputs.

A step only ever replaces its current rows. To keep their earlier versions, declare
`history_of(TABLE)`: `record_history` fills it after each analysis that has no `--as-of`.

A table that itself holds a row for each origin, as `forecasts` does, is written with
`store_by_origin`, which lets no `--as-of` overwrite a night's rows.
"""

from datetime import date, datetime, timedelta
from typing import Literal

from faultcast.warehouse.columns import arrow_table
from faultcast.warehouse.queries import identifier
from faultcast.warehouse.schema import ANALYSED_AT, ORIGIN_BASIS, Table
from faultcast.warehouse.staleness import export_ends_before
from faultcast.warehouse.tables import all_tables
from faultcast.warehouse.transaction import Rows, Transaction

OriginBasis = Literal["live", "replayed", "assumed"]

# The rows that agree in those of these columns that a table has are one result, and recorded whole.
_COLUMNS_OF_A_RESULT = ("source", "product", "release", "line", "target", "as_of")


def record_history(tx: Transaction, at: datetime) -> None:
    """Adds to each history the results that differ from the last that it has of them."""
    tables = all_tables()
    recorded = tx.state.setdefault("recorded_versions", {})
    for history in tables.values():
        if ANALYSED_AT.name in history.key:
            current = tables[history.name.removesuffix("_history")]
            if not tx.version(current) or recorded.get(current.name) == tx.version(
                current, history
            ):
                continue
            if tx.version(history):
                rows = _new_versions(current, history)
            else:
                rows = f"select *, $at as analysed_at from ({_live_rows(current)})"
            tx.append(history, rows, {"at": at})
            recorded[current.name] = tx.version(current, history)


def origin_basis(tx: Transaction, source: str) -> OriginBasis:
    """How this analysis came by the source's origin. It belongs in the step's fingerprint."""
    if not tx.state.get("as_of"):
        return "live"
    last_day_seen = date.fromisoformat(tx.state["as_of"]) - timedelta(days=1)
    return "assumed" if source in export_ends_before(tx.con, last_day_seen) else "replayed"


def store_by_origin(
    tx: Transaction, table: Table, source: str, rows: Rows, keep_where: str = "false"
) -> None:
    """Stores a source's rows in a table that has `product`, `as_of` and `origin_basis`.

    They take the place of each product's rows from the same origin, unless they come from
    `--as-of` and those from a real night. Rows from an assumed origin last until the next call.
    `keep_where` is SQL for a night's rows that even a later night leaves alone.
    """
    if len(rows) == 0:
        rows = []
    tx.con.register("_given", arrow_table(table, rows) if isinstance(rows, list) else rows)
    name = identifier(table.name)
    tx.replace(
        table,
        f"""
        with origins as (
            select product, as_of from _given
            union
            select product, date_trunc('week', known_until)::date from releases
            where source = $source
        ),
        held as (
            select *,
                coalesce(origin_basis, 'live') = 'live' and ($basis <> 'live' or {keep_where})
                    as is_protected
            from {name}
            where source = $source and origin_basis is distinct from 'assumed'
        ),
        kept as (
            from held where is_protected
            union all
            from held anti join origins using (product, as_of) where not is_protected
        )
        select * exclude (is_protected) from kept
        union all by name
        select columns(lambda c: c <> 'origin_basis'), $basis as origin_basis
        from _given anti join kept using (product, as_of)
        """,
        scope=[{"source": source}],
        params={"source": source, "basis": origin_basis(tx, source)},
    )


def _live_rows(table: Table) -> str:
    """SQL for the rows that no `--as-of` made."""
    is_live = "origin_basis = 'live'" if ORIGIN_BASIS in table.columns else "true"
    return f"from {identifier(table.name)} where {is_live}"


def _new_versions(current: Table, history: Table) -> str:
    """SQL for the rows to add to `history`."""
    result = [name for name in _COLUMNS_OF_A_RESULT if name in current.key]
    is_same_result = " and ".join(f"now.{n} is not distinct from changed.{n}" for n in result)
    return f"""
        with now as ({_live_rows(current)}),
        last_recorded as (
            select {", ".join(f"history.{identifier(name)}" for name in current.column_names)}
            from {identifier(history.name)} history
            semi join (
                select {", ".join(result)}, max(analysed_at) as analysed_at
                from {identifier(history.name)} group by all
            ) latest on history.analysed_at = latest.analysed_at
                and {" and ".join(f"history.{n} is not distinct from latest.{n}" for n in result)}
        ),
        changed as (
            (from now except from last_recorded) union all (from last_recorded except from now)
        )
        select now.*, $at as analysed_at from now semi join changed on {is_same_result}
    """
