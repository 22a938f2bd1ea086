"""Stores what a connector brought: bugs, the span of time that they cover, and their dates."""

import dataclasses
from collections.abc import Collection, Mapping, Sequence
from datetime import date, datetime
from typing import Literal

import pyarrow as pa

from faultcast.connectors.records import BugRecord
from faultcast.connectors.releases.dates import (
    ReleaseDate,
    dates_of_product,
    promises_of_product,
    warn_if_for_other_products,
)
from faultcast.tasks.load.titles import plain_titles, safe_links
from faultcast.tasks.running.ledger import now
from faultcast.warehouse.columns import ARROW_TYPES, arrow_column, arrow_table
from faultcast.warehouse.queries import query
from faultcast.warehouse.tables.changes import RAW_DUE_DATES
from faultcast.warehouse.tables.raw import COVERAGE, RAW_BUGS, RAW_PROMISES, RELEASE_DATES
from faultcast.warehouse.transaction import Transaction
from faultcast.warehouse.views import Connection

_FIELDS = {field.name for field in dataclasses.fields(BugRecord)}
_COLUMNS = [column for column in RAW_BUGS.columns if column.name in _FIELDS]
_DIFFERS = " or ".join(f"fresh.{c.name} is distinct from held.{c.name}" for c in _COLUMNS)
# An empty list is stored as null, which is also what a row from before the column reads as.
_EMPTY_LISTS_AS_NULL = ", ".join(
    f"if(len({c.name}) > 0, {c.name}, null) as {c.name}" for c in _COLUMNS if c.type == "VARCHAR[]"
)


def land_bugs(
    tx: Transaction,
    source: str,
    records: Sequence[BugRecord] | pa.Table,
    loaded_from: str | None = None,
) -> int:
    """Stores the records that are new or changed, and returns their number.

    Of two with one key the later changed wins, then the later in order. `loaded_from` is the
    digest of the file that they come from.
    """
    if len(records) == 0:
        return 0
    tx.con.register("_arrivals", _as_arrow(records))
    return tx.append(
        RAW_BUGS,
        f"""
        with fresh as (
            select * exclude (position) replace ({_EMPTY_LISTS_AS_NULL}) from _arrivals
            where position in (
                select arg_max(position, (coalesce(changed_at, '-infinity'), position))
                from _arrivals group by bug_id, task
            )
        ),
        held as (
            from raw_bugs
            where source = $source and bug_id in (select bug_id from _arrivals)
            qualify row_number() over (partition by bug_id, task order by revision desc) = 1
        )
        select fresh.*, $source as source, coalesce(held.revision, 0) + 1 as revision,
            true as is_visible, $now as loaded_at, $loaded_from as loaded_from
        from fresh left join held using (bug_id, task)
        where {_DIFFERS} or not held.is_visible
        """,
        {"source": source, "now": now(), "loaded_from": loaded_from},
    )


def mark_missing(
    tx: Transaction,
    source: str,
    keys: Collection[tuple[str, str]],
    moved_to: Mapping[str, str] | None = None,
) -> int:
    """Marks the (bug id, task) records as no longer visible. `moved_to` goes by bug id."""
    if not keys:
        return 0
    ids, tasks = zip(*keys, strict=True)
    homes = pa.array([(moved_to or {}).get(bug_id) for bug_id in ids], pa.string())
    tx.con.register("_missing", pa.table({"bug_id": ids, "task": tasks, "new_home": homes}))
    return tx.append(
        RAW_BUGS,
        f"""
        select held.* replace (
            revision + 1 as revision, false as is_visible, new_home as moved_to, $now as loaded_at
        )
        from ({query("load/latest_bugs")}) held
        join (select distinct * from _missing) using (bug_id, task)
        where source = $source
            and (is_visible or coalesce(new_home, moved_to) is distinct from moved_to)
        """,
        {"source": source, "now": now()},
    )


@dataclasses.dataclass(frozen=True)
class Coverage:
    """All bugs of the product, or of one release, that were opened in this span are now held."""

    product: str
    basis: Literal["pull", "backfill", "export"]
    known_until: datetime
    known_from: datetime | None = None
    release: str | None = None


