"""Rows of an xlsx workbook, as the text that its cells show."""

import logging
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import openpyxl
from openpyxl.utils import range_boundaries

from faultcast.connectors.files import limits
from faultcast.connectors.files.cells import Cells
from faultcast.connectors.files.formats.grid import read_grid
from faultcast.connectors.files.roles import Roles, quoted
from faultcast.errors import FaultcastError

log = logging.getLogger(__name__)

# openpyxl has no exception of its own for a damaged workbook.
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, ParseError, EOFError, OSError, RuntimeError),
    *(LookupError, ValueError, TypeError, AttributeError, ArithmeticError),
)
_MERGE = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_FIXED_DECIMALS = re.compile(r"0\.(0+)")


def read_workbook(path: Path, roles: Roles, sheet: str | None) -> Cells:
    try:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # about styles and extensions it drops
            _check_archive(zipfile.ZipFile(file))
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            numeric: set[int] = set()
            chosen = _choose(book.worksheets, roles, sheet)
            cells = read_grid(_filled_down(_rows(chosen, numeric), _merges(chosen)), roles, None)
    except _DAMAGE as error:
        raise FaultcastError(
            f"it is a damaged workbook ({type(error).__name__}). Save it again as xlsx or CSV."
        ) from None
    positions = roles.match(cells.header)
    as_numbers = frozenset(role for role in positions if positions[role] in numeric)
    return replace(cells, stored_as_numbers=as_numbers)


def _check_archive(archive: zipfile.ZipFile) -> None:
    if not any(re.fullmatch(r"xl/workbook\d*\.xml", name) for name in archive.namelist()):
        raise FaultcastError(
            "it is a zip archive or a spreadsheet that is not xlsx. "
            "Unpack it, or save it as xlsx or CSV."
        )
    if sum(part.file_size for part in archive.infolist()) > limits.WORKBOOK_UNPACKED_BYTES:
        raise limits.past(limits.WORKBOOK_UNPACKED_BYTES, "bytes unpacked", "Save it as CSV.")


def _choose(sheets: list[Any], roles: Roles, name: str | None) -> Any:
    if name is not None:
        for sheet in sheets:
            if sheet.title.strip().casefold() == name.strip().casefold():
                return sheet
        raise FaultcastError(f"it has no sheet {quoted(name)}. Choose from {_titles(sheets)}.")
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    tops = (list(islice(_rows(sheet, set()), limits.ROWS_ABOVE_HEADER + 1)) for sheet in visible)
    named = [likeness for _, likeness in map(roles.find_header, tops)]
    best = [sheet for sheet, count in zip(visible, named, strict=True) if count == max(named)]
    with_data = [sheet for sheet, count in zip(visible, named, strict=True) if count]
    if len(best) > 1 and max(named):
        raise FaultcastError(
            f"several sheets hold data: {_titles(with_data)}. Name one with --sheet."
        )
    if len(with_data) > 1:
        log.warning(
            "Several sheets hold data: %s. Only %s was read; name another with --sheet.",
            *(_titles(with_data), quoted(best[0].title)),
        )
    elif len(visible) > 1:
        log.info("Reading the sheet %s of %s.", quoted(best[0].title), _titles(visible))
    return best[0]


def _titles(sheets: list[Any]) -> str:
    return ", ".join(quoted(sheet.title) for sheet in sheets)


def _rows(sheet: Any, numeric: set[int]) -> Iterator[list[str]]:
    """Each row as text. Adds to `numeric` the columns whose fractions may have lost a zero."""
    sheet.reset_dimensions()  # some writers state a size smaller than the sheet
    for number, row in enumerate(sheet.iter_rows(), 1):
        if number > limits.WORKBOOK_ROWS:
            raise limits.past(limits.WORKBOOK_ROWS, "rows in a sheet", "Save it as CSV.")
        texts = []
        for position, cell in enumerate(row):
            value = cell.value
            if type(value) in (int, float):
                fixed = _FIXED_DECIMALS.fullmatch(cell.number_format)
                if fixed and round(value, len(fixed[1])) == value:
                    value = f"{value:.{len(fixed[1])}f}"
                elif value % 1:
                    numeric.add(position)
            elif isinstance(value, datetime):
                # A serial number holds a time only to within a millisecond or so.
                value = (value + timedelta(milliseconds=5)).replace(microsecond=0)
            texts.append("" if value is None else str(value))
        yield texts


def _merges(sheet: Any) -> dict[int, dict[int, int]]:
    """For each row that starts cells merged downwards, their columns and last rows.

    openpyxl drops merges when it streams, and streaming is what keeps a large sheet lean.
    """
    merges: dict[int, dict[int, int]] = {}
    with sheet._get_source() as xml:
        tail = b""
        while block := xml.read(1 << 20):
            for span in _MERGE.findall(tail + block):
                column, first, _, last = range_boundaries(span.decode())
                if column and first and last and last > first:
                    merges.setdefault(first, {})[column - 1] = last
            tail = block[-100:]
    return merges


def _filled_down(
    rows: Iterator[list[str]], merges: dict[int, dict[int, int]]
) -> Iterator[list[str]]:
    """The rows, with a name that is merged over several put into each. A count is not repeated."""
    running: dict[int, tuple[int, str]] = {}
    for number, row in enumerate(rows, 1):
        running = {column: held for column, held in running.items() if held[0] >= number}
        for column, (_, text) in running.items() if any(row) else ():
            row += [""] * (column + 1 - len(row))
            row[column] = text
        for column, last in merges.get(number, {}).items():
            if column < len(row) and not row[column].isdigit():
                running[column] = last, row[column]
        yield row
