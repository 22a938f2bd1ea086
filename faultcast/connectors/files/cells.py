"""What every format is read into: the wanted columns as text, with the rows' own numbers."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from faultcast.connectors.files import limits
from faultcast.connectors.files.roles import quoted
from faultcast.errors import FaultcastError

_PADDING = " \t\r\n\0\u00a0\u202f\u200b\u200e\u200f\ufeff\u3000"
_SHOWN = 10
# Ends each item in a cell that was a list in its file, or several columns of one name.
ITEM_END = "\x1f"
UNDECODED = "\ufffd"
NO_VALUE = frozenset({"", "-", "--", "---", "n/a", "#n/a", "na", "nan", "nat", "null", "none"})


class Samples:
    """A few distinct values of each column that plays no role, from all over the file."""

    _FIRST_ROWS, _THEN_EVERY, _VALUES, _CHARACTERS = 500, 23, 30, 80

    def __init__(self) -> None:
        self.values: dict[str, list[str]] = {}

    def wants(self, number: int) -> bool:
        return number <= self._FIRST_ROWS or number % self._THEN_EVERY == 0

    def add(self, row: Iterable[tuple[str, str]]) -> None:
        """Takes a row's headers and values."""
        for name, value in row:
            text = value[: self._CHARACTERS].strip(_PADDING)
            if text and text.casefold() not in NO_VALUE:
                held = self.values.setdefault(name, [])
                if len(held) < self._VALUES and text not in held:
                    held.append(text)


@dataclass
class Cells:
    """The columns of a file that play a role, as text.

    `columns` holds trimmed text by role, empty where there is none.

    `numbers` are the rows as a spreadsheet counts them, and `bad_rows` what is wrong with which.
    `separator` is None where the format has numbers of its own, as a workbook has. `shortfall`,
    such as "2 of 740", is set if the file says that it is only part of a search.
    `unused` has `Samples` of the other columns. `may_lack_header` says that the search for the
    header ended at its limit, with nothing much like one.
    """

    header: Sequence[str]
    names: dict[str, str]
    columns: dict[str, pa.ChunkedArray]
    numbers: NDArray[np.int64]
    unit: str = "row"
    separator: str | None = None
    stored_as_numbers: frozenset[str] = frozenset()
    bad_rows: dict[int, str] = field(default_factory=dict)
    shortfall: str | None = None
    unused: dict[str, list[str]] = field(default_factory=dict)
    may_lack_header: bool = False

    def cite(self, role: str, index: int) -> str:
        value = quoted(self.columns[role][int(index)].as_py())
        return f"{value} ({self.unit} {self.numbers[index]}, column {quoted(self.names[role])})"

    def reject(self, role: str, where: NDArray[np.bool_], why: str) -> None:
        """Note the rows whose value of `role` cannot be used. A row keeps its first reason."""
        indices = np.flatnonzero(where)
        if not len(indices):
            return
        name = quoted(self.names[role])
        for index in indices[:_SHOWN]:
            value = self.columns[role][int(index)].as_py()
            reason = f"{quoted(value)} in column {name} {why}" if value else f"{name} is empty"
            self.bad_rows.setdefault(int(self.numbers[index]), reason)
        self.bad_rows = (
            dict.fromkeys(self.numbers[indices].tolist(), f"{name} {why}") | self.bad_rows
        )

    def describe_bad_rows(self) -> str:
        numbers = sorted(self.bad_rows)
        lines = [f"  {self.unit} {number}: {self.bad_rows[number]}" for number in numbers[:_SHOWN]]
        if numbers[_SHOWN:]:
            lines.append(f"  and {self.unit}s {list_numbers(numbers[_SHOWN:])}")
        return "\n".join(lines)

    def lacks(self, what: str, remedy: str) -> FaultcastError:
        names = [quoted(name) for name in self.header if name.strip()]
        shown = ", ".join(names[:30]) + (", ..." if names[30:] else "")
        if self.may_lack_header:
            remedy += (
                f" If the header is further down, it is past the limit of "
                f"{limits.ROWS_ABOVE_HEADER} rows above it: delete those."
            )
        return FaultcastError(f"no column gives {what}. Its columns are {shown}. {remedy}")


def list_numbers(numbers: Sequence[int], at_most: int = 50) -> str:
    """Sorted row numbers, with runs written as ranges."""
    runs = np.split(np.asarray(numbers), np.flatnonzero(np.diff(numbers) > 1)[:at_most] + 1)
    shown = [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs[:at_most]]
    return ", ".join(shown) + (f" and {len(runs[-1]):,} more" if runs[at_most:] else "")


def trimmed(
    values: Sequence[str] | pa.Array, name: str, numbers: Sequence[int], *, is_list: bool = False
) -> pa.Array:
    """One column of one batch, without the padding that editors and exports leave."""
    text = pc.utf8_trim(pa.array(values, pa.string()).fill_null(""), _PADDING)
    limit = limits.LIST_CHARACTERS if is_list else limits.VALUE_CHARACTERS
    too_long = pc.index(pc.greater(pc.utf8_length(text), limit), True).as_py()
    if too_long >= 0:
        where = f"Correct row {numbers[too_long]}, column {quoted(name)}."
        raise limits.past(limit, "characters in a value", where)
    return text


def mended(values: Sequence[str] | pa.Array) -> pa.Array:
    """Like `trimmed` for prose: what is too long is cut, and what was not decoded is marked."""
    try:
        text = pa.array(values, pa.string())
    except UnicodeEncodeError:
        text = pa.array([re.sub(r"[\ud800-\udfff]", UNDECODED, v) for v in values], pa.string())
    text = pc.utf8_trim(text.fill_null(""), _PADDING)
    if (pc.max(pc.binary_length(text)).as_py() or 0) > limits.VALUE_CHARACTERS:
        return pc.utf8_slice_codeunits(text, 0, limits.VALUE_CHARACTERS)
    return text


def as_list(items: Iterable[str]) -> str:
    """One cell's text for several names."""
    return "".join(name + ITEM_END for item in items if (name := item.strip(_PADDING)))


def joined(batches: Iterable[pa.Array]) -> pa.ChunkedArray:
    return pa.chunked_array(list(batches), pa.string())


def matching(text: pa.ChunkedArray, pattern: str) -> NDArray[np.bool_]:
    found = pc.match_substring_regex(text, f"^(?:{pattern})$")
    return found.to_numpy(zero_copy_only=False).astype(bool)


def any_item_matching(text: pa.ChunkedArray, pattern: str) -> NDArray[np.bool_]:
    """Like `matching`, for cells that may be lists."""
    return matching(text, f"(?:.*{ITEM_END})?(?:{pattern})(?:{ITEM_END}.*)?")


def respelt(text: pa.ChunkedArray, spell: Callable[[str], str | None]) -> pa.Array:
    """Apply `spell` once to each distinct value. The result is dictionary-encoded."""
    distinct = pc.unique(text)
    spelt = pa.array([spell(value) for value in distinct.to_pylist()], pa.string())
    return spelt.dictionary_encode().take(pc.index_in(text, distinct).combine_chunks())
