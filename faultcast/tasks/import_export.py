"""Loads a tracker's export into the warehouse, and rebuilds the series in the same commit."""

import dataclasses
import hashlib
import logging
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from faultcast.config import Config
from faultcast.connectors.files.bugs.export import ExportOptions, read_export
from faultcast.connectors.files.roles import quoted
from faultcast.connectors.records import BugRecord
from faultcast.connectors.releases.dates import dates_of_product, read_release_dates
from faultcast.errors import FaultcastError
from faultcast.tasks.load.data_warnings import note_export_size
from faultcast.tasks.load.landing import land_bugs, record_release_dates
from faultcast.tasks.running.ledger import Run
from faultcast.tasks.series.build import build_series
from faultcast.warehouse.queries import query
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.tables.raw import COVERAGE
from faultcast.warehouse.transaction import Transaction

log = logging.getLogger(__name__)

_BATCH_ROWS = 250_000
_OPTIONAL_COLUMNS = [
    field.name
    for field in dataclasses.fields(BugRecord)
    if field.name not in ("bug_id", "product", "opened_at", "task", "task_rank")
]
_FIRST_OF_LIST = {"affects_versions": "version", "fix_versions": "milestone"}


@dataclass(frozen=True)
class Imported:
    """`read` and `changed` are of the file; `bugs` and `faults` of the whole source afterwards."""

    read: int
    changed: int
    bugs: int
    faults: int
    known_until: datetime


def import_export(
    warehouse: Warehouse,
    config: Config,
    path: Path,
    source: str,
    options: ExportOptions,
    releases: Path | None = None,
) -> Imported:
    """`releases` is a file of release dates, or a git clone whose tags give them."""
    if not source.strip() or not source.isprintable():
        raise FaultcastError("--source needs a name of your choice, such as --source myproject.")
    run = Run("import", source)
    dates = read_release_dates(releases) if releases else []
    bugs = read_export(path, options, default_product=source)
    read, known_until = len(bugs), pc.max(bugs["opened_at"]).as_py()
    with warehouse.transaction() as tx:
        is_reread = _remember(tx, source, path)
        changed = _land(tx, source, bugs, is_reread)
        products = pc.unique(bugs["product"]).to_pylist()
        _cover(tx, source, products, known_until)
        note_export_size(tx, source, read)
        for product in products if dates else ():
            record_release_dates(tx, source, product, dates_of_product(dates, product), "file")
        del bugs
        pa.default_memory_pool().release_unused()
        build_series(tx, config)
        run.record(tx, changed=changed)
        [(held, faults)] = tx.con.execute(
            "select count(*), count(*) filter (is_fault) from bugs where source = ?", [source]
        ).fetchall()
    return Imported(read, changed, held, faults, known_until)


def _remember(tx: Transaction, source: str, path: Path) -> bool:
    """Whether this very file came before. If it now reads otherwise, an option was corrected."""
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()[:16]
    seen = tx.state.setdefault("imported_files", {}).setdefault(source, [])
    if digest in seen:
        return True
    seen.append(digest)
    return False


def _land(tx: Transaction, source: str, bugs: pa.Table, is_reread: bool) -> int:
    [(has_bugs,)] = tx.con.execute(
        "select exists (from raw_bugs where source = ?)", [source]
    ).fetchall()
    times = [pc.max(column).as_py() for column in bugs.columns if pa.types.is_temporal(column.type)]
    exported_at = max(filter(None, times))
    changed = 0
    for start in range(0, len(bugs), _BATCH_ROWS):
        if start:
            log.info("Stored %s of %s bugs", f"{start:,}", f"{len(bugs):,}")
        batch = bugs.slice(start, _BATCH_ROWS)
        if has_bugs:
            batch = _merged(tx, source, batch, exported_at, is_reread)
        changed += land_bugs(tx, source, batch)
    return changed


def _merged(
    tx: Transaction, source: str, batch: pa.Table, exported_at: datetime, is_reread: bool
) -> pa.Table:
    """The rows that are no older than what is held, with held values for columns they lack."""
    tx.con.register("_export", batch)
    tx.con.execute(
        f"""
        create or replace temp table _held as
        from ({query("load/latest_bugs")})
        where source = ? and task = '' and bug_id in (select bug_id from _export)
        """,
        [source],
    )
    if not is_reread:
        _refuse_other_bugs_with_held_ids(tx, source)
    lacking = [name for name in _OPTIONAL_COLUMNS if name not in batch.column_names]
    kept = "".join(f", {_held_value(name, batch.column_names)} as {name}" for name in lacking)
    changed_at = "null::timestamp" if "changed_at" in lacking else "fresh.changed_at"
    return tx.con.sql(
        f"""
        with known as (
            select product, max(known_until) as known_until
            from coverage where source = $source group by product
        )
        select fresh.* {kept}
        from _export fresh
        left join _held held on fresh.bug_id = held.bug_id
        left join known on held.product = known.product
        where held.bug_id is null
            or ($is_reread and fresh.opened_at <> held.opened_at)
            -- Without a time of change on both sides, the export that reaches further is newer.
            or coalesce(
                {changed_at} >= held.changed_at,
                $exported_at >= greatest(held.changed_at, held.resolved_at, known_until),
                true
            )
        """,
        params={"source": source, "is_reread": is_reread, "exported_at": exported_at},
    ).to_arrow_table()


def _held_value(column: str, given: list[str]) -> str:
    """SQL for a column that the file lacks: the held value, unless the file contradicts it."""
    if column in ("resolution", "resolved_at", "duplicate_of"):
        return f"if(is_open, null, held.{column})"
    first = _FIRST_OF_LIST.get(column)
    if first in given:
        return f"if(fresh.{first} is not distinct from held.{first}, held.{column}, null)"
    return f"held.{column}"


def _refuse_other_bugs_with_held_ids(tx: Transaction, source: str) -> None:
    """Each GitHub repository numbers its issues from 1, so a second would overwrite the first."""
    clashes = tx.con.execute(
        """
        select bug_id, held.product, held.opened_at::date, fresh.opened_at::date
        from _export fresh join _held held using (bug_id)
        where abs(epoch(fresh.opened_at) - epoch(held.opened_at)) > 2 * 86400
        order by all limit 1
        """
    ).fetchall()
    for bug_id, product, held_day, fresh_day in clashes:
        raise FaultcastError(
            f"Source {quoted(source)} already has a bug {quoted(bug_id)}, opened in "
            f"{quoted(product)} on {held_day}, but this file's was opened on {fresh_day}. "
            "Ids must be unique in a source: import the file under another --source."
        )


def _cover(tx: Transaction, source: str, products: list[str], known_until: datetime) -> None:
    """Each product is known until the last bug of the latest file that had it.

    What an earlier misreading claimed, another product's name or a later day, is withdrawn.
    """
    tx.replace(
        COVERAGE,
        f"""
        with held as (from ({query("load/latest_bugs")}) where source = $source),
        claims as (
            select product, known_until from coverage where source = $source and basis = 'export'
            union all
            select unnest($products), $known_until
        )
        select $source as source, product, 'export' as basis,
            least(max(known_until), (select max(opened_at) from held)) as known_until
        from claims
        where product in (select product from held)
        group by product
        order by product
        """,
        scope=[{"source": source, "basis": "export"}],
        params={"source": source, "products": products, "known_until": known_until},
    )
