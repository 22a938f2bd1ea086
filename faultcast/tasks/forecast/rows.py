"""Lays bands out as rows: one for each release and column of the band."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from faultcast.models.arrays import Ints
from faultcast.models.forecast.history import monday_of
from faultcast.warehouse.schema import Table


def grid_rows(
    table: Table, releases: pa.Table, numbers: Ints, columns: Mapping[str, Any]
) -> pa.Table:
    """`columns` broadcast to one row for each of `numbers`. Those that the table lacks are left.

    The table's key must start with the source, the product, and the release or the line.
    """
    wanted = {name: value for name, value in columns.items() if name in table.column_names}
    shape = np.broadcast_shapes((len(numbers), 1), *map(np.shape, wanted.values()))
    rows = releases.select(table.key[:3]).take(numbers.repeat(shape[1]))
    for name, value in wanted.items():
        rows = rows.append_column(name, pa.array(np.broadcast_to(value, shape).ravel()))
    return rows


def mondays(weeks: Ints | int) -> Any:
    return np.datetime64(monday_of(0)) + 7 * np.asarray(weeks)


def named(pattern: str, columns: Mapping[str, Any]) -> dict[str, Any]:
    return {pattern.format(name): value for name, value in columns.items()}


def stacked(parts: list[pa.Table]) -> pa.Table:
    """In one piece: DuckDB is slow over a table of thousands of small pieces."""
    if not parts:
        return pa.table({})
    return pa.concat_tables(parts, promote_options="permissive").combine_chunks()
