"""What an export says of each bug besides its id and product, in the terms of `BugRecord`.

Words stay as the tracker spells them. What they mean is decided when the series are built.
Where only the file shows it, the meaning is kept beside the word: `1 = urgent`.
"""

from collections.abc import Callable, Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from faultcast.connectors.files.bugs.hours import logged_hours
from faultcast.connectors.files.cells import ITEM_END, Cells, as_list, joined, matching, respelt
from faultcast.connectors.files.roles import Layout
from faultcast.connectors.files.values import names
from faultcast.connectors.files.values.dates import Times
from faultcast.connectors.files.values.spellings import Spellings
from faultcast.connectors.vocabulary import meanings
from faultcast.connectors.vocabulary.lists import plain
from faultcast.connectors.vocabulary.words import glossed, usual_word

_SPELLINGS: dict[str, Callable[[str], str | None]] = {
    "milestone": names.optional_version,
    "severity": names.keyword,
    "priority": names.keyword,
    "bug_type": names.type_name,
    "os": names.name,
    "status": names.keyword,
    "resolution": names.keyword,
    "reason": names.reason,
    "reporter": names.person,
    "assignee": names.person,
}
# These columns of Bugzilla's keep their time when a bug is reopened.
_LAST_CLOSINGS = ("cflastresolved", "lastresolved", "cflastclosed", "lastclosed")
_OPEN_STATES = ("open", "reopened", "after_the_fix")
_CLOSED_STATES = ("closed", "ended")

Columns = dict[str, pa.Array]


def described(
    cells: Cells, times: dict[str, Times], products: pa.Array, spellings: Spellings, layout: Layout
) -> Columns:
    """All columns but the id and the product, and `is_open`."""
    text = dict(cells.columns)
    if cells.separator not in (None, ","):
        # A spreadsheet with decimal commas saves version 1.10 as 1,10.
        for role in text.keys() & {"version", "fix_version", "milestone", "planned_for"}:
            text[role] = _with_decimal_points(text[role])
    columns = {r: respelt(text[r], spell) for r, spell in _SPELLINGS.items() if r in text}
    if "component" in text:
        columns["component"] = _first_component(text["component"])
    columns = {role: spellings.unified(column, products) for role, column in columns.items()}
    for role in layout.words.keys() & columns.keys():
        columns[role] = _with_meanings(columns[role], layout.words[role])
    columns |= _lists(cells, text, products, spellings)
    if "duplicate_of" in text:
        columns["duplicate_of"] = respelt(text["duplicate_of"], names.number_as_name)
    if (hours := logged_hours(cells)) is not None:
        columns["logged_hours"] = hours
    _let_columns_stand_in(columns)
    columns |= {role: pa.array(time, mask=np.isnat(time)) for role, time in times.items()}
    if (cancelled_at := columns.pop("cancelled_at", None)) is not None:
        columns["resolved_at"] = pc.coalesce(columns.get("resolved_at", cancelled_at), cancelled_at)
    _finish_by_status_category(cells, columns)
    _follow_closed_flag(cells, columns)
    is_open = _is_open(cells, columns)
    if "resolved_at" in columns and _holds_last_closing(cells):
        columns["resolved_at"] = pc.if_else(is_open, None, columns["resolved_at"])
    return columns | {"is_open": pa.array(is_open)}


def _with_meanings(column: pa.Array, known: Mapping[str, str]) -> pa.Array:
    def spell(word: str) -> str | None:
        own = word.removesuffix(".0")  # as a script saves whole numbers that have gaps
        return glossed(own, known[own.casefold()]) if own.casefold() in known else word or None

    return respelt(joined([column.cast(pa.string()).fill_null("")]), spell)


def _with_decimal_points(text: pa.ChunkedArray) -> pa.ChunkedArray:
    def pointed(cell: str) -> str:
        return ITEM_END.join(map(names.with_decimal_point, cell.split(ITEM_END)))

    return joined([respelt(text, pointed).dictionary_decode()])


def _first_component(text: pa.ChunkedArray) -> pa.Array:
    """The first component that each cell names.

    `core, ui` is two components, but `Build, Test and Release` may be one.

    Commas join components if at least half of the values that have one start with a component that
    also stands alone.
    """
    distinct = set(pc.unique(text).to_pylist())
    with_comma = [value for value in distinct if "," in value and ITEM_END not in value]
    known_starts = sum(value.partition(",")[0].strip() in distinct for value in with_comma)
    is_joined = bool(with_comma) and 2 * known_starts >= len(with_comma)
    return respelt(text, lambda value: next(iter(names.items(value, is_joined=is_joined)), None))


def _lists(
    cells: Cells, text: dict[str, pa.ChunkedArray], products: pa.Array, spellings: Spellings
) -> Columns:
    """The labels and versions. `version` is the first of those that a bug affects."""
    columns = {}
    if "labels" in text:
        columns["labels"] = _split(text["labels"], names.optional)
    if "fix_version" in text:
        fixed_in = _split(text["fix_version"], names.optional_version)
        columns["fix_versions"] = _unified(fixed_in, products, spellings)
    if text.keys() & {"planned_for", "sprint"}:
        columns["planned_for"] = _planned_for(text, cells)
    if "version" in text:
        affected = _unified(_split(text["version"], names.version), products, spellings)
        columns |= {"affects_versions": affected, "version": pc.list_element(affected, 0)}
    return columns


