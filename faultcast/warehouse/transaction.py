"""Writes to tables. Files are never changed: one that loses rows is written anew."""

import contextlib
import copy
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from faultcast.errors import FaultcastError
from faultcast.warehouse.integrity import content_name
from faultcast.warehouse.manifest import DataFile, Manifest, StoredTable
from faultcast.warehouse.queries import identifier, literal
from faultcast.warehouse.schema import Column, Table, check_names
from faultcast.warehouse.snapshots import SCRATCH, sync
from faultcast.warehouse.views import Connection, as_declared, create_view, create_views, scan

if TYPE_CHECKING:
    import pyarrow as pa

Dicts: TypeAlias = Sequence[Mapping[str, Any]]
Rows: TypeAlias = "Dicts | pa.Table"
NewRows: TypeAlias = "Rows | str"

SMALL_FILE_ROWS = 50_000
MOST_SMALL_FILES = 6


class Transaction:
    """`con` sees this transaction's writes. `state` is JSON that is committed with the rows."""

    def __init__(self, con: Connection, root: Path, manifest: Manifest) -> None:
        self.con = con
        self.state = manifest.state
        self._root = root
        self._manifest = manifest
        self._written: dict[str, Table] = {}
        self._new_files: set[DataFile] = set()

    def append(self, table: Table, rows: NewRows, params: Any = None) -> int:
        """Adds rows and returns how many. Text is a SELECT, and `params` are its parameters.

        Columns left out, NaN and infinity are stored as null.
        """
        kept = self._files(table)
        added = self._write(table, rows, params)
        self._set_files(table, kept + added)
        return sum(file.rows for file in added)

    def replace(
        self, table: Table, rows: NewRows, scope: Dicts | None = None, params: Any = None
    ) -> int:
        """Swaps the rows that match an entry of `scope` for `rows`; with no scope, all of them."""
        held = self._files(table)
        added = self._write(table, rows, params)
        kept = [] if scope is None else self._without(table, held, scope)
        self._set_files(table, kept + added)
        return sum(file.rows for file in added)

    def version(self, *tables: Table) -> list[str]:
        """Changes whenever the rows of one of the tables do."""
        stored = (self._manifest.tables.get(table.name) for table in tables)
        return [file.path for table in stored if table for file in table.files]

    @contextlib.contextmanager
    def savepoint(self) -> Iterator[None]:
        """If the work inside raises, its writes and its changes to `state` are undone."""
        tables, state = dict(self._manifest.tables), copy.deepcopy(self.state)
        try:
            yield
        except Exception:
            self._manifest.tables = tables
            self.state.clear()
            self.state.update(state)
            create_views(self.con, self._root, self._manifest)
            raise

    def compact(self) -> None:
        for table in list(self._written.values()):
            files = self._files(table)
            small = [file for file in files if file.rows < SMALL_FILE_ROWS]
            if len(small) > MOST_SMALL_FILES:
                merged = self._write(table, f"from {scan(self._root, small)}")
                self._set_files(table, [file for file in files if file not in small] + merged)

    def _files(self, table: Table) -> list[DataFile]:
        """The table's files, brought up to its declared columns."""
        stored = self._manifest.tables.get(table.name)
        if stored is None:
            return []
        if unknown := set(stored.columns).difference(table.column_names):
            raise FaultcastError(
                f"A newer Faultcast wrote this warehouse: `{table.name}` has a column "
                f"`{min(unknown)}`. Upgrade Faultcast; the warehouse was not changed."
            )
        if stored.files and stored.columns != table.column_names:
            self._set_files(table, self._write(table, f"from {identifier(table.name)}"))
        return self._manifest.tables[table.name].files

    def _set_files(self, table: Table, files: list[DataFile]) -> None:
        before, after = (
            self._manifest.tables.get(table.name),
            StoredTable(table.column_names, files),
        )
        if files or before:
            self._manifest.tables[table.name] = after
            self._written[table.name] = table
            if after != before:
                self._show(table, files)

    def _show(self, table: Table, files: list[DataFile]) -> None:
        if files and self._new_files.issuperset(files):
            # They have the declared columns and types, and casts would slow each query's binding.
            view = identifier(table.name)
            self.con.execute(f"create or replace view {view} as from {scan(self._root, files)}")
        else:
            create_view(self.con, self._root, self._manifest, table)

    def _without(self, table: Table, files: list[DataFile], scope: Dicts) -> list[DataFile]:
        if not files or not scope:
            return files
        entries = _as_arrow(table, scope)
        self.con.register("_scope", entries)
        matches = " and ".join(
            f"stored.{name} is not distinct from _scope.{name}"
            for name in map(identifier, entries.column_names)
        )
        found = self.con.execute(
            f"select file_index, count(*) from {scan(self._root, files)} stored "
            f"semi join _scope on {matches} group by all"
        ).fetchall()
        lost_rows = {files[index]: rows for index, rows in found}
        kept = [file for file in files if file not in lost_rows]
        for file in (file for file in files if 0 < lost_rows.get(file, 0) < file.rows):
            rest = f"from {scan(self._root, [file])} stored anti join _scope on {matches}"
            kept += self._write(table, rest)
        return kept

    def _write(self, table: Table, rows: NewRows, params: Any = None) -> list[DataFile]:
        if isinstance(rows, str):
            select = rows
            described = self.con.execute(f"describe ({select}\n)", params).fetchall()
            names = [name for name, *_ in described]
        elif len(rows) == 0:
            return []
        else:
            data: pa.Table = _as_arrow(table, rows) if isinstance(rows, list | tuple) else rows
            self.con.register("_new_rows", data)
            select, names = "from _new_rows", data.column_names
        check_names(table, names)
        columns = ", ".join(_stored_as(column, column.name in names) for column in table.columns)
        draft = self._root / SCRATCH / "draft.parquet"
        [(count,)] = self.con.execute(
            f"copy (select {columns} from ({select}\n)) to {literal(draft)} "
            "(format parquet, compression zstd, compression_level 1, use_tmp_file false)",
            params,
        ).fetchall()
        self.con.unregister("_new_rows")
        return [self._keep(table, draft, count)] if count else []

    def _keep(self, table: Table, draft: Path, rows: int) -> DataFile:
        path = self._root / "data" / table.name / content_name(draft)
        path.parent.mkdir(parents=True, exist_ok=True)
        sync(draft)
        draft.replace(path)
        sync(path.parent)
        sync(path.parent.parent)
        file = DataFile(path.relative_to(self._root).as_posix(), rows, path.stat().st_size)
        self._new_files.add(file)
        return file


def _as_arrow(table: Table, rows: Dicts) -> "pa.Table":
    # Imported here, so that a run which only adds its row to `runs` does not wait for pyarrow.
    from faultcast.warehouse.columns import arrow_table

    return arrow_table(table, rows)


def _stored_as(column: Column, is_given: bool) -> str:
    value = as_declared(column, is_given)
    if column.type == "DOUBLE":
        value = f"case when isfinite({value}) then {value} end"
    return f"{value} as {identifier(column.name)}"
