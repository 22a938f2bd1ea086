"""The warehouse's folder: how a snapshot is published, found and, in time, removed."""

import contextlib
import os
import shutil
import time
from pathlib import Path

from faultcast.warehouse.catalog import CATALOG, schema_digest, write_catalog
from faultcast.warehouse.integrity import content_digest
from faultcast.warehouse.manifest import DamagedManifest, Manifest, read_manifest
from faultcast.warehouse.views import Connection

POINTER = "CURRENT"
CATALOG_LINK = "warehouse.duckdb"
SCRATCH = "scratch"

# A reader may use a snapshot this long after the next one appears. Under a day, so that a nightly
# schedule keeps one earlier night on disk and not two.
GRACE_SECONDS = 12 * 3600


def sync(path: Path) -> None:
    if os.name == "nt" and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDWR if os.name == "nt" else os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def all_snapshots(root: Path) -> list[Path]:
    """Oldest first."""
    return sorted(path for path in (root / "snapshots").glob("*") if path.name.isdigit())


def current_snapshot(root: Path) -> Path | None:
    try:
        name = (root / POINTER).read_text(encoding="ascii", errors="replace").strip()
    except (FileNotFoundError, NotADirectoryError):
        # Without this a lost pointer would read as an empty warehouse, and all files as orphans.
        if len(all_snapshots(root)) > 1 and not (root / POINTER).exists():
            raise DamagedManifest(
                f"{root / POINTER} is missing. Run `faultcast repair` to write it again."
            ) from None
        return next(iter(all_snapshots(root)), None)
    return root / "snapshots" / (name if name.isdigit() else "unknown")


def publish(con: Connection, root: Path, manifest: Manifest, previous: Path | None) -> None:
    """Makes `manifest` current by one rename. The caller holds the writers' lock.

    `con` writes the catalog, and `previous` is a snapshot whose catalog may be built on.
    """
    manifest.root = str(root)
    manifest.schema_digest = schema_digest()
    draft = root / SCRATCH / "snapshot"
    draft.mkdir(parents=True)
    write_catalog(con, draft / CATALOG, root, manifest, previous)
    manifest.catalog_digest = content_digest(draft / CATALOG)
    (draft / "manifest.json").write_text(manifest.to_json(), encoding="utf-8")
    pointer = root / SCRATCH / POINTER
    number = max((int(path.name) for path in all_snapshots(root)), default=0) + 1
    snapshot = root / "snapshots" / f"{number:010d}"
    pointer.write_text(snapshot.name + "\n", encoding="ascii")
    for path in (*draft.iterdir(), draft, pointer):
        sync(path)
    snapshot.parent.mkdir(exist_ok=True)
    draft.rename(snapshot)
    sync(snapshot.parent)
    pointer.replace(root / POINTER)
    sync(root)
    link_catalog(root, snapshot)


def link_catalog(root: Path, snapshot: Path) -> None:
    link = root / SCRATCH / CATALOG_LINK
    with contextlib.suppress(OSError):  # some systems have no symlinks; the pointer is the truth
        link.parent.mkdir(exist_ok=True)
        link.symlink_to(snapshot.relative_to(root) / CATALOG)
        link.replace(root / CATALOG_LINK)


def clear_scratch(root: Path) -> None:
    shutil.rmtree(root / SCRATCH, ignore_errors=True)


def clean_up(root: Path) -> None:
    """Removes snapshots past their grace, then the files that no snapshot names."""
    clear_scratch(root)
    current = current_snapshot(root)
    snapshots = all_snapshots(root)
    needed: set[str] = set()
    for snapshot, successor in zip(snapshots, [*snapshots[1:], None], strict=False):
        expired = successor and time.time() - successor.stat().st_mtime > GRACE_SECONDS
        if snapshot != current and expired:
            shutil.rmtree(snapshot, ignore_errors=True)
            continue
        try:
            needed.update(file.path for file in read_manifest(snapshot / "manifest.json").files())
        except DamagedManifest:
            return  # it may name any file, so all stay until it expires
    for path in root.glob("data/*/*.parquet"):
        if path.relative_to(root).as_posix() not in needed:
            with contextlib.suppress(OSError):  # on Windows a reader may hold it; try next time
                path.unlink()
