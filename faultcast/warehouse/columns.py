"""Python values to Arrow columns of a table's declared types."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from faultcast.warehouse.schema import Column, Table, check_names

ARROW_TYPES = {
    "VARCHAR": pa.string(),
    "INTEGER": pa.int32(),
    "BIGINT": pa.int64(),
    "DOUBLE": pa.float64(),
    "BOOLEAN": pa.bool_(),
    "DATE": pa.date32(),
    "TIMESTAMP": pa.timestamp("us"),
    "JSON": pa.string(),
    "VARCHAR[]": pa.list_(pa.string()),
}


def arrow_column(column: Column, values: Any) -> pa.Array:
    kind = ARROW_TYPES[column.type]
    if column.type == "JSON":
        values = [_json_text(value) for value in values]
    try:
        return pa.array(values, kind, from_pandas=True)
    except UnicodeEncodeError:  # JSON can spell half a surrogate pair; UTF-8 cannot
        return pa.array([_encodable(value) for value in values], kind)


def arrow_table(table: Table, rows: Sequence[Mapping[str, Any]]) -> pa.Table:
    names = {name for row in rows for name in row}
    check_names(table, names)
    return pa.table(
        {
            column.name: arrow_column(column, [row.get(column.name) for row in rows])
            for column in table.columns
            if column.name in names or not rows
        }
    )


def _encodable(value: str | Sequence[str] | None) -> Any:
    if value is None:
        return None
    if isinstance(value, str):
        return value.encode(errors="replace").decode()
    return [_encodable(text) for text in value]


def _json_text(value: Any) -> str | None:
    return value if value is None or isinstance(value, str) else json.dumps(_plain(value))


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
