"""The table within rows of text: its header, and its data without titles, notes and totals."""

import logging
import re
from array import array
from collections.abc import Collection, Iterator, Sequence
from itertools import chain, islice

import numpy as np
import pyarrow as pa

from faultcast.connectors.files import limits
from faultcast.connectors.files.cells import (
    NO_VALUE,
    Cells,
    Samples,
    as_list,
    joined,
    list_numbers,
    mended,
    trimmed,
)
from faultcast.connectors.files.formats.encoding import undecoded
from faultcast.connectors.files.roles import Roles, quoted
from faultcast.connectors.vocabulary.lists import plain
from faultcast.errors import FaultcastError

log = logging.getLogger(__name__)

_BATCH_ROWS = 5_000
_PROGRESS_ROWS = 250_000
_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt|average|mean)\b[\s:\d(),.]*", re.I)
_NOTE = re.compile(r"(#(?!\d|N/A|[A-Z/0]+[!?])|//|```|\x1a).*", re.S)
_SENTENCE = re.compile(r"[^\W\d]{2,}:? +\S|\d+ [^\W\d]{3,}")
_DIGIT = re.compile(r"\d")


def read_grid(rows: Iterator[list[str]], roles: Roles, separator: str | None) -> Cells:
    head = list(islice(rows, limits.ROWS_ABOVE_HEADER + 1))
    if any(len(row) > limits.COLUMNS for row in head):
        raise limits.past(limits.COLUMNS, "columns", "Export fewer columns.")
    if not any(cell.strip() for row in head for cell in row):
        if any(cell.strip() for row in islice(rows, limits.ROWS) for cell in row):
            raise limits.past(limits.ROWS_ABOVE_HEADER, "rows above the header", "Delete them.")
        raise FaultcastError("it is empty. Export or save it again.")
    top, _ = roles.find_header(head)
    header = head[top]
    positions = roles.match(header)
    if positions:
        first_rows = [row[: len(header)] for row in head[top + 1 :] if not _is_note(row)]
        positions = roles.match_values(positions, first_rows)
    names = {role: header[position].strip() for role, position in positions.items()}
    repeats = {
        role: roles.repeats(header, positions[role]) for role in positions if role in roles.lists
    }
    body = _Body(header, positions, repeats, is_text=separator is not None)
    data = body.rows(enumerate(chain(head[top + 1 :], rows), top + 2))
    columns, numbers = collect(data, names, roles.lists, roles.prose) if names else ({}, [])
    body.warn()
    numbered = np.array(numbers, np.int64)
    if not names:
        for row in head[top + 1 :]:
            body.sample(row)
    return Cells(
        header,
        names,
        columns,
        numbered,
        separator=separator,
        bad_rows=body.bad_rows,
        unused=body.samples.values,
        may_lack_header=len(head) > limits.ROWS_ABOVE_HEADER and len(set(positions.values())) < 2,
    )


def _is_note(row: list[str]) -> bool:
    return bool(row and _NOTE.fullmatch(row[0])) and not any(row[1:])


def collect(
    rows: Iterator[tuple[int, Sequence[str]]],
    names: dict[str, str],
    lists: Collection[str],
    prose: Collection[str] = (),
) -> tuple[dict[str, pa.ChunkedArray], Sequence[int]]:
    """Turn numbered rows, which hold a value for each of `names`, into columns."""
    batches: dict[str, list[pa.Array]] = {role: [] for role in names}
    all_numbers = array("q")
    while batch := list(islice(rows, _BATCH_ROWS)):
        numbers, values = zip(*batch, strict=True)
        all_numbers.extend(numbers)
        if len(all_numbers) > limits.ROWS:
            raise limits.past(limits.ROWS, "rows")
        for role, column in zip(names, zip(*values, strict=True), strict=True):
            if role in prose:
                batches[role].append(mended(column))
                continue
            try:
                batches[role].append(trimmed(column, names[role], numbers, is_list=role in lists))
            except UnicodeEncodeError as error:
                place = f"row {numbers[column.index(error.object)]}, column {quoted(names[role])},"
                raise undecoded(error.object, place) from None
        if len(all_numbers) % _PROGRESS_ROWS == 0:
            log.info("Read %s rows", f"{len(all_numbers):,}")
    return {role: joined(arrays) for role, arrays in batches.items()}, all_numbers


