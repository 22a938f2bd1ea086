"""Rows of a CSV file, whatever separates its cells."""

import csv
import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import TextIO

from faultcast.connectors.files import limits
from faultcast.connectors.files.roles import Roles
from faultcast.errors import FaultcastError

# A file of one column fits them all, and then a comma is more likely a decimal mark.
_SEPARATORS = ";\t,|"
_FEWEST_COLUMNS_TO_TRUST = 3
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)


def read_rows(text: TextIO, roles: Roles) -> tuple[str, Iterator[list[str]]]:
    """The separator, and every row: blank ones too, so that they can be counted."""
    csv.field_size_limit(max(csv.field_size_limit(), limits.LINE_CHARACTERS))
    lines = _lines(text)
    head = list(islice(lines, limits.ROWS_ABOVE_HEADER + 1))
    hint = _EXCEL_HINT.fullmatch(head[0]) if head else None
    separator = hint[1] if hint and hint[1] != '"' else _separator(head, roles)
    return separator, _rows(chain(head, lines), separator)


def _lines(text: TextIO) -> Iterator[str]:
    while line := text.readline(limits.LINE_CHARACTERS):
        if len(line) == limits.LINE_CHARACTERS:
            raise limits.past(limits.LINE_CHARACTERS, "characters in a line", "Is it a table?")
        yield line


def _split(line: str, separator: str) -> list[str]:
    return next(csv.reader([line.rstrip("\r\n")], delimiter=separator, skipinitialspace=True))


def _separator(head: list[str], roles: Roles) -> str:
    def merit(separator: str) -> tuple[float, int]:
        rows = [_split(line[:100_000], separator)[: limits.COLUMNS] for line in head]
        index, named = roles.find_header(rows)
        header = rows[index] if rows else []
        is_unsplit = len(header) == 1 and not set(header[0]).isdisjoint(_SEPARATORS)
        return 0 if is_unsplit else named, len(header)

    merits = {separator: merit(separator) for separator in _SEPARATORS}
    best = max(merits, key=merits.__getitem__)
    named, columns = merits[best]
    # Headers in an unknown language still split at their commas, whatever words stand in them.
    if not named and columns < _FEWEST_COLUMNS_TO_TRUST and merit(" ")[0] > 1:
        return " "
    return best


def _rows(lines: Iterator[str], separator: str) -> Iterator[list[str]]:
    last = ""

    def remembered() -> Iterator[str]:
        nonlocal last
        for last in lines:  # noqa: UP028 - the loop is what sets `last`
            yield last

    # Strict, because a quote that is never closed would otherwise swallow the rows below it.
    reader = csv.reader(remembered(), delimiter=separator, skipinitialspace=True, strict=True)
    while True:
        lines_done = reader.line_num
        try:
            for row in reader:
                lines_done = reader.line_num
                yield row
            return
        except csv.Error:
            if reader.line_num > lines_done + 1 or last.count('"') % 2:
                raise FaultcastError(
                    f"a quotation mark on line {lines_done + 1} is not closed properly. "
                    "Correct the line; if the file was cut short, export it again."
                ) from None
            yield _split(last, separator)
