"""Loads a tracker's export into the warehouse, and rebuilds the series in the same commit."""

import hashlib
import shlex
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from faultcast.config import Config
from faultcast.config.sources import TrackerSource
from faultcast.connectors.files.bugs.changelogs import Changelogs
from faultcast.connectors.files.bugs.changes import read_changes
from faultcast.connectors.files.bugs.export import ExportOptions, read_export
from faultcast.connectors.files.roles import quoted
from faultcast.connectors.releases.dates import read_dates
from faultcast.errors import FaultcastError
from faultcast.progress import counting
from faultcast.tasks.load.data_warnings import note_export_size
from faultcast.tasks.load.imported_history import land_changelogs, land_changes_file, land_states
from faultcast.tasks.load.landing import land_bugs, record_dates_of_file
from faultcast.tasks.load.merging import ExportFile, Repeat, is_unrelated, merged
from faultcast.tasks.running.ledger import Run
from faultcast.tasks.series.build import build_series
from faultcast.warehouse.queries import query
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.tables.raw import COVERAGE
from faultcast.warehouse.transaction import Transaction

_BATCH_ROWS = 250_000


@dataclass(frozen=True)
class Imported:
    """What an import did.

    `read` and `changed` are of the file; `bugs` and `faults` of the whole source afterwards.
    """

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
    is_source_guessed: bool = False,
    changes: Path | None = None,
) -> Imported:
    """Merges the file into the source.

    `releases` is a file of release dates, or a git clone whose tags give them. `changes` is a file
    of the bugs' changes. Where the user did not name the source, a file that shares no bug with it
    is refused.
    """
    if not source.strip() or not source.isprintable():
        raise FaultcastError("--source needs a name of your choice, such as --source myproject.")
    run = Run("import", source)
    dates = read_dates(releases) if releases else []
    pulled = _pulled_products(warehouse, config, source)
    changelogs = Changelogs()
    bugs = read_export(path, options, pulled[0] if len(pulled) == 1 else source, changelogs)
    if "title" in bugs.column_names and not config.release_rules(source).titles:
        bugs = bugs.drop_columns("title")
    products_in_file = _products_in_file(bugs)
    if len(pulled) > 1 and source not in pulled and products_in_file == [source]:
        raise FaultcastError(
            f"The file names no product, and source {quoted(source)} has several: "
            f"{', '.join(map(quoted, pulled))}. Say which with --product."
        )
    bugs = _spelt_as_pulled(bugs, pulled)
    read, known_until = len(bugs), pc.max(bugs["opened_at"]).as_py()
    with warehouse.transaction() as tx:
        digest = _digest(path)
        file = ExportFile(digest, _last_time(bugs), products_in_file, _remember(tx, source, digest))
        if is_source_guessed and is_unrelated(tx.con, source, bugs, file):
            raise FaultcastError(
                f"The warehouse's source {quoted(source)} has none of this file's bugs. Give "
                f"--source NAME to keep it apart, or --source {shlex.quote(source)} to add it."
            )
        changed = _land(tx, source, bugs, file)
        land_states(tx, source, bugs, file)
        if changelogs.are_found:
            land_changelogs(tx, source, bugs, file, changelogs)
        if changes:
            land_changes_file(tx, source, bugs, read_changes(changes, options), _digest(changes))
        products = pc.unique(bugs["product"]).to_pylist()
        _cover(tx, source, products, known_until)
        note_export_size(tx, source, read)
        for product in products if dates else ():
            record_dates_of_file(tx, source, product, dates)
        del bugs, changelogs
        pa.default_memory_pool().release_unused()
        build_series(tx, config)
        run.record(tx, changed=changed)
        [(held, faults)] = tx.con.execute(
            "select count(*), count(*) filter (is_fault) from bugs where source = ?", [source]
        ).fetchall()
    return Imported(read, changed, held, faults, known_until)


def _pulled_products(warehouse: Warehouse, config: Config, source: str) -> list[str]:
    """The source's products as its tracker spells them, or as configured if it was never pulled."""
    settings = config.sources.get(source)
    configured = settings.products if isinstance(settings, TrackerSource) else ()
    return list(warehouse.state().get("pulls", {}).get(source) or configured)


def _products_in_file(bugs: pa.Table) -> list[str]:
    """Every product of the file, even if --product left it out: the dictionary keeps those."""
    return list(bugs["product"].chunk(0).dictionary.to_pylist())


def _spelt_as_pulled(bugs: pa.Table, pulled: list[str]) -> pa.Table:
    """The bugs, with their products spelt as the tracker does.

    A file's `Nova` is the tracker's `nova`, and no second product.
    """
    spellings = {name.casefold(): name for name in pulled}
    products = bugs["product"].combine_chunks()
    names = [spellings.get(name.casefold(), name) for name in products.dictionary.to_pylist()]
    respelt = pa.DictionaryArray.from_arrays(products.indices, names)
    return bugs.set_column(bugs.column_names.index("product"), "product", respelt)


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]


def _last_time(bugs: pa.Table) -> datetime:
    times = [pc.max(column).as_py() for column in bugs.columns if pa.types.is_temporal(column.type)]
    last: datetime = max(filter(None, times))
    return last


def _remember(tx: Transaction, source: str, digest: str) -> Repeat:
    """Adds the file to the source's, and says whether it came before."""
    seen = tx.state.setdefault("imported_files", {}).setdefault(source, [])
    if digest in seen:
        return "latest" if digest == seen[-1] else "earlier"
    seen.append(digest)
    return "never"


def _land(tx: Transaction, source: str, bugs: pa.Table, file: ExportFile) -> int:
    """Stores the bugs, and returns the number that were new or changed."""
    has_bugs = tx.con.execute("from raw_bugs where source = ? limit 1", [source]).fetchall()
    has_repeated_ids = pc.count_distinct(bugs["bug_id"]).as_py() < len(bugs)
    changed = 0
    with counting("Storing bugs", len(bugs)) as count:
        for start in range(0, len(bugs), _BATCH_ROWS):
            batch = rows = bugs.slice(start, _BATCH_ROWS)
            if has_bugs or has_repeated_ids:
                rows = merged(tx.con, source, batch, file)
            changed += land_bugs(tx, source, rows, loaded_from=file.digest)
            count.advance(len(batch))
    return changed


def _cover(tx: Transaction, source: str, products: list[str], known_until: datetime) -> None:
    """Records until when the source's products are known.

    Each product is known until the last bug of the latest file that had it.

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
