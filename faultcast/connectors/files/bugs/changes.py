"""A file of changes: which field of which bug went from what to what, and when."""

import logging
from dataclasses import replace
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from typing import TextIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from faultcast.connectors.files import limits
from faultcast.connectors.files.bugs.columns import bug_roles
from faultcast.connectors.files.bugs.export import settle_bad_rows
from faultcast.connectors.files.bugs.identity import read_ids
from faultcast.connectors.files.bugs.options import ExportOptions
from faultcast.connectors.files.cells import UNDECODED, Cells, matching, respelt
from faultcast.connectors.files.formats.plain_csv import read_plain_csv
from faultcast.connectors.files.formats.table import read_table, reading
from faultcast.connectors.files.roles import Roles, quoted
from faultcast.connectors.files.values import names
from faultcast.connectors.files.values.dates import Times, read_times
from faultcast.connectors.files.values.zones import named_zone
from faultcast.connectors.records import moves
from faultcast.connectors.vocabulary.lists import data, plain
from faultcast.errors import FaultcastError

log = logging.getLogger(__name__)

# The field of `bug_changes` for each role that a column of that name would have in an export.
_FIELDS = {
    **{role: role for role in ("status", "resolution", "severity", "priority")},
    **dict.fromkeys(("milestone", "fix_version", "planned_for", "sprint"), "target"),
    "bug_type": "type",
}
_NEEDED = {
    "bug_id": "the bug's id",
    "when": "the time of each change",
    "field": "the field that changed",
    "removed": "the value before",
    "added": "the value after",
}
# Beside these, a column `id` counts the changes and not the bugs.
_BUG_IDS = "issue key, bug id, issue id, issue, bug, ticket, ticket id, work item id"
_REMEDY = "Name the columns of a file of changes `id`, `when`, `field`, `removed` and `added`."
_CHANGE = pa.struct(dict.fromkeys(("field", "removed", "added"), pa.string()))


def read_changes(path: Path, options: ExportOptions) -> pa.Table:
    """The columns of `BugChange`, and `product` if the file has it. The oldest come first."""
    zone = named_zone(options.timezone) if options.timezone else None
    roles = _roles()

    def read_if_plain(_: TextIO) -> Cells | None:
        return None if options.encoding else read_plain_csv(path, roles, _NEEDED, "bug_id")

    with reading(path):
        cells = read_table(path, roles, encoding=options.encoding, read_first=read_if_plain)
        for role, what in _NEEDED.items():
            if role not in cells.names:
                raise cells.lacks(what, _REMEDY)
        cells = _of_kept_fields(cells)
        if not len(cells.numbers):
            settle_bad_rows(cells, options.skip_bad_rows, usable=0)
            raise FaultcastError(
                "it has no change of a status, resolution, milestone, severity, priority or type. "
                "Check the names in its column of fields, or leave --changes out."
            )
        times = read_times(cells, ["when"], zone, options.day_first)["when"]
        ids = read_ids(cells)
        _check(cells, times)
        rows = np.flatnonzero(~np.isin(cells.numbers, list(cells.bad_rows)))
        settle_bad_rows(cells, options.skip_bad_rows, len(rows))
    if _is_newest_first(ids, times):
        rows = rows[::-1]
    changes, rows = _changes(cells, rows)
    columns = {"bug_id": ids.take(rows), "changed_at": pa.array(times[rows])} | changes
    if "product" in cells.names:
        columns["product"] = respelt(cells.columns["product"], names.name).take(rows)
    return pa.table(columns)


def _roles() -> Roles:
    of_exports = {role: data("headers")[role] for role in ("bug_id", "product")}
    headers = {
        role: ",".join(usual.values()) for role, usual in (of_exports | data("changes")).items()
    }
    headers["bug_id"] = f"{_BUG_IDS},{headers['bug_id']}"
    # The changes of a description are long, and are passed over like those of any other field.
    return Roles(headers, prose=("removed", "added"))


@lru_cache(maxsize=4096)
def _role_of(field: str) -> str | None:
    """What a column of this name would be in an export."""
    if plain(field) == "target":
        return "milestone"
    roles = bug_roles(()).match([field])
    return next((role for role in _FIELDS if role in roles), next(iter(roles), None))


