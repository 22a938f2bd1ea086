"""Lays arrays out as a table's rows, and stores them a source at a time."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from faultcast.warehouse.schema import Table
from faultcast.warehouse.transaction import Transaction

_ROWS_A_FILE = 200_000


class Block(NamedTuple):
    """Some rows of a table."""

    table: Table
    rows: pa.Table


def block(table: Table, columns: Mapping[str, Any]) -> Block:
    """A row for each cell of the arrays, which are broadcast to one shape.

    A plain value stands for a whole column. Columns that the table lacks are left out, so that one
    set of them serves the tables of several kinds of subject.
    """
    wanted = {name: value for name, value in columns.items() if name in table.column_names}
    shape = np.broadcast_shapes(*map(np.shape, wanted.values()))
    return Block(table, pa.table({name: _column(value, shape) for name, value in wanted.items()}))


def _column(value: Any, shape: tuple[int, ...]) -> pa.Array:
    if np.ndim(value):
        return pa.array(np.broadcast_to(value, shape).ravel())
    return pa.repeat(value.item() if isinstance(value, np.generic) else value, math.prod(shape))


def stacked(blocks: Iterable[Block], table: Table) -> pa.Table:
    """The table's rows in one piece: DuckDB is slow over thousands of small ones."""
    parts = [each.rows for each in blocks if each.table.name == table.name]
    if not parts:
        return pa.table({})
    return pa.concat_tables(parts, promote_options="permissive").combine_chunks()


def replace_source(
    tx: Transaction, source: str, tables: Sequence[Table], blocks: Iterable[Block]
) -> None:
    """Swaps a source's rows in `tables` for the blocks."""
    for table in tables:
        tx.replace(table, [], scope=[{"source": source}])
    append_blocks(tx, tables, blocks)


def append_blocks(tx: Transaction, tables: Sequence[Table], blocks: Iterable[Block]) -> None:
    """Adds the blocks to `tables`, with few of them in memory at a time."""
    held: defaultdict[str, list[Block]] = defaultdict(list)
    held_rows: Counter[str] = Counter()
    for each in blocks:
        name = each.table.name
        held[name].append(each)
        held_rows[name] += len(each.rows)
        if held_rows[name] >= _ROWS_A_FILE:
            tx.append(each.table, stacked(held.pop(name), each.table))
            held_rows[name] = 0
    for table in tables:
        tx.append(table, stacked(held[table.name], table))
