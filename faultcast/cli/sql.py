"""`faultcast sql`."""

import contextlib
import re
from dataclasses import replace
from itertools import chain

import duckdb

from faultcast.cli.options import DEFAULTS, Common
from faultcast.cli.output import Format, print_rows
from faultcast.cli.printing.meanings import explained_error, print_described, print_tables
from faultcast.errors import FaultcastError
from faultcast.warehouse.schema import Column
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.tables import all_tables
from faultcast.warehouse.tables.bugs import BUGS
from faultcast.warehouse.views import Connection, describe_views

_LINE = Column("line", "VARCHAR", "The line of its release. In `faultcast sql` alone.")
_BUGS_WITH_LINE = replace(BUGS, columns=(*BUGS.columns, _LINE))


def command(query: str, /, *, format: Format = "table", common: Common = DEFAULTS) -> None:
    """Run a read-only SQL query.

    Parameters
    ----------
    query
        One query in DuckDB's dialect. `show tables` and `describe NAME` explain the tables.
    format
        How to print the rows. In CSV, text that a spreadsheet would run gets a leading `'`.
    """
    warehouse = Warehouse(common.load().warehouse)
    warehouse.require()
    tables = all_tables() | {BUGS.name: _BUGS_WITH_LINE}
    words = query.lower().replace('"', "").rstrip().removesuffix(";").split()
    try:
        with warehouse.read() as con:
            _refuse_writes(con, query)
            if not _has_descriptions(con):
                describe_views(con)
            result = _execute(con, query)
            columns = [column[0] for column in result.description]
            match words:
                case ["show", "tables"]:
                    print_tables(format)
                case ["describe" | "desc" | "show", name] | ["describe", "table", name] if (
                    name in tables
                ):
                    print_described(tables[name], columns, result.fetchall(), format)
                case _:
                    first, rest = result.fetchmany(2048), iter(lambda: result.fetchmany(2048), [])
                    print_rows(columns, chain(first, chain.from_iterable(rest)), format)
    except duckdb.Error as error:
        raise FaultcastError(explained_error(str(error), query, tables)) from None


def _execute(con: Connection, query: str) -> Connection:
    """Runs the query with a column `line` in `bugs`, unless that makes it ambiguous.

    The stored table cannot have one: queries that join it to `releases` for the line would fail.
    """
    if not re.search(r"(?i)\bbugs\b", query):
        return con.execute(query)
    [(view,)] = con.execute("select sql from duckdb_views() where view_name = 'bugs'").fetchall()
    stored = view.partition(" AS ")[2].rstrip().removesuffix(";")
    con.execute(
        f"begin; create or replace view bugs as select stored.*, line from ({stored}) stored "
        "left join releases using (source, product, release)"
    )
    describe_views(con, [_BUGS_WITH_LINE])
    try:
        return con.execute(query)
    except duckdb.BinderException as error:
        if "ambiguous" not in str(error).lower():
            raise
        return con.execute("rollback").execute(query)


def _has_descriptions(con: Connection) -> bool:
    """Views that were copied from the snapshot's catalog come with theirs."""
    return not con.execute("from duckdb_views() where not internal and comment is null").fetchall()


def _refuse_writes(con: Connection, query: str) -> None:
    kinds = [statement.type for statement in con.extract_statements(query)]
    # Any statement that holds a PIVOT has this type. It only reads if it can be a subquery.
    if kinds == [duckdb.StatementType.MULTI]:
        with contextlib.suppress(duckdb.ParserException):
            con.extract_statements(f"from ({query.rstrip().removesuffix(';')}\n)")
            return
    if kinds != [duckdb.StatementType.SELECT]:
        raise FaultcastError(
            "`faultcast sql` is read-only and runs one query: SELECT, PIVOT, SHOW, DESCRIBE or "
            "SUMMARIZE."
        )