class _Body:
    """Sorts the rows below the header into data, bad rows and what is not meant as data."""

    def __init__(
        self,
        header: list[str],
        positions: dict[str, int],
        repeats: dict[str, list[int]],
        *,
        is_text: bool,
    ) -> None:
        self.bad_rows: dict[int, str] = {}
        self._header = header
        self._wanted = list(positions.values())
        # For each value that several columns make up: its place among the wanted, and theirs.
        self._repeats = {
            list(positions).index(role): found for role, found in repeats.items() if len(found) > 1
        }
        used = {header[position] for position in chain(self._wanted, *repeats.values())}
        self._unused = [(place, name) for place, name in enumerate(header) if name not in used]
        self.samples = Samples()
        self._is_text = is_text
        self._skipped: dict[str, list[int]] = {}
        self._short: list[int] = []

    def rows(self, rows: Iterator[tuple[int, list[str]]]) -> Iterator[tuple[int, list[str]]]:
        width, wanted, started = len(self._header), self._wanted, False
        for number, row in rows:
            if number > 2 * limits.ROWS:
                raise limits.past(limits.ROWS, "rows")
            # Nearly every row starts with a number or a key, and needs no closer look.
            if len(row) != width or not row[0][-1:].isdigit() or " " in row[0] or not started:
                if not self._is_data(number, row, started):
                    continue
                started = True
                row += [""] * (width - len(row))
            if self.samples.wants(number):
                self.sample(row)
            values = [row[position] for position in wanted]
            for place, positions in self._repeats.items():
                values[place] = as_list(row[position] for position in positions)
            yield number, values

    def sample(self, row: list[str]) -> None:
        self.samples.add((name, row[place]) for place, name in self._unused if place < len(row))

    def _is_data(self, number: int, row: list[str], started: bool) -> bool:
        filled = [text for cell in row if (text := cell.strip().strip("\ufeff\0"))]
        if not filled or (
            _NOTE.fullmatch(filled[0])
            and filled[0] != self._header[0]
            and (len(filled) == 1 or len(row) != len(self._header))
        ):
            return False
        if kind := self._other_than_data(row, filled, started):
            self._skipped.setdefault(kind, []).append(number)
            return False
        width = len(self._header)
        if self._is_text and any(cell.strip() for cell in row[width:]):
            self.bad_rows[number] = f"it has {len(row)} cells, but the header has {width}"
            return False
        if self._is_text and len(row) <= max(self._wanted):
            self._short.append(number)
        return True

    def _other_than_data(self, row: list[str], filled: list[str], started: bool) -> str | None:
        first = self._wanted[0]
        if len(row) > first and row[first].strip('\ufeff" ') == self._header[first].strip():
            same = list(map(plain, row)) == list(map(plain, self._header))
            if same:
                return "a repeated header"
        if _TOTAL.fullmatch(filled[0]) and not any(c[:1].isalpha() for c in filled[1:]):
            return "a total"
        if len(filled) == 1 < len(self._header) and _SENTENCE.match(filled[0]):
            return "a note"
        if not started and not any(_DIGIT.search(cell) for cell in filled):
            has_gap = any(cell.casefold() in NO_VALUE - {"-", "--", "---"} for cell in filled)
            return None if has_gap or len(self._header) == 1 else "a line of units"
        return None

    def warn(self) -> None:
        for kind, numbers in self._skipped.items():
            log.warning("Left out as %s: row %s.", kind, list_numbers(numbers))
        if self._short:
            log.warning(
                "Fewer cells than the header has, the rest taken as empty: row %s.",
                list_numbers(self._short),
            )
