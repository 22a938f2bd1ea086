"""What an export says of each bug besides its id and product, in the terms of `BugRecord`."""

import re
from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from faultcast.connectors.files.cells import Cells, respelt
from faultcast.connectors.files.values.dates import Times
from faultcast.connectors.files.values.spellings import unified
from faultcast.connectors.vocabulary import words

_SPELLINGS: dict[str, Callable[[str], str | None]] = {
    "component": words.name,
    "version": words.name,
    "milestone": words.optional,
    "severity": words.keyword,
    "os": words.name,
    "status": words.keyword,
    "duplicate_of": words.number_as_name,
    "reporter": words.number_as_name,
    "assignee": words.number_as_name,
}
_IMPLY_RESOLUTION: dict[str, Callable[[str], str | None]] = {
    "duplicate_of": lambda bug: "DUPLICATE" if words.optional(bug) else None,
    "status": words.resolution_in,
    "labels": words.resolution_in,
}


def described(cells: Cells, times: dict[str, Times], products: pa.Array) -> dict[str, pa.Array]:
    """All columns but the id and the product."""
    text = cells.columns
    columns = {r: respelt(text[r], spell) for r, spell in _SPELLINGS.items() if r in text}
    if cells.separator not in (None, ","):
        for role in text.keys() & {"version", "milestone"}:
            columns[role] = respelt(text[role], _with_point(_SPELLINGS[role]))
    for role in columns.keys() - {"duplicate_of"}:
        columns[role] = unified(columns[role], products)
    if kinds := [respelt(text[r], words.bug_type) for r in ("bug_type", "labels") if r in text]:
        columns["bug_type"] = _first_known(kinds)
    if (resolution := _resolution(text)) is not None:
        columns["resolution"] = resolution
    # Bugzilla's cf_last_resolved stays set on a bug that was reopened.
    is_open = _is_open(cells, columns.get("resolution"))
    columns["is_open"] = pa.array(is_open)
    return columns | {
        role: pa.array(time, mask=np.isnat(time) | (is_open & (role == "resolved_at")))
        for role, time in times.items()
    }


def _resolution(text: dict[str, pa.ChunkedArray]) -> pa.Array | None:
    if "resolution" not in text:
        implied = [respelt(text[r], spell) for r, spell in _IMPLY_RESOLUTION.items() if r in text]
        return _first_known(implied) if any(len(found.dictionary) for found in implied) else None
    stated = respelt(text["resolution"], words.resolution)
    if "labels" not in text:
        return stated
    # GitHub closes a duplicate or invalid issue as "not planned", and a label says which it is.
    labelled = _first_known([respelt(text["labels"], words.resolution_in), stated])
    return pc.if_else(
        pc.equal(stated, "WONTFIX"), labelled.cast(pa.string()), stated.cast(pa.string())
    )


def _with_point(spell: Callable[[str], str | None]) -> Callable[[str], str | None]:
    """A spreadsheet with decimal commas saves version 1.10 as 1,10."""
    return lambda text: spell(re.sub(r"^(\d+),(\d+)$", r"\1.\2", text))


def _first_known(columns: list[pa.Array]) -> pa.Array:
    return pc.coalesce(*(column.dictionary_decode() for column in columns)).dictionary_encode()


def _is_open(cells: Cells, resolution: pa.Array | None) -> NDArray[np.bool_]:
    """The status says so if it is a usual one; otherwise an empty resolution does."""
    unresolved = pa.repeat(False, len(cells.numbers))
    if resolution is not None and "resolution" in cells.names:
        unresolved = resolution.is_null()
    if "status" in cells.names:
        state = respelt(cells.columns["status"], words.state)
        unresolved = pc.coalesce(pc.equal(state, "open"), unresolved)
    return unresolved.to_numpy(zero_copy_only=False)
