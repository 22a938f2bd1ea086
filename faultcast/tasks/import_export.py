"""Loads a tracker's export into the warehouse, and rebuilds the series in the same commit."""

from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from faultcast.config import Config
from faultcast.connectors.files.bugs.options import ExportOptions
from faultcast.errors import FaultcastError
from faultcast.tasks.running.kept import everything, keep, kept
from faultcast.tasks.running.ledger import Run
from faultcast.warehouse.analysis_inputs import file_or_tags_digest
from faultcast.warehouse.queries import literal
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.transaction import Transaction

_STEP = "import"


@dataclass(frozen=True)
class Imported:
    """What an import did.

    `read` and `changed` are of the file; `bugs` and `faults` of the whole source afterwards.
    `is_repeat` says that the file was not read, since all was as at the last import.
    """

    read: int
    changed: int
    bugs: int
    faults: int
    known_until: datetime
    is_repeat: bool = field(default=False, compare=False)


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
    run = Run(_STEP, source)
    asked = options, [file and file_or_tags_digest(file) for file in (path, releases, changes)]
    if warehouse.state().get("imported_files", {}).get(source):
        with warehouse.transaction() as tx:
            if last := kept(tx, source, _STEP, (asked, everything(tx, config))):
                run.record(tx, changed=0)
                known_until = datetime.fromisoformat(last["known_until"])
                return Imported(last["read"], 0, *_held(tx, source), known_until, is_repeat=True)

    # Imported here, so that a repeat does not wait for pyarrow and the readers.
    from faultcast.tasks.load.exports import Export
    from faultcast.tasks.series.build import build_series

    export = Export(warehouse, config, source, path, options, releases)
    with warehouse.transaction() as tx:
        changed = export.land(tx, changes, is_source_guessed)
        build_series(tx, config)
        run.record(tx, changed=changed)
        tx.compact()  # which gives the tables the versions that the next import will find
        last = {"read": export.rows, "known_until": export.known_until.isoformat()}
        keep(tx, source, _STEP, (asked, everything(tx, config)), last)
        return Imported(export.rows, changed, *_held(tx, source), export.known_until)


def _held(tx: Transaction, source: str) -> tuple[int, int]:
    """The source's bugs and faults."""
    counts = "select count(*), count(*) filter (is_fault) from bugs where source = "
    [(bugs, faults)] = tx.con.execute(counts + literal(source)).fetchall()
    return bugs, faults
