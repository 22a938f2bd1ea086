"""A tracker's export as a table of bug records."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from faultcast.connectors.files.bugs.attributes import described
from faultcast.connectors.files.bugs.saved_answers import SavedAnswers
from faultcast.connectors.files.cells import Cells, joined, matching, respelt
from faultcast.connectors.files.formats.table import read_table, reading
from faultcast.connectors.files.roles import Roles, plain, quoted
from faultcast.connectors.files.values.dates import Times, read_times
from faultcast.connectors.files.values.spellings import unified
from faultcast.connectors.files.values.zones import named_zone
from faultcast.connectors.vocabulary import words
from faultcast.errors import FaultcastError

log = logging.getLogger(__name__)

_USUAL_CAPS = {10_000: "Bugzilla", 1_000: "Jira"}
_TIMES = ("opened_at", "changed_at", "resolved_at")
_SPREADSHEET_ERROR = r"#(DIV/0|REF|VALUE|NUM|NULL)!|#NAME\?|#{4,}"
_DAY = np.timedelta64(1, "D")


@dataclass(frozen=True, kw_only=True)
class ExportOptions:
    """What a file cannot say about itself. Each is the option of `import` of the same name."""

    product: str | None = None
    timezone: str | None = None
    columns: Sequence[str] = ()
    day_first: bool | None = None
    encoding: str | None = None
    sheet: str | None = None
    skip_bad_rows: bool = False


def read_export(path: Path, options: ExportOptions, default_product: str) -> pa.Table:
    """One row a bug, with those columns of `BugRecord` that the file has, and `is_open`."""
    roles = Roles(words.HEADERS, options.columns)
    zone = named_zone(options.timezone) if options.timezone else None
    answers = SavedAnswers()
    with reading(path):
        cells = read_table(
            path, roles, encoding=options.encoding, sheet=options.sheet, rewrite=answers.rewrite
        )
        answers.report()
        _check_columns(cells)
        for role, text in cells.columns.items():
            cells.reject(role, matching(text, _SPREADSHEET_ERROR), "is a spreadsheet's error")
        times = read_times(cells, [r for r in _TIMES if r in cells.names], zone, options.day_first)
        ids = _ids(cells)
        _check_times(cells, times)
        products, wanted = _products(cells, options.product, default_product)
        rows = _latest_of_each(cells, ids, times, wanted)
        _settle_faults(cells, options.skip_bad_rows, len(rows))
        _warn_of_gaps(cells)
        columns = {"bug_id": ids, "product": products} | described(cells, times, products)
    bugs = pa.table(columns)
    return bugs if len(rows) == len(bugs) else bugs.take(rows)


def _check_columns(cells: Cells) -> None:
    if "opened_at" not in cells.names:
        raise cells.lacks(
            "the date on which each bug was opened",
            "Export it again with that column (Opened, in Bugzilla's Change Columns), "
            "or name it with --column opened_at=HEADER.",
        )
    if "bug_id" not in cells.names:
        raise cells.lacks("each bug's id", "Name it with --column bug_id=HEADER.")
    if not len(cells.numbers):
        faults = f"\n{cells.describe_faults()}" if cells.faults else ""
        raise FaultcastError(f"it has a header but no bugs. Check the search and export.{faults}")
    renamed = [f"{r}={quoted(name)}" for r, name in cells.names.items() if plain(name) != plain(r)]
    if renamed:
        log.info("Columns: %s.", ", ".join(renamed))


def _ids(cells: Cells) -> pa.ChunkedArray:
    ids = cells.columns["bug_id"]
    odd = ~matching(ids, r"([A-Z]+-)?\d+")
    if odd.any():
        spelt = respelt(ids.filter(odd), words.number_as_name).dictionary_decode().fill_null("")
        ids = pa.chunked_array([pc.replace_with_mask(ids.combine_chunks(), odd, spelt)])
        cells.reject("bug_id", matching(ids, r"(?i)|#\D.*|-?inf(inity)?"), "is not an id")
        rounded = matching(ids, r"\d([.,]\d+)?[eE]\+\d+")
        cells.reject("bug_id", rounded, "may have been rounded by a spreadsheet")
    return ids


def _check_times(cells: Cells, times: dict[str, Times]) -> None:
    cells.reject("opened_at", np.isnat(times["opened_at"]), "is not a date")
    # One mistyped year would stretch every series of its product over decades of empty weeks.
    tomorrow = np.datetime64(datetime.now(UTC).replace(tzinfo=None)) + _DAY
    for role, time in times.items():
        cells.reject(role, time > tomorrow, "lies in the future")
    cells.reject("opened_at", times["opened_at"] < np.datetime64("1970-01-03"), "is too early")


def _products(cells: Cells, chosen: str | None, default: str) -> tuple[pa.Array, NDArray[np.bool_]]:
    """Each row's product, and whether the row is wanted."""
    wanted = np.ones(len(cells.numbers), bool)
    product = words.name(chosen or "")
    found = unified(respelt(cells.columns.get("product", joined([])), words.name))
    names = found.dictionary.to_pylist()
    if not names or (product and len(names) == 1):
        if not product:
            log.info("It names no product, so %s is used; see --product.", quoted(default))
        first = np.zeros(len(wanted), np.int8)
        return pa.DictionaryArray.from_arrays(first, [product or default]), wanted
    cells.reject("product", found.is_null().to_numpy(zero_copy_only=False), "is no name")
    if product:
        same = [name for name in names if name.casefold() == product.casefold()]
        if not same:
            raise FaultcastError(
                f"it has no product {quoted(product)}, only {', '.join(map(quoted, names[:30]))}. "
                "Choose one of them, or add --column product= to give all its bugs this name."
            )
        wanted = pc.is_in(found, pa.array(same)).to_numpy(zero_copy_only=False)
        log.info("Bugs of other products left out: %s.", f"{np.sum(~wanted):,}")
    return found, wanted


