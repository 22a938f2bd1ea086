"""Reads a tracker's export, and stores its bugs, their past and its release dates."""

import shlex
from datetime import datetime
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from faultcast.config import Config
from faultcast.config.sources import TrackerSource
from faultcast.connectors.files.bugs.changelogs import Changelogs
from faultcast.connectors.files.bugs.changes import read_changes
from faultcast.connectors.files.bugs.export import read_export
from faultcast.connectors.files.bugs.options import ExportOptions
from faultcast.connectors.files.roles import quoted
from faultcast.connectors.releases.dates import read_dates
from faultcast.errors import FaultcastError
from faultcast.progress import counting
from faultcast.tasks.load.data_warnings import note_export_size
from faultcast.tasks.load.imported_history import land_changelogs, land_changes_file, land_states
from faultcast.tasks.load.landing import land_bugs, record_dates_of_file
from faultcast.tasks.load.merging import ExportFile, Repeat, is_unrelated, merged
from faultcast.warehouse.integrity import content_digest
from faultcast.warehouse.queries import query
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.tables.raw import COVERAGE
from faultcast.warehouse.transaction import Transaction

_BATCH_ROWS = 250_000


class Export:
    """A file that has been read, which takes no lock. `known_until` is its last bug's time."""

    def __init__(
        self,
        warehouse: Warehouse,
        config: Config,
        source: str,
        path: Path,
        options: ExportOptions,
        releases: Path | None,
    ) -> None:
        self._source, self._path, self._options = source, path, options
        self._dates = read_dates(releases) if releases else []
        self._changelogs = Changelogs()
        pulled = _pulled_products(warehouse, config, source)
        default_product = pulled[0] if len(pulled) == 1 else source
        bugs = read_export(path, options, default_product, self._changelogs)
        if "title" in bugs.column_names and not config.release_rules(source).titles:
            bugs = bugs.drop_columns("title")
        self._products_in_file = _products_in_file(bugs)
        if len(pulled) > 1 and source not in pulled and self._products_in_file == [source]:
            raise FaultcastError(
                f"The file names no product, and source {quoted(source)} has several: "
                f"{', '.join(map(quoted, pulled))}. Say which with --product."
            )
        self._bugs = _spelt_as_pulled(bugs, pulled)
        self.rows = len(bugs)
        self.known_until: datetime = pc.max(bugs["opened_at"]).as_py()

    def land(self, tx: Transaction, changes: Path | None, is_source_guessed: bool) -> int:
        """Stores it and frees its memory. Returns the number of bugs that were new or changed."""
        source, bugs, digest = self._source, self._bugs, _digest(self._path)
        repeats = _remember(tx, source, digest)
        file = ExportFile(digest, _last_time(bugs), self._products_in_file, repeats)
        if is_source_guessed and is_unrelated(tx.con, source, bugs, file):
            raise FaultcastError(
                f"The warehouse's source {quoted(source)} has none of this file's bugs. Give "
                f"--source NAME to keep it apart, or --source {shlex.quote(source)} to add it."
            )
        changed = _land(tx, source, bugs, file)
        land_states(tx, source, bugs, file)
        if self._changelogs.are_found:
            land_changelogs(tx, source, bugs, file, self._changelogs)
        if changes:
            land_changes_file(
                tx, source, bugs, read_changes(changes, self._options), _digest(changes)
            )
        products = pc.unique(bugs["product"]).to_pylist()
        _cover(tx, source, products, self.known_until)
        note_export_size(tx, source, self.rows)
        if self._dates:
            record_dates_of_file(tx, source, products, self._dates)
        del bugs, self._bugs, self._changelogs
        pa.default_memory_pool().release_unused()
        return changed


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
    return content_digest(path)[:16]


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
