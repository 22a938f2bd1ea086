"""A snapshot's catalog: a database of views alone, for DuckDB, notebooks and BI tools."""

import contextlib
import hashlib
import shutil
from pathlib import Path

import duckdb

from faultcast.warehouse.manifest import DamagedManifest, Manifest, read_manifest
from faultcast.warehouse.queries import literal
from faultcast.warehouse.schema import Table
from faultcast.warehouse.tables import all_tables
from faultcast.warehouse.views import connect, create_view, describe_views


def schema_digest() -> str:
    """Changes with any table's declaration."""
    return hashlib.blake2b(repr(all_tables()).encode(), digest_size=16).hexdigest()


def write_catalog(path: Path, root: Path, manifest: Manifest, previous: Path | None) -> None:
    """Writes the manifest's catalog to `path`. `previous` is the folder of the snapshot before.

    Writing every view takes most of a commit's time. So the previous catalog is copied where it
    can be, and only the views whose files have changed are replaced.
    """
    tables = list(all_tables().values())
    if previous:
        with contextlib.suppress(DamagedManifest, OSError, duckdb.Error):
            before = read_manifest(previous / "manifest.json")
            if (before.root, before.schema_digest) == (manifest.root, manifest.schema_digest):
                shutil.copyfile(previous / path.name, path)
                changed = [
                    t for t in tables if before.tables.get(t.name) != manifest.tables.get(t.name)
                ]
                _write_views(path, root, manifest, changed)
                return
        for leftover in path.parent.glob(f"{path.name}*"):
            leftover.unlink()
    _write_views(path, root, manifest, tables)


def _write_views(path: Path, root: Path, manifest: Manifest, tables: list[Table]) -> None:
    """In the storage format that DuckDB 1.x can open too."""
    with connect() as con:
        con.execute(f"attach {literal(path)} as published (storage_version 'v1.0.0')")
        con.execute("use published; begin")
        for table in tables:
            create_view(con, root, manifest, table)
        describe_views(con, tables)
        con.execute("commit; checkpoint published")