def _latest_of_each(
    cells: Cells, ids: pa.ChunkedArray, times: dict[str, Times], wanted: NDArray[np.bool_]
) -> NDArray[np.intp]:
    """The rows to keep: of those with one id, the last changed, or else the last in the file."""
    rows = np.flatnonzero(wanted & ~np.isin(cells.numbers, list(cells.faults)))
    bug = ids.combine_chunks().dictionary_encode().indices.to_numpy()
    changed = times.get("changed_at", times["opened_at"]).astype(np.int64)
    rows = rows[np.lexsort((changed[rows], bug[rows]))]
    superseded = bug[rows][:-1] == bug[rows][1:]
    differs = np.zeros(len(bug), bool)
    differs[rows[:-1]] = superseded & (np.abs(np.diff(times["opened_at"][rows])) > _DAY)
    cells.reject("bug_id", differs, "is also the id of a bug that was opened on another day")
    if repeats := int(superseded.sum() - differs.sum()):
        log.info("Rows that repeat a bug, whose latest state is kept: %s.", f"{repeats:,}")
    return np.sort(np.delete(rows, np.flatnonzero(superseded)))


def _settle_faults(cells: Cells, skip: bool, usable: int) -> None:
    if not cells.faults:
        return
    count = f"{len(cells.faults):,} bad {cells.unit}{'s' * (len(cells.faults) > 1)}"
    if skip and usable:
        log.warning("Left out %s:", count)
        for line in cells.describe_faults().splitlines():
            log.warning("%s", line)
        return
    remedy = "or give --skip-bad-rows to import the rest" if usable else "or check --column"
    raise FaultcastError(f"it has {count}. Correct the file, {remedy}.\n{cells.describe_faults()}")


def _warn_of_gaps(cells: Cells) -> None:
    if tracker := _USUAL_CAPS.get(len(np.union1d(cells.numbers, list(cells.faults)))):
        log.warning(
            "The export has exactly %s rows, where %s cuts a search short without saying so. "
            "Export the rest by date range and import that too.",
            f"{len(cells.numbers):,}",
            tracker,
        )
    if not cells.names.keys() & {"resolution", "duplicate_of"}:
        log.warning("The export has no resolutions, so duplicates and invalid bugs may count.")
    for role in sorted(cells.stored_as_numbers & {"version", "milestone"}):
        log.warning(
            "Column %s is stored as numbers, in which 1.10 has become 1.1 and 2.0 has become 2. "
            "If you have such releases, import the tracker's own CSV.",
            quoted(cells.names[role]),
        )
