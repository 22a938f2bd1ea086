"""Collects the rows that release steps produce, in columns, until the one writer stores them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from faultcast.tasks.papers.inputs.release import ReleaseInputs
from faultcast.warehouse.columns import ARROW_TYPES, arrow_column
from faultcast.warehouse.schema import Column, Table, check_names

_Key = tuple[str, ...]

_SEQUENCES = (list, tuple, range)
_NUMPY_TYPES = {
    "DOUBLE": "float64",
    "INTEGER": "float64",
    "BIGINT": "float64",
    "DATE": "datetime64[D]",
}


@dataclass(frozen=True)
class _Block:
    """The rows of one call of `add`. The columns in `many` have a value a row; the others have one
    for all."""

    table: Table
    length: int
    columns: dict[str, Any]
    many: list[str]

    @cached_property
    def rows(self) -> list[dict[str, Any]]:
        shared = dict.fromkeys(self.table.column_names) | self.columns
        return [
            shared | {name: self.columns[name][at] for name in self.many}
            for at in range(self.length)
        ]


class Rows:
    def __init__(self) -> None:
        self._tables: dict[str, Table] = {}
        self._blocks: dict[str, dict[_Key, list[_Block]]] = defaultdict(lambda: defaultdict(list))

    def add(self, table: Table, release: ReleaseInputs, /, **columns: Any) -> None:
        """Adds one row, or one for each element where values are arrays or lists."""
        check_names(table, columns)
        many = [name for name, value in columns.items() if _is_many(value)]
        lengths = {len(columns[name]) for name in many} or {1}
        if len(lengths) > 1:
            raise ValueError(f"columns of {table.name} differ in length: {sorted(lengths)}")
        self._tables[table.name] = table
        block = _Block(table, lengths.pop(), release.key | columns, many)
        self._blocks[table.name][_key(release)].append(block)

    def of(self, table: Table, release: ReleaseInputs) -> list[dict[str, Any]]:
        """The rows added so far for the release, to read only. Columns left out are None."""
        return [row for block in self._blocks[table.name][_key(release)] for row in block.rows]

    def to_arrow(self) -> dict[str, pa.Table]:
        return {
            name: _joined(table, list(chain.from_iterable(self._blocks[name].values())))
            for name, table in self._tables.items()
        }


def _key(release: ReleaseInputs) -> _Key:
    return (release.source, release.product, release.release)


def _is_many(value: Any) -> bool:
    return isinstance(value, _SEQUENCES) or (isinstance(value, np.ndarray) and value.ndim > 0)


def _joined(table: Table, blocks: Sequence[_Block]) -> pa.Table:
    """The blocks one below another. What was left out, or is not finite, is null."""
    length = sum(block.length for block in blocks)
    arrays = {
        column.name: np.full(length, None, _NUMPY_TYPES.get(column.type, "object"))
        for column in table.columns
    }
    start = 0
    for block in blocks:
        rows = slice(start, start + block.length)
        for name, value in block.columns.items():
            arrays[name][rows] = value.item() if isinstance(value, np.generic) else value
        start = rows.stop
    return pa.table({column.name: _arrow(column, arrays[column.name]) for column in table.columns})


def _arrow(column: Column, values: NDArray[Any]) -> pa.Array:
    if values.dtype == np.float64:
        return pa.array(values, mask=~np.isfinite(values)).cast(ARROW_TYPES[column.type])
    return arrow_column(column, values)
