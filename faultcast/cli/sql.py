"""`faultcast sql`."""

import contextlib
from itertools import chain

import duckdb

from faultcast.cli.options import DEFAULTS, Common
from faultcast.cli.output import Format, print_rows
from faultcast.errors import FaultcastError
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.views import Connection, describe_views


def command(query: str, /, *, format: Format = "table", common: Common = DEFAULTS) -> None:
    """Run a read-only SQL query.

    Parameters
    ----------
    query
        One query in DuckDB's dialect. `show tables` lists the tables.
    format
        How to print the rows. In CSV, text that a spreadsheet would run gets a leading `'`.
    """
    warehouse = Warehouse(common.load().warehouse)
    warehouse.require()
    try:
        with warehouse.read() as con:
            _refuse_writes(con, query)
            if not _has_descriptions(con):
                describe_views(con)
            result = con.execute(query)
            columns = [column[0] for column in result.description]
            batches = chain([result.fetchmany(2048)], iter(lambda: result.fetchmany(2048), []))
            print_rows(columns, chain.from_iterable(batches), format)
    except duckdb.Error as error:
        raise FaultcastError(str(error)) from None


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
