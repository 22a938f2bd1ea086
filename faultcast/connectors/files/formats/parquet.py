"""The wanted columns of a Parquet file, as text."""

from contextlib import suppress
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from faultcast.connectors.files import limits
from faultcast.connectors.files.cells import Cells, Samples, joined, mended, trimmed
from faultcast.connectors.files.formats.records import text_of
from faultcast.connectors.files.roles import Roles
from faultcast.errors import FaultcastError

_BATCH_ROWS = 20_000
_SAMPLE_ROWS = 500
_TEXTS = (pa.string(), pa.large_string())


def read_parquet(path: Path, roles: Roles) -> Cells:
    try:
        with path.open("rb") as file:
            return _read(pq.ParquetFile(file), roles)
    except (pa.ArrowException, OSError, ValueError) as error:
        cause = ascii(str(error)[:100])
        raise FaultcastError(f"it is damaged Parquet ({cause}). Export it again.") from None


def _read(file: pq.ParquetFile, roles: Roles) -> Cells:
    schema = file.schema_arrow
    if file.metadata.num_rows > limits.ROWS:
        raise limits.past(limits.ROWS, "rows")
    if len(schema) > limits.COLUMNS:
        raise limits.past(limits.COLUMNS, "columns", "Export fewer columns.")
    names = {role: schema.names[position] for role, position in roles.match(schema.names).items()}
    batches: dict[str, list[pa.Array]] = {role: [] for role in names}
    kept, done, size = [np.empty(0, np.int64)], 0, 0
    for batch in file.iter_batches(_BATCH_ROWS, columns=sorted(set(names.values()))):
        numbers = range(done + 1, done + batch.num_rows + 1)
        done += batch.num_rows
        size += batch.nbytes
        if size > limits.FILE_BYTES:
            raise limits.past(limits.FILE_BYTES, "bytes unpacked")
        texts = {}
        for role, name in names.items():
            is_list = role in roles.lists
            text = _text(batch[batch.schema.names.index(name)], is_list=is_list)
            is_prose = role in roles.prose
            texts[role] = (
                mended(text) if is_prose else trimmed(text, name, numbers, is_list=is_list)
            )
        filled = np.zeros(batch.num_rows, bool)
        for text in texts.values():
            filled |= pc.binary_length(text).to_numpy() > 0
        kept.append(np.array(numbers)[filled])
        for role, text in texts.items():
            batches[role].append(text.filter(filled))
    columns = {role: joined(arrays) for role, arrays in batches.items()}
    fractions = (r for r, name in names.items() if pa.types.is_floating(schema.field(name).type))
    return Cells(
        schema.names,
        names,
        columns,
        np.concatenate(kept),
        stored_as_numbers=frozenset(fractions),
        unused=_samples(file, set(names.values())),
    )


def _samples(file: pq.ParquetFile, used: set[str]) -> dict[str, list[str]]:
    """Values of the other columns, from the first rows alone."""
    samples = Samples()
    others = [
        field.name
        for field in file.schema_arrow
        if field.name not in used and (pa.types.is_temporal(field.type) or field.type in _TEXTS)
    ]
    for batch in islice(file.iter_batches(_SAMPLE_ROWS, columns=others), 1 if others else 0):
        for name, column in zip(batch.schema.names, batch.columns, strict=True):
            with suppress(pa.ArrowException, ValueError):  # an unused column need not be readable
                samples.add((name, text or "") for text in _text(column, is_list=False).to_pylist())
    return samples.values


def _text(column: pa.Array, *, is_list: bool) -> pa.Array:
    if pa.types.is_nested(column.type):
        return pa.array(
            [text_of(value, is_list=is_list) for value in column.to_pylist()], pa.string()
        )
    if pa.types.is_timestamp(column.type) and column.type.tz:
        column = column.cast(pa.timestamp(column.type.unit, "UTC"))
    if pa.types.is_floating(column.type):
        column = pc.if_else(pc.is_nan(column), None, column)
    return column.cast(pa.string())
