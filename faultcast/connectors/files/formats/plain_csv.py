"""A quick way through a long CSV file that a program wrote, and that nobody has touched since."""

from collections.abc import Collection
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from faultcast.connectors.files import limits
from faultcast.connectors.files.cells import Cells, joined, matching, mended
from faultcast.connectors.files.roles import Roles

_CHUNK_BYTES = 1 << 20


def read_plain_csv(path: Path, roles: Roles, needed: Collection[str], key: str) -> Cells | None:
    """The cells, if the file is UTF-8 with commas, a header on top and then one row a line.

    Every value of the role `key` must end in a digit, as no note or total does. For any other file
    the answer is None, and it is read row by row.
    """
    try:
        with path.open("rb") as file:
            header = file.readline(limits.LIST_CHARACTERS).decode("utf-8-sig").rstrip().split(",")
            header = [name.strip('" ') for name in header]
            positions = roles.match(header)
            if not positions.keys() >= set(needed):
                return None
            start, lines, last = file.tell(), 0, b"\n"
            while chunk := file.read(_CHUNK_BYTES):
                lines, last = lines + chunk.count(b"\n"), chunk[-1:]
            lines += last != b"\n"
            if not 0 < lines <= limits.ROWS:
                return None
            file.seek(start)
            numbered = [str(position) for position in range(len(header))]
            table = csv.read_csv(
                file,
                csv.ReadOptions(column_names=numbered, use_threads=False),
                convert_options=csv.ConvertOptions(
                    column_types=dict.fromkeys(numbered, pa.string())
                ),
            )
    except (UnicodeError, pa.ArrowInvalid):
        return None
    columns = {role: joined(map(mended, table.column(at).chunks)) for role, at in positions.items()}
    is_odd = any(
        pc.any(pc.match_substring_regex(text, '["\r\n]')).as_py()
        or pc.max(pc.binary_length(text)).as_py() >= limits.VALUE_CHARACTERS
        for text in columns.values()
    )
    if is_odd or len(table) != lines or not matching(columns[key], r"\S*\d").all():
        return None
    names = {role: header[position] for role, position in positions.items()}
    return Cells(header, names, columns, np.arange(2, lines + 2), separator=",")
