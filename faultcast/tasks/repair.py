"""Brings a damaged warehouse back to a state that can be read and written."""

from dataclasses import dataclass
from pathlib import Path

from faultcast.errors import FaultcastError
from faultcast.warehouse import snapshots
from faultcast.warehouse.integrity import damaged_files
from faultcast.warehouse.manifest import DamagedManifest, Manifest, read_manifest
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.tables.bookkeeping import FINGERPRINTS, KEPT_RESULTS
from faultcast.warehouse.tables.changes import (
    CHANGE_SPANS,
    IMPORTED_STATES,
    PULLED_HISTORIES,
    RAW_CHANGES,
    RAW_DUE_DATES,
)
from faultcast.warehouse.tables.raw import COVERAGE, RAW_BUGS, RAW_PROMISES, RELEASE_DATES

_PULLED = {
    table.name
    for table in (
        *(RAW_BUGS, COVERAGE, RELEASE_DATES, RAW_PROMISES),
        *(RAW_CHANGES, IMPORTED_STATES, CHANGE_SPANS, RAW_DUE_DATES),
    )
}


@dataclass(frozen=True)
class Repair:
    fell_back_to: Path | None
    lost_rows: dict[str, int]

    @property
    def needs_pull(self) -> bool:
        return not _PULLED.isdisjoint(self.lost_rows)


def repair(warehouse: Warehouse) -> Repair:
    """Makes the warehouse usable again, without the files that are missing or damaged.

    Damaged files move to `damaged/`, in case more can be saved from them by other means.
    """
    if not snapshots.all_snapshots(warehouse.path):
        warehouse.require()
    with warehouse.lock():
        manifest, fell_back_to = _readable_manifest(warehouse)
        damaged = set(damaged_files(warehouse.path, manifest, thorough=True))
        lost_rows = {}
        for name, table in manifest.tables.items():
            if rows := sum(file.rows for file in table.files if file in damaged):
                lost_rows[name] = rows
                table.files = [file for file in table.files if file not in damaged]
        for path in (warehouse.path / file.path for file in damaged):
            if path.exists():
                (warehouse.path / "damaged").mkdir(exist_ok=True)
                path.replace(warehouse.path / "damaged" / f"{path.parent.name}-{path.name}")
        outcome = Repair(fell_back_to, lost_rows)
        with warehouse.transaction(base=manifest) as tx:
            if lost_rows:
                tx.replace(FINGERPRINTS, [])
                tx.replace(KEPT_RESULTS, [])
                if "analysis" in tx.state:
                    tx.state["analysis"]["has_lost_rows"] = True
            if outcome.needs_pull:
                # Until they are pulled again, no product may pass for whole.
                for claims in (COVERAGE, CHANGE_SPANS, PULLED_HISTORIES):
                    tx.replace(claims, [])
                tx.state.pop("pulls", None)
    return outcome


def _readable_manifest(warehouse: Warehouse) -> tuple[Manifest, Path | None]:
    try:
        return warehouse.manifest(), None
    except DamagedManifest:
        pass
    for snapshot in reversed(snapshots.all_snapshots(warehouse.path)):
        try:
            return read_manifest(snapshot / "manifest.json"), snapshot
        except DamagedManifest:
            continue
    raise FaultcastError(
        f"No snapshot of {warehouse.path} can be read. Restore the folder from a backup, or move "
        "it aside and pull or import again."
    )
