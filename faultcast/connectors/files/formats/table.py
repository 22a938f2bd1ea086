"""The one reader of tables. A file's content, not its name, says what format it is."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from faultcast.connectors.files import limits
from faultcast.connectors.files.cells import Cells
from faultcast.connectors.files.formats.delimited import read_rows
from faultcast.connectors.files.formats.documents import JSON_START, read_documents
from faultcast.connectors.files.formats.encoding import open_text
from faultcast.connectors.files.formats.grid import read_grid
from faultcast.connectors.files.formats.markup import as_before_the_browser, read_markup
from faultcast.connectors.files.formats.parquet import read_parquet
from faultcast.connectors.files.formats.records import Rewrite
from faultcast.connectors.files.formats.row_count import (
    refuse_too_many_records,
    refuse_too_many_rows,
)
from faultcast.connectors.files.formats.web_page import read_web_page
from faultcast.connectors.files.roles import Roles, quoted
from faultcast.errors import FaultcastError

_OTHER_FORMATS = {
    (b"\xd0\xcf\x11\xe0",): "an xls workbook, or one with a password. Save it as xlsx or CSV",
    (b"\x1f\x8b", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"BZh9", b"7z\xbc"): "compressed. Unpack it",
    (b"%PDF",): "a PDF document. Export the data as CSV",
}
_MARKUP = re.compile(r"[\s\ufeff]*<(\?xml|!doctype|!--|bugzilla|rss|issues|mantis)", re.I)
# A browser shows a line about XML, in its user's language, above a file that has no style sheet.
_BROWSERS_NOTE = re.compile(
    r"\s*[^<\n]{0,200}XML[^<\n]{0,200}\s[-\s]*<(!--|bugzilla|rss|issues|mantis)"
)
_WEB_PAGE = re.compile(
    r"([\s\ufeff]|<\?.*?\?>|<!--.*?-->)*+<(!doctype html|html|head|meta|body|table)", re.I | re.S
)


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Put the file's name before whatever is said to be wrong with it."""
    try:
        yield
    except FaultcastError as error:
        raise FaultcastError(f"Cannot read {path}: {error}") from None
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise FaultcastError(f"Cannot read {path}: {cause}. Check the path.") from None
    except UnicodeError as error:
        raise FaultcastError(
            f"Cannot read {path}: it is not valid {getattr(error, 'encoding', 'text')}. "
            "Name its encoding with --encoding, or save it again as UTF-8."
        ) from None


def read_table(
    path: Path,
    roles: Roles,
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    rewrite: Rewrite | None = None,
    read_first: Callable[[TextIO], Cells | None] | None = None,
) -> Cells:
    """The columns of `path` that play one of `roles`. Call it within `reading`.

    `read_first` is tried on a text file, for layouts that are no tables.
    """
    if path.exists() and not path.is_file():
        raise FaultcastError("it is a folder or a pipe. Name a file.")
    if path.stat().st_size > limits.FILE_BYTES:
        raise limits.past(limits.FILE_BYTES, "bytes")
    with path.open("rb") as file:
        start = file.read(8)
    for marks, what in _OTHER_FORMATS.items():
        if start.startswith(marks):
            raise FaultcastError(f"it is {what}.")
    if start.startswith(b"PK\3\4"):
        from faultcast.connectors.files.formats.workbook import (
            read_workbook,  # openpyxl is slow to load
        )

        cells = read_workbook(path, roles, sheet)
    elif start.startswith(b"PAR1"):
        cells = read_parquet(path, roles)
    else:
        with open_text(path, encoding) as text:
            cells = (read_first(text) if read_first else None) or _read_text(text, roles, rewrite)
    for role, name in roles.chosen.items():
        if name and role not in cells.names:
            raise cells.lacks(f"{role}, as none is named {quoted(name)}", "Correct --column.")
    return cells


def _read_text(text: TextIO, roles: Roles, rewrite: Rewrite | None) -> Cells:
    text.seek(0)
    start = text.read(4096)
    text.seek(0)
    if _WEB_PAGE.match(start):
        return read_web_page(text, roles)
    if _MARKUP.match(start):
        return read_markup(text, roles, rewrite)
    if _BROWSERS_NOTE.match(start):
        return read_markup(as_before_the_browser(text), roles, rewrite)
    if JSON_START.match(start):
        refuse_too_many_records(text)
        return read_documents(text, roles, rewrite)
    refuse_too_many_rows(text)
    separator, rows = read_rows(text, roles)
    return read_grid(rows, roles, separator)
