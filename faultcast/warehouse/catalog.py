"""A snapshot's catalog: a database of views alone, for DuckDB, notebooks and BI tools.

Making every view would take most of a small command's time. So our own connections, and the next
catalog, start from a copy of these views, and replace only those whose files have changed.
"""

import contextlib
import hashlib
import shutil
from functools import cache
from pathlib import Path

import duckdb

from faultcast.warehouse.integrity import content_digest
from faultcast.warehouse.manifest import DamagedManifest, Manifest, read_manifest
from faultcast.warehouse.queries import literal
from faultcast.warehouse.schema import Table
from faultcast.warehouse.tables import all_tables
from faultcast.warehouse.views import Connection, connect, create_view, create_views, describe_views

CATALOG = "catalog.duckdb"

_UNUSABLE = (DamagedManifest, OSError, duckdb.Error)
_EMPTY_CATALOGS: dict[str, bytes] = {}


@cache
def schema_digest() -> str:
    """Changes with any table's declaration."""
    return hashlib.blake2b(repr(all_tables()).encode(), digest_size=16).hexdigest()


def load_views(con: Connection, root: Path, manifest: Manifest, snapshot: Path | None) -> None:
    """Gives a new connection a view for each table, from the snapshot's catalog if that is fit."""
    with contextlib.suppress(*_UNUSABLE):
        if snapshot and (shown := _shown_by(snapshot, root)):
            _copy_views(con, snapshot / CATALOG)
            for table in _changed_tables(shown, manifest):
                create_view(con, root, manifest, table)
            return
    create_views(con, root, manifest)


def load_empty_views(con: Connection, scratch: Path) -> None:
    """Gives a new connection the views of a warehouse without rows."""
    _write_empty_catalog(scratch / CATALOG)
    _copy_views(con, scratch / CATALOG)


def write_catalog(
    con: Connection, path: Path, root: Path, manifest: Manifest, previous: Path | None
) -> None:
    """Writes the manifest's catalog to `path`. `previous` is the folder of the snapshot before.

    `con` is one whose work is done: opening another would take longer than writing a few views.
    """
    shown = None
    with contextlib.suppress(*_UNUSABLE):
        if previous and (before := _shown_by(previous, root)):
            shutil.copyfile(previous / CATALOG, path)
            shown = before
    if shown is None:
        _write_empty_catalog(path)
        shown = Manifest()
    _write_views(con, path, root, manifest, _changed_tables(shown, manifest))


def _shown_by(snapshot: Path, root: Path) -> Manifest | None:
    """The snapshot's manifest, if its catalog is untouched and is for this place and schema."""
    manifest = read_manifest(snapshot / "manifest.json")
    is_fit = (
        manifest.root == str(root)
        and manifest.schema_digest == schema_digest()
        and manifest.catalog_digest == content_digest(snapshot / CATALOG)
        and not (snapshot / f"{CATALOG}.wal").exists()  # where DuckDB keeps a session's changes
    )
    return manifest if is_fit else None


def _changed_tables(before: Manifest, after: Manifest) -> list[Table]:
    tables = all_tables().items()
    return [table for name, table in tables if before.tables.get(name) != after.tables.get(name)]


def _copy_views(con: Connection, catalog: Path) -> None:
    con.execute(f"attach {literal(catalog)} as published (read_only)")
    try:
        con.execute("copy from database published to memory (schema)")
    finally:
        con.execute("detach published")


def _write_empty_catalog(path: Path) -> None:
    """The catalog of a warehouse without rows. A process makes it once, and then has its bytes."""
    schema = schema_digest()
    if schema in _EMPTY_CATALOGS:
        path.write_bytes(_EMPTY_CATALOGS[schema])
    else:
        path.unlink(missing_ok=True)
        with connect() as con:
            _write_views(con, path, path.parent, Manifest(), list(all_tables().values()))
        _EMPTY_CATALOGS[schema] = path.read_bytes()


def _write_views(
    con: Connection, path: Path, root: Path, manifest: Manifest, tables: list[Table]
) -> None:
    """In the storage format that DuckDB 1.x can open too."""
    con.execute("set threads = 1")  # for a thousand tiny statements, more only get in the way
    con.execute(f"attach {literal(path)} as published (storage_version 'v1.0.0')")
    con.execute("use published; begin")
    for table in tables:
        create_view(con, root, manifest, table)
    describe_views(con, tables)
    con.execute("commit; checkpoint published; use memory; detach published")
