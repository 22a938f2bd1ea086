"""Records of saved JSON: one answer of an API, several in a row, a list, or one record a line."""

import json
import re
from collections.abc import Iterator
from typing import Any, TextIO

from faultcast.connectors.files import limits
from faultcast.connectors.files.cells import Cells
from faultcast.connectors.files.formats.records import (
    Paging,
    Record,
    Rewrite,
    read_records,
    text_of,
)
from faultcast.connectors.files.roles import Roles, quoted
from faultcast.errors import FaultcastError

_LISTS = (
    *("bugs", "issues", "items", "entries", "records", "results", "data", "value", "values"),
    *("nodes", "edges", "tickets", "workitems"),
)
_TOTALS = ("total", "total_count", "totalcount", "total_size", "total_matches", "size")
_NEXT_PAGES = ("nextpagetoken", "next", "next_collection_link")
# Around a document there may be comments, or the fence that it had in a README.
SPACE = re.compile(r"(?:[\s\ufeff]++|(?://|#|```)[^\r\n]*+)*+")
JSON_START = re.compile(SPACE.pattern + r'(\{\s*["}]|\[\s*([\[\]{"]|[-\d.]+\s*[,\]]))')
# Numbers keep their spelling, so that version 1.10 is not read as 1.1.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)


def read_documents(text: TextIO, roles: Roles, rewrite: Rewrite | None) -> Cells:
    paging = Paging()
    records = (record for document in documents_in(text) for record in _records(document, paging))
    return read_records(records, paging, roles, rewrite)


def _records(document: Any, paging: Paging) -> Iterator[Any]:
    if isinstance(document, list):
        for item in document:
            yield from _records(item, paging) if _is_page(item) else [item]
        return
    if not isinstance(document, dict):
        yield document
        return
    if any(map(document.get, ("error", "errorMessages", "error_code"))):
        sayings = map(document.get, ("message", "errorMessages", "error_info"))
        said = text_of(next(filter(None, sayings), None))
        raise FaultcastError(f"it holds a tracker's error, {quoted(said)}. Export it again.")
    by_key = {key.casefold(): value for key, value in document.items()}
    values = list(document.values())
    # A bug has an id, and may have a list of tasks of its own.
    keys = _LISTS if "id" in by_key else (*_LISTS, "tasks", "stories")
    if lists := [by_key[key] for key in keys if isinstance(by_key.get(key), list)]:
        _note_paging(by_key, paging)
        yield from lists[0]
    elif isinstance(by_key.get("result"), dict) and "error_code" in by_key:  # Phabricator's
        yield from _records(by_key["result"], paging)
    elif len(values) == 1 and isinstance(values[0], dict):
        yield from _records(values[0], paging)
    elif values and all(isinstance(v, list) and len(v) == len(values[0]) for v in values):
        for row in zip(*values, strict=True):
            is_record = len(row) == 1 and isinstance(row[0], dict)
            yield row[0] if is_record else dict(zip(document, row, strict=True))
    else:
        yield document


def _is_page(item: Any) -> bool:
    """Whether an item of a list is a whole answer, and not one record."""
    if isinstance(item, dict):
        return "bugs" in item or isinstance(item.get("issues"), list) or item.keys() == {"data"}
    return isinstance(item, list)


def _note_paging(page: Record, paging: Paging) -> None:
    """Keeps the largest total that a page states, and whether the last page points to another."""
    totals = [int(page[key]) for key in _TOTALS if re.fullmatch(r"\d{1,12}", str(page.get(key)))]
    paging.total = max([paging.total, *totals])
    info, cursor = page.get("pageinfo"), page.get("cursor")
    paging.has_next_page = (
        any(page.get(key) for key in _NEXT_PAGES)
        or (isinstance(info, dict) and info.get("hasNextPage") is True)
        or (isinstance(cursor, dict) and bool(cursor.get("after")))
    )


def documents_in(text: TextIO) -> Iterator[Any]:
    """Each JSON document of a file: line by line while a line is one, then the rest at once."""
    lines_done = 0
    while line := _within_limit(text.readline(limits.JSON_DOCUMENT_BYTES + 1)):
        try:
            documents = list(_decode(line))
        except json.JSONDecodeError:
            rest = _within_limit(line + text.read(limits.JSON_DOCUMENT_BYTES + 1 - len(line)))
            try:
                yield from _decode(rest)
            except json.JSONDecodeError as error:
                raise FaultcastError(
                    f"line {lines_done + error.lineno}, column {error.colno} is not valid JSON "
                    f"({error.msg}). Correct it; if the file was cut short, export it again."
                ) from None
            return
        yield from documents
        lines_done += 1


def _within_limit(text: str) -> str:
    if len(text) > limits.JSON_DOCUMENT_BYTES:
        raise limits.past(limits.JSON_DOCUMENT_BYTES, "bytes of JSON", "Save one record a line.")
    return text


def _decode(text: str) -> Iterator[Any]:
    too_deep = limits.past(limits.NESTING_LEVELS, "levels of nesting", "Is it an export?")
    position = 0
    while (position := _after_space(text, position)) < len(text):
        try:
            document, position = _DECODER.raw_decode(text, position)
        except RecursionError:
            raise too_deep from None
        if _depth(document) > limits.NESTING_LEVELS:
            raise too_deep
        yield document


def _after_space(text: str, position: int) -> int:
    space = SPACE.match(text, position)
    return space.end() if space else position


def _depth(document: Any) -> int:
    depth, level = 0, [document]
    while level := [value for value in level if isinstance(value, dict | list)]:
        depth += 1
        level = [v for outer in level for v in (outer.values() if type(outer) is dict else outer)]
    return depth
