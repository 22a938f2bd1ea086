"""Writes the many small blocks of rows that a backtest makes."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from faultcast.tasks.forecast.rows import stacked
from faultcast.warehouse.columns import ARROW_TYPES
from faultcast.warehouse.schema import Table
from faultcast.warehouse.transaction import Transaction

_ROWS_A_FILE = 500_000


def block(table: Table, columns: Mapping[str, Any]) -> pa.Table:
    """Rows of `table` from arrays of one length. A plain value stands for a whole column."""
    rows = max(len(values) for values in columns.values() if isinstance(values, np.ndarray))
    types = {column.name: ARROW_TYPES[column.type] for column in table.columns}
    return pa.table(
        {
            name: pa.array(values, types[name])
            if isinstance(values, np.ndarray)
            else pa.repeat(pa.scalar(values, types[name]), rows)
            for name, values in columns.items()
        }
    )


def replace_source(tx: Transaction, table: Table, source: str, blocks: Iterable[pa.Table]) -> None:
    """Swaps a source's rows for the blocks, of which only a few are held in memory at a time."""
    tx.replace(table, [], scope=[{"source": source}])
    held: list[pa.Table] = []
    rows = 0
    for each in blocks:
        held.append(each)
        rows += len(each)
        if rows >= _ROWS_A_FILE:
            tx.append(table, stacked(held))
            held, rows = [], 0
    tx.append(table, stacked(held))
