"""DuckDB connections and the views that present a manifest's files as tables."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import duckdb

from faultcast.warehouse.manifest import DataFile, Manifest
from faultcast.warehouse.queries import identifier, literal
from faultcast.warehouse.schema import Column, Table
from faultcast.warehouse.tables import all_tables

Connection = duckdb.DuckDBPyConnection

# Past this DuckDB spills to disk, which keeps a run's memory level as the warehouse grows.
MEMORY_LIMIT = "700MB"


def connect(spill_folder: Path | None = None) -> Connection:
    con = duckdb.connect(config={"autoinstall_known_extensions": False})
    con.execute("set global TimeZone = 'UTC'; set enable_progress_bar = false")
    con.execute(f"set temp_directory = {literal(spill_folder or '')}")
    if spill_folder:
        con.execute(f"set memory_limit = '{MEMORY_LIMIT}'; set enable_external_file_cache = false")
    return con


def scan(root: Path, files: Sequence[DataFile]) -> str:
    paths = ", ".join(literal(root / file.path) for file in files)
    return f"read_parquet([{paths}], hive_partitioning = false)"


def create_view(con: Connection, root: Path, manifest: Manifest, table: Table) -> None:
    stored = manifest.tables.get(table.name)
    present = stored.columns if stored and stored.files else []
    # Stored columns are cast too: DuckDB 1.0 reads Parquet's JSON as text, and refuses a view whose
    # types have changed.
    columns = ", ".join(
        f"{as_declared(column, column.name in present)} as {identifier(column.name)}"
        for column in table.columns
    )
    rows = f"from {scan(root, stored.files)}" if stored and stored.files else "where false"
    con.execute(f"create or replace view {identifier(table.name)} as select {columns} {rows}")


def as_declared(column: Column, is_present: bool) -> str:
    return f"cast({identifier(column.name) if is_present else 'null'} as {column.type})"


def create_views(con: Connection, root: Path, manifest: Manifest) -> None:
    for table in all_tables().values():
        create_view(con, root, manifest, table)


def describe_views(con: Connection, tables: Iterable[Table] | None = None) -> None:
    """Puts the descriptions of these tables, or of all, on their views as comments."""
    statements = []
    for table in all_tables().values() if tables is None else tables:
        view = identifier(table.name)
        statements.append(f"comment on view {view} is {literal(table.description)}")
        statements += [
            f"comment on column {view}.{identifier(column.name)} is {literal(column.description)}"
            for column in table.columns
        ]
    con.execute(";".join(statements))