def _of_kept_fields(cells: Cells) -> Cells:
    """The rows whose field `bug_changes` keeps. Fields that no export has either are named."""
    fields = cells.columns["field"]
    cells.reject("field", matching(fields, ""), "is empty")
    distinct = [name for name in pc.unique(fields).to_pylist() if name]
    if len(distinct) > limits.COLUMNS:
        raise limits.past(limits.COLUMNS, "different fields", _REMEDY)
    if unknown := [name for name in distinct if _role_of(name) is None]:
        shown = ", ".join(map(quoted, unknown[:10])) + (", ..." if unknown[10:] else "")
        log.info("Changes of these fields are not kept: %s.", shown)
    kept = pa.array([name for name in distinct if _role_of(name) in _FIELDS], pa.string())
    is_kept = pc.is_in(fields, kept)
    columns = {role: column.filter(is_kept) for role, column in cells.columns.items()}
    return replace(cells, columns=columns, numbers=cells.numbers[is_kept.to_numpy()])


def _check(cells: Cells, times: Times) -> None:
    cells.reject("when", np.isnat(times), "is not a date")
    tomorrow = np.datetime64(datetime.now(UTC).replace(tzinfo=None)) + np.timedelta64(1, "D")
    cells.reject("when", times > tomorrow, "lies in the future")
    for role in ("removed", "added"):
        text = cells.columns[role]
        is_long = pc.utf8_length(text).to_numpy() >= limits.VALUE_CHARACTERS
        cells.reject(role, is_long, "is too long")
        is_undecoded = pc.match_substring(text, UNDECODED).to_numpy()
        cells.reject(role, is_undecoded, "is in an encoding that is not clear: give --encoding")


def _is_newest_first(ids: pa.ChunkedArray, times: Times) -> bool:
    """Whether each bug's rows run back in time, so that those of one time do too."""
    bugs = ids.combine_chunks().dictionary_encode().indices.to_numpy()
    order = np.argsort(bugs, kind="stable")
    steps = np.diff(times[order])[np.diff(bugs[order]) == 0]
    none = np.timedelta64(0, "s")
    return bool(np.sum(steps < none) > np.sum(steps > none))


def _changes(cells: Cells, rows: NDArray[np.intp]) -> tuple[dict[str, pa.Array], NDArray[np.intp]]:
    """The field and values of each change, and the row that it is from.

    Few rows differ in these three, so each combination is read once.
    """
    combination = np.zeros(len(rows), np.int64)
    for role in ("field", "removed", "added"):
        codes = cells.columns[role].combine_chunks().dictionary_encode()
        combination = combination * len(codes.dictionary) + codes.indices.to_numpy()[rows]
    _, firsts, kinds = np.unique(combination, return_index=True, return_inverse=True)
    texts = (cells.columns[r].take(rows[firsts]).to_pylist() for r in ("field", "removed", "added"))
    has_decimal_commas = cells.separator not in (None, ",")
    read = [_read(*row, has_decimal_commas=has_decimal_commas) for row in zip(*texts, strict=True)]
    lists = pa.array(read, pa.list_(_CHANGE)).take(kinds)
    columns = dict(zip(_CHANGE.names, lists.flatten().flatten(), strict=True))
    return columns, rows[pc.list_parent_indices(lists).to_numpy()]


def _read(
    field: str, removed: str, added: str, *, has_decimal_commas: bool
) -> list[tuple[str, str | None, str | None]]:
    """A row as changes, spelt as an export's words are. A list of targets gives several."""
    role = _role_of(field) or ""
    if _FIELDS[role] != "target":
        return [(_FIELDS[role], names.keyword(removed), names.keyword(added))]

    def targets(cell: str) -> list[str]:
        cell = names.with_decimal_point(cell) if has_decimal_commas else cell
        listed = names.items(cell, is_joined=role != "milestone")
        found = [name for name in map(names.optional_version, listed) if name]
        return found[-1:] if role == "sprint" else found

    before, after = targets(removed), targets(added)
    if len(before) <= 1 and len(after) <= 1:
        return [("target", next(iter(before), None), next(iter(after), None))]
    return [("target", *move) for move in moves(before, after)]
