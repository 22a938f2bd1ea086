"""Rows of the table in an HTML file, which is what Jira and others send as an Excel export.

The file is streamed, and nothing that it refers to is fetched.
"""

from collections.abc import Iterator
from html.parser import HTMLParser
from itertools import chain, groupby, islice
from typing import TextIO

from faultcast.connectors.files import limits
from faultcast.connectors.files.cells import Cells
from faultcast.connectors.files.formats.grid import read_grid
from faultcast.connectors.files.roles import Roles
from faultcast.errors import FaultcastError

_BLOCK_CHARACTERS = 1 << 20
_FEWEST_KNOWN_HEADERS = 2
_UNSEEN = ("script", "style")
_ENDING_A_WORD = ("br", "p", "div", "td", "th")


def read_web_page(text: TextIO, roles: Roles) -> Cells:
    """The first table that has a known header. Those around it hold titles and menus."""
    for _, table in groupby(_Parser().rows(text), key=lambda pair: pair[0]):
        rows = (row for _, row in table)
        head = list(islice(rows, limits.ROWS_ABOVE_HEADER + 1))
        if roles.find_header(head)[1] >= _FEWEST_KNOWN_HEADERS:
            return read_grid(chain(head, rows), roles, None)
    raise FaultcastError(
        "it is a web page, perhaps a login form, and has no table with known headers. "
        "Log in to the tracker and export as CSV, JSON or XML."
    )


class _Parser(HTMLParser):
    """A table within a cell is only text. End tags of cells and rows are optional in HTML."""

    def __init__(self) -> None:
        super().__init__()
        self._tables = self._depth = 0
        self._finished: list[tuple[int, list[str]]] = []
        self._row: list[str] = []
        self._cell: int | None = None
        self._is_unseen = False

    def rows(self, text: TextIO) -> Iterator[tuple[int, list[str]]]:
        """Each row, with the number of its table."""
        while block := text.read(_BLOCK_CHARACTERS):
            try:
                self.feed(block)
            except AssertionError:  # how the parser refuses a broken declaration
                raise FaultcastError("it is damaged HTML. Export it again, or as CSV.") from None
            if len(self.rawdata) > limits.LINE_CHARACTERS:
                raise limits.past(limits.LINE_CHARACTERS, "characters in a tag", "Is it an export?")
            yield from self._finished
            self._finished.clear()
        if self._depth:
            raise FaultcastError(
                "it is a web page whose table never ends, so it may be cut short. Export it again."
            )

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._is_unseen = tag in _UNSEEN
        if tag == "table":
            self._depth += 1
            self._tables += self._depth == 1
        elif self._depth == 1 and tag == "tr":
            self._end_row()
        elif self._depth == 1 and tag in ("td", "th"):
            span = (dict(attrs).get("colspan") or "")[:4]
            self._cell = len(self._row)
            self._row += [""] * max(1, int(span) if span.isdecimal() else 1)
            if len(self._row) > limits.COLUMNS:
                raise limits.past(limits.COLUMNS, "columns", "Export fewer columns.")
        elif tag == "li" and self._cell is not None and self._row[self._cell].strip():
            self.handle_data(", ")
        elif tag in _ENDING_A_WORD:
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        self._is_unseen = False
        if tag == "table" and self._depth:
            self._depth -= 1
            if not self._depth:
                self._end_row()
        elif self._depth == 1 and tag in ("td", "th"):
            self._cell = None

    def handle_data(self, data: str) -> None:
        # Text that is cut here is still past the limit, and is refused if it is needed.
        if self._cell is not None and not self._is_unseen:
            held = self._row[self._cell]
            if len(held) <= limits.LIST_CHARACTERS:
                self._row[self._cell] = held + (data if data.strip() else " ")

    def _end_row(self) -> None:
        if self._row:
            self._finished.append((self._tables, [" ".join(cell.split()) for cell in self._row]))
        self._row, self._cell = [], None