def _planned_for(text: dict[str, pa.ChunkedArray], cells: Cells) -> pa.Array:
    """The target versions, and the last sprint: Jira also lists those it was carried through."""
    is_path = plain(cells.names.get("sprint", "")).endswith("path")

    def last_sprint(cell: str) -> str:
        sprint = "".join(names.items(cell, is_joined=False)[-1:])
        return as_list([sprint.partition("\\")[2] if is_path else sprint])  # Azure's root is none

    spellings = {"planned_for": lambda cell: as_list(names.items(cell)), "sprint": last_sprint}
    lists = [
        respelt(text[r], spell).dictionary_decode() for r, spell in spellings.items() if r in text
    ]
    return _split(joined([pc.binary_join_element_wise(*lists, "")]), names.optional_version)


def _split(text: pa.ChunkedArray, spell: Callable[[str], str | None]) -> pa.Array:
    """Each cell as a list of names, or null if it holds none."""
    distinct = pc.unique(text)
    lists = [
        [name for name in map(spell, names.items(value)) if name] or None
        for value in distinct.to_pylist()
    ]
    return pa.array(lists, pa.list_(pa.string())).take(pc.index_in(text, distinct).combine_chunks())


def _unified(lists: pa.Array, products: pa.Array, spellings: Spellings) -> pa.Array:
    owners = products.take(pc.list_parent_indices(lists))
    items = spellings.unified(lists.flatten().dictionary_encode(), owners).dictionary_decode()
    return pa.ListArray.from_arrays(lists.offsets, items, mask=lists.is_null())


def _let_columns_stand_in(columns: Columns) -> None:
    """Fills a column that the file lacks from the one that its tracker uses in its place."""
    if "reason" in columns:
        found = [columns.pop(role) for role in ("resolution", "reason") if role in columns]
        columns["resolution"] = pc.coalesce(*(column.dictionary_decode() for column in found))
    if "fix_versions" in columns:
        columns.setdefault("milestone", pc.list_element(columns["fix_versions"], 0))


def _finish_by_status_category(cells: Cells, columns: Columns) -> None:
    """Gives an issue of Jira that is Done without a resolution its status for one, as a pull does.

    It was resolved when it entered that category.
    """
    entered_at = columns.pop("status_category_changed", None)
    if "status_category" not in cells.columns or not columns.keys() >= {"status", "resolution"}:
        return
    is_done = _where(
        cells.columns["status_category"], lambda word: meanings.resolution_name(word) == "FIXED"
    )
    is_finished = is_done & _where(columns["resolution"], _says_unresolved)
    if is_finished.any():
        status, resolution = (columns[role].cast(pa.string()) for role in ("status", "resolution"))
        columns["resolution"] = pc.if_else(is_finished, status, resolution)
        if entered_at is not None and "resolved_at" in columns:
            columns["resolved_at"] = pc.if_else(is_finished, entered_at, columns["resolved_at"])


def _follow_closed_flag(cells: Cells, columns: Columns) -> None:
    """Lets a tracker's own word on whether a bug is closed outrank its status and resolved time."""
    if "is_closed" not in cells.columns or "status" not in columns:
        return
    flag, status = cells.columns["is_closed"], columns["status"].cast(pa.string())
    is_open, is_closed = matching(flag, "(?i)false|no|0"), matching(flag, "(?i)true|yes|1")
    for meaning, rows, contrary in (
        ("open", is_open, _CLOSED_STATES),
        ("closed", is_closed, _OPEN_STATES),
    ):
        differs = rows & _has_state(status, contrary)
        with_meaning = pc.binary_join_element_wise(status, glossed("", meaning), "")
        status = pc.if_else(differs, with_meaning, status)
    columns["status"] = status
    if "resolved_at" in columns:
        columns["resolved_at"] = pc.if_else(is_open, None, columns["resolved_at"])


def _has_state(status: pa.Array, states: tuple[str, ...]) -> NDArray[np.bool_]:
    return _where(status, lambda word: meanings.state_of_status(usual_word(word)) in states)


def _says_unresolved(resolution: str) -> bool:
    return not resolution or meanings.resolution_name(resolution) == "none"


def _where(column: pa.Array, holds: Callable[[str], bool]) -> NDArray[np.bool_]:
    """The rows of whose word something holds. A null is the empty word."""
    words = column.cast(pa.string()).fill_null("")
    chosen = pa.array(filter(holds, pc.unique(words).to_pylist()), pa.string())
    return pc.is_in(words, chosen).to_numpy(zero_copy_only=False)


def _holds_last_closing(cells: Cells) -> bool:
    return plain(cells.names.get("resolved_at", "")) in _LAST_CLOSINGS


def _is_open(cells: Cells, columns: Columns) -> NDArray[np.bool_]:
    """Whether the file shows the bug as open, which outdates how an earlier file had it closed."""
    is_open = is_closed = np.zeros(len(cells.numbers), bool)
    if "status" in columns:
        is_open = _has_state(columns["status"], _OPEN_STATES)
        is_closed = _has_state(columns["status"], _CLOSED_STATES)
    if "resolution" in columns:
        return is_open | (_where(columns["resolution"], _says_unresolved) & ~is_closed)
    return is_open
