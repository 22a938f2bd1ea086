"""Records of saved JSON: one answer of an API, several in a row, a list, or one record a line."""

import json
import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any, TextIO

import numpy as np

from faultcast.connectors.files import limits
from faultcast.connectors.files.cells import Cells
from faultcast.connectors.files.formats.grid import collect
from faultcast.connectors.files.roles import Roles, quoted
from faultcast.errors import FaultcastError

Record = dict[str, Any]
Rewrite = Callable[[Record], Record | None]

_LISTS = ("bugs", "issues", "items", "entries", "records", "results", "data", "value", "nodes")
_NAMES = ("login", "username", "name", "title", "displayName", "value")
# Around a document there may be comments, or the fence that it had in a README.
SPACE = re.compile(r"(?:[\s\ufeff]++|(?://|#|```)[^\r\n]*+)*+")
# Numbers keep their spelling, so that version 1.10 is not read as 1.1.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)


def read_documents(text: TextIO, roles: Roles, rewrite: Rewrite | None) -> Cells:
    """`rewrite` sees each record first, and leaves one out by returning None."""
    header: dict[str, None] = {}
    names: dict[str, str] = {}
    faults: dict[int, str] = {}

    @lru_cache(maxsize=256)
    def keys_by_role(keys: tuple[str, ...]) -> dict[str, str]:
        header.update(dict.fromkeys(keys))
        if len(header) > limits.COLUMNS:
            raise limits.past(limits.COLUMNS, "different fields", "Export fewer fields.")
        found = {role: keys[position] for role, position in roles.match(keys).items()}
        names.update(found | names)
        return found

    def rows() -> Iterator[tuple[int, list[str]]]:
        records = (record for document in _documents(text) for record in _records(document))
        for number, record in enumerate(records, 1):
            if not isinstance(record, dict):
                faults[number] = "it is not an object with named fields"
            elif kept := rewrite(record) if rewrite else record:
                fields = _flat(kept)
                keys = keys_by_role(tuple(fields))
                yield (
                    number,
                    [text_of(fields[keys[r]], keys[r]) if r in keys else "" for r in roles],
                )

    columns, numbers = collect(rows(), {role: role for role in roles})
    if not header:
        raise FaultcastError("it holds no records with named fields. Export it again.")
    found = {role: columns[role] for role in names}
    return Cells(list(header), names, found, np.array(numbers, np.int64), "record", faults=faults)


def text_of(value: Any, key: str) -> str:
    """A person or a version stands for its name, and a list for its first item, or all labels."""
    if isinstance(value, str):
        return value
    if isinstance(value, dict):
        return text_of(next((value[n] for n in (*_NAMES, "nodes") if value.get(n)), None), key)
    if isinstance(value, list):
        items = value if key.casefold() == "labels" else value[:1]
        return ", ".join(text_of(item, key) for item in items)
    return "" if value is None else str(value)


def _flat(record: Record) -> Record:
    """Nested fields also go by `outer.inner`. Jira's `fields` are the record's own."""
    own = record | record["fields"] if isinstance(record.get("fields"), dict) else record
    return own | {
        f"{outer}.{inner}": item
        for outer, value in own.items()
        if isinstance(value, dict) and outer != "fields"
        for inner, item in value.items()
    }


def _records(document: Any) -> Iterator[Any]:
    if isinstance(document, list):
        for item in document:
            is_page = isinstance(item, list) or (isinstance(item, dict) and "bugs" in item)
            yield from _records(item) if is_page else [item]
        return
    if not isinstance(document, dict):
        yield document
        return
    if document.get("error") or document.get("errorMessages"):
        said = text_of(document.get("message") or document.get("errorMessages"), "")
        raise FaultcastError(f"it holds a tracker's error, {quoted(said)}. Export it again.")
    by_key = {key.casefold(): value for key, value in document.items()}
    values = list(document.values())
    if lists := [by_key[key] for key in _LISTS if isinstance(by_key.get(key), list)]:
        yield from lists[0]
    elif len(values) == 1 and isinstance(values[0], dict):
        yield from _records(values[0])
    elif values and all(isinstance(v, list) and len(v) == len(values[0]) for v in values):
        for row in zip(*values, strict=True):
            is_record = len(row) == 1 and isinstance(row[0], dict)
            yield row[0] if is_record else dict(zip(document, row, strict=True))
    else:
        yield document


def _documents(text: TextIO) -> Iterator[Any]:
    """Line by line while each line is whole; the rest of the file is then read at once."""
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
