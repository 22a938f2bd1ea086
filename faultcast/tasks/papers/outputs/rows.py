"""Collects the rows that release steps produce, in columns, until the one writer stores them."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from faultcast.tasks.papers.inputs.release import ReleaseInputs
from faultcast.warehouse.columns import ARROW_TYPES, arrow_column, check_names
from faultcast.warehouse.schema import Column, Table

_Block = tuple[int, dict[str, Any]]
_Key = tuple[str, ...]

_NUMPY_TYPES = {
    "DOUBLE": "float64",
    "INTEGER": "float64",
    "BIGINT": "float64",
    "DATE": "datetime64[D]",
}


class Rows:
    def __init__(self) -> None:
        self._tables: dict[str, Table] = {}
        self._blocks: dict[str, dict[_Key, list[_Block]]] = defaultdict(lambda: defaultdict(list))

    def add(self, table: Table, release: ReleaseInputs, /, **columns: Any) -> None:
        """Adds one row, or one for each element where values are arrays or lists."""
        check_names(table, columns)
        lengths = {len(value) for value in columns.values() if _is_many(value)} or {1}
        if len(lengths) > 1:
            raise ValueError(f"columns of {table.name} differ in length: {sorted(lengths)}")
        self._tables[table.name] = table
        self._blocks[table.name][_key(release)].append((lengths.pop(), release.key | columns))

    def of(self, table: Table, release: ReleaseInputs) -> list[dict[str, Any]]:
        """The rows added so far for the release, with None in the columns that were left out."""
        return [
            dict.fromkeys(table.column_names)
            | {name: value[at] if _is_many(value) else value for name, value in columns.items()}
            for length, columns in self._blocks[table.name][_key(release)]
            for at in range(length)
        ]

    def to_arrow(self) -> dict[str, pa.Table]:
        tables = {}
        for name, table in self._tables.items():
            blocks = [block for of_release in self._blocks[name].values() for block in of_release]
            tables[name] = pa.table({c.name: _joined(c, blocks) for c in table.columns})
        return tables


def _key(release: ReleaseInputs) -> _Key:
    return (release.source, release.product, release.release)


def _is_many(value: Any) -> bool:
    return isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0


def _joined(column: Column, blocks: Sequence[_Block]) -> pa.Array:
    values = np.empty(sum(n for n, _ in blocks), _NUMPY_TYPES.get(column.type, "object"))
    start = 0
    for length, columns in blocks:
        value = columns.get(column.name)
        values[start : start + length] = value.item() if isinstance(value, np.generic) else value
        start += length
    if values.dtype == np.float64:
        return pa.array(values, mask=~np.isfinite(values)).cast(ARROW_TYPES[column.type])
    return arrow_column(column, values)
