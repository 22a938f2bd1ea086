"""A query's result as plain Python, for code that reads a few rows by column name."""

from typing import Any

from faultcast.warehouse.views import Connection

Row = dict[str, Any]


def fetch_rows(con: Connection, sql: str, params: Any = None) -> list[Row]:
    result = con.execute(sql, params)
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]