def record_coverage(tx: Transaction, source: str, spans: Sequence[Coverage]) -> None:
    if not spans:
        return
    rows = [{"source": source} | dataclasses.asdict(span) for span in spans]
    tx.con.register("_spans", arrow_table(COVERAGE, rows))
    tx.replace(
        COVERAGE,
        f"select {', '.join(COVERAGE.key)}, max(known_until) as known_until "
        "from (from coverage union all by name from _spans) group by all order by all",
    )


def record_release_dates(
    tx: Transaction,
    source: str,
    product: str,
    dates: Mapping[str, date],
    basis: Literal["tracker", "file"] = "tracker",
) -> None:
    """Replaces the product's dates of this basis. Where both name a release, the file's stands."""
    held = {kind: release_dates(tx.con, source, product, kind) for kind in ("tracker", "file")}
    wanted = held | {basis: dict(dates)}
    wanted["tracker"] = {
        name: day for name, day in wanted["tracker"].items() if name not in wanted["file"]
    }
    if wanted != held:
        key = {"source": source, "product": product}
        rows = [
            key | {"release": name, "released_on": day, "basis": kind}
            for kind, days in wanted.items()
            for name, day in days.items()
        ]
        tx.replace(RELEASE_DATES, rows, scope=[key])


def record_due_dates(
    tx: Transaction,
    source: str,
    product: str,
    dates: Mapping[str, date],
    basis: Literal["tracker", "file"],
) -> None:
    """Replaces the product's due dates of this basis."""
    key = {"source": source, "product": product, "basis": basis}
    held = tx.con.execute(
        "select target, due_on from raw_due_dates "
        "where source = $source and product = $product and basis = $basis",
        key,
    ).fetchall()
    if dict(held) != dates:
        rows = [key | {"target": name, "due_on": day} for name, day in dates.items()]
        tx.replace(RAW_DUE_DATES, rows, scope=[key])


def record_dates_of_file(
    tx: Transaction, source: str, products: Sequence[str], dates: list[ReleaseDate]
) -> None:
    """Stores what `--releases` says of each product, and warns if it speaks of none of them."""
    warn_if_for_other_products(dates, products)
    for product in products:
        _record_dates_of_product(tx, source, product, dates)


def _record_dates_of_product(
    tx: Transaction, source: str, product: str, dates: list[ReleaseDate]
) -> None:
    record_release_dates(tx, source, product, dates_of_product(dates, product), "file")
    record_due_dates(tx, source, product, dates_of_product(dates, product, due=True), "file")
    key = {"source": source, "product": product}
    promises = {
        row.version: (row.released_on, row.promised_on)
        for row in promises_of_product(dates, product)
    }
    held = tx.con.execute(
        "select version, (supported_until, promised_on) from raw_promises "
        "where source = $source and product = $product",
        key,
    ).fetchall()
    if dict(held) != promises:
        rows = [
            {**key, "version": version, "supported_until": until, "promised_on": promised_on}
            for version, (until, promised_on) in promises.items()
        ]
        tx.replace(RAW_PROMISES, rows, scope=[key])


def release_dates(con: Connection, source: str, product: str, basis: str) -> dict[str, date]:
    """The product's stored dates of one basis, by the release's name."""
    rows = con.execute(
        "select release, released_on from release_dates "
        "where source = ? and product = ? and coalesce(basis, 'tracker') = ?",
        [source, product, basis],
    ).fetchall()
    return dict(rows)


def _as_arrow(records: Sequence[BugRecord] | pa.Table) -> pa.Table:
    defaults = {"task": "", "task_rank": 0}
    columns = {"position": pa.arange(0, len(records))}
    for column in _COLUMNS:
        name, kind = column.name, ARROW_TYPES[column.type]
        if isinstance(records, Sequence):
            columns[name] = arrow_column(column, [getattr(record, name) for record in records])
        elif name in records.column_names:
            columns[name] = records[name].cast(kind)
        else:
            columns[name] = pa.repeat(pa.scalar(defaults.get(name), kind), len(records))
    cleaned = {"title": plain_titles(columns["title"]), "url": safe_links(columns["url"])}
    return pa.table(columns | cleaned)
