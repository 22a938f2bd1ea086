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

from faultcast.connectors.files.bugs.advice import how_to_add_opening_date
from faultcast.connectors.files.bugs.attributes import described
from faultcast.connectors.files.bugs.saved_answers import SavedAnswers
from faultcast.connectors.files.cells import Cells, joined, matching, respelt
from faultcast.connectors.files.formats.table import read_table, reading
from faultcast.connectors.files.roles import Roles, quoted
from faultcast.connectors.files.values import names
from faultcast.connectors.files.values.dates import Times, read_times
from faultcast.connectors.files.values.spellings import Spellings
from faultcast.connectors.files.values.zones import named_zone
from faultcast.connectors.vocabulary.lists import data, plain
from faultcast.errors import FaultcastError

log = logging.getLogger(__name__)

_HEADERS = {role: ",".join(usual.values()) for role, usual in data("headers").items()}
_LISTS = ("component", "version", "fix_version", "labels")
# Read only to tell rows apart, and never stored.
_AIDS = ("issue_id", "pull_request", "url")
_JIRA_KEY = r"[A-Z][A-Z0-9_]*-\d+"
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
    roles = Roles(_HEADERS, options.columns, _LISTS)
    zone = named_zone(options.timezone) if options.timezone else None
    answers, spellings = SavedAnswers(), Spellings()
    with reading(path):
        cells = read_table(
            path, roles, encoding=options.encoding, sheet=options.sheet, rewrite=answers.rewrite
        )
        _check_columns(cells)
        for role, text in cells.columns.items():
            if role not in _AIDS:
                cells.reject(role, matching(text, _SPREADSHEET_ERROR), "is a spreadsheet's error")
        times = read_times(cells, [r for r in _TIMES if r in cells.names], zone, options.day_first)
        ids = _ids(cells)
        _check_times(cells, times)
        products, wanted = _products(cells, options.product, default_product, spellings)
        is_pull_request = _pull_requests(cells, ids)
        answers.pull_requests += int(is_pull_request.sum())
        answers.report()
        identity = {"bug_id": ids} if "bug_id" in roles.chosen else _identity(cells, ids)
        rows = _latest_of_each(
            cells, identity["bug_id"], products, times, wanted & ~is_pull_request
        )
        _settle_faults(cells, options.skip_bad_rows, len(rows))
        if not len(rows):
            raise FaultcastError("it holds only pull requests. Export the issues.")
        _warn_of_gaps(cells)
        _warn_of_early_closings(cells, times, rows)
        columns = identity | {"product": products} | described(cells, times, products, spellings)
        spellings.report()
    bugs = pa.table(columns)
    return bugs if len(rows) == len(bugs) else bugs.take(rows)


def _check_columns(cells: Cells) -> None:
    if "opened_at" not in cells.names:
        remedy = how_to_add_opening_date(cells.header)
        raise cells.lacks("the date on which each bug was opened", remedy)
    if not len(cells.numbers):
        faults = f"\n{cells.describe_faults()}" if cells.faults else ""
        raise FaultcastError(f"it has a header but no bugs. Check the search and export.{faults}")
    renamed = [
        f"{role}={quoted(name)}"
        for role, name in cells.names.items()
        if plain(name) != plain(role) and role not in _AIDS
    ]
    if renamed:
        log.info("Columns: %s.", ", ".join(renamed))


def _ids(cells: Cells) -> pa.ChunkedArray:
    """Each row's id without a spreadsheet's marks, or its number in a file that has no ids."""
    if "bug_id" not in cells.names:
        log.warning(
            "No column gives each bug's id, so its row stands for it. Importing another export "
            "under this --source would mix bugs up: use a new one. If there are ids, name them "
            "with --column bug_id=HEADER."
        )
        return joined([pa.array([f"row-{number}" for number in cells.numbers])])
    ids = cells.columns["bug_id"]
    odd = ~matching(ids, r"([A-Z]+-)?\d+")
    if odd.any():
        spelt = respelt(ids.filter(odd), names.number_as_name).dictionary_decode().fill_null("")
        ids = pa.chunked_array([pc.replace_with_mask(ids.combine_chunks(), odd, spelt)])
        cells.reject("bug_id", matching(ids, r"(?i)|#\D.*|-?inf(inity)?"), "is not an id")
        rounded = matching(ids, r"\d([.,]\d+)?[eE]\+\d+")
        cells.reject("bug_id", rounded, "may have been rounded by a spreadsheet")
    return ids


def _identity(cells: Cells, ids: pa.ChunkedArray) -> dict[str, pa.ChunkedArray]:
    """`bug_id`, and Jira's `bug_key`. A move changes an issue's key, so its number is the id."""
    if "issue_id" in cells.names and matching(ids, f"(?i){_JIRA_KEY}|").all():
        numbers = joined([respelt(cells.columns["issue_id"], names.number_as_name).cast("string")])
        is_number = matching(numbers.fill_null(""), r"\d+")
        if is_number.any():
            return {"bug_id": pc.if_else(is_number, numbers, ids), "bug_key": ids}
    return {"bug_id": ids}


def _pull_requests(cells: Cells, ids: pa.ChunkedArray) -> NDArray[np.bool_]:
    """The rows that are pull requests. A link to one with another number is only a bug's fix."""
    found = np.zeros(len(ids), bool)
    for role in cells.names.keys() & {"pull_request", "url"}:
        text = cells.columns[role]
        link = pc.extract_regex(text, r"/(?:pulls?|merge_requests)/(?P<number>\d+)")
        is_own = pc.equal(pc.struct_field(link, "number"), ids).fill_null(False)
        found |= is_own.to_numpy(zero_copy_only=False)
    header = plain(cells.names.get("pull_request", ""))
    if header.startswith("is"):
        found |= matching(cells.columns["pull_request"], "(?i)true|yes|1")
    elif header.endswith("url"):  # GitHub's own field, which an issue never has
        found |= matching(cells.columns["pull_request"], "https?:.*")
    elif header:
        found |= matching(cells.columns["pull_request"], "(?i)true")
    return found


def _check_times(cells: Cells, times: dict[str, Times]) -> None:
    cells.reject("opened_at", np.isnat(times["opened_at"]), "is not a date")
    # One mistyped year would stretch every series of its product over decades of empty weeks.
    tomorrow = np.datetime64(datetime.now(UTC).replace(tzinfo=None)) + _DAY
    for role, time in times.items():
        cells.reject(role, time > tomorrow, "lies in the future")
    cells.reject("opened_at", times["opened_at"] < np.datetime64("1970-01-03"), "is too early")


def _products(
    cells: Cells, chosen: str | None, default: str, spellings: Spellings
) -> tuple[pa.Array, NDArray[np.bool_]]:
    """Each row's product, and whether the row is wanted."""
    wanted = np.ones(len(cells.numbers), bool)
    product = names.name(chosen or "")
    found = spellings.unified(respelt(cells.columns.get("product", joined([])), names.name))
    known = found.dictionary.to_pylist()
    if not known or (product and len(known) == 1):
        if not product:
            log.info("It names no product, so %s is used; see --product.", quoted(default))
        first = np.zeros(len(wanted), np.int8)
        return pa.DictionaryArray.from_arrays(first, [product or default]), wanted
    cells.reject("product", found.is_null().to_numpy(zero_copy_only=False), "is no name")
    if product:
        same = [name for name in known if name.casefold() == product.casefold()]
        if not same:
            raise FaultcastError(
                f"it has no product {quoted(product)}, only {', '.join(map(quoted, known[:30]))}. "
                "Choose one of them, or add --column product= to give all its bugs this name."
            )
        wanted = pc.is_in(found, pa.array(same)).to_numpy(zero_copy_only=False)
        log.info("Bugs of other products left out: %s.", f"{np.sum(~wanted):,}")
    return found, wanted


def _latest_of_each(
    cells: Cells,
    ids: pa.ChunkedArray,
    products: pa.Array,
    times: dict[str, Times],
    wanted: NDArray[np.bool_],
) -> NDArray[np.intp]:
    """The rows to keep: of those of one bug, the last changed, or else the last in the file.

    Rows with one id and one opening day are one bug, even if it was moved to another product.
    Two products may each have a bug of their own under one id, but one product may not.
    """
    rows = np.flatnonzero(wanted & ~np.isin(cells.numbers, list(cells.faults)))
    id_code = ids.combine_chunks().dictionary_encode().indices.to_numpy()
    opened = times["opened_at"]
    rows = rows[np.lexsort((opened[rows], id_code[rows]))]
    starts_a_bug = np.ones(len(rows), bool)
    starts_a_bug[1:] = (np.diff(id_code[rows]) != 0) | (np.diff(opened[rows]) > _DAY)
    bug = np.cumsum(starts_a_bug)
    changed = times.get("changed_at", opened).astype(np.int64)
    latest = _last_of_each(rows, bug, changed)
    if repeats := len(rows) - len(latest):
        log.info("Rows that repeat a bug, whose latest state is kept: %s.", f"{repeats:,}")
    product_code = products.indices.cast(pa.int64()).fill_null(0).to_numpy()
    place = product_code * len(ids) + id_code
    kept = _last_of_each(latest, place[latest], changed)
    clashes = np.zeros(len(ids), bool)
    clashes[np.setdiff1d(latest, kept)] = True
    cells.reject("bug_id", clashes, "is also the id of a bug that was opened on another day")
    return np.sort(kept)


def _last_of_each(
    rows: NDArray[np.intp], groups: NDArray[np.int64], changed: NDArray[np.int64]
) -> NDArray[np.intp]:
    """Of each group's rows, the one that changed last. `groups` is in the order of `rows`."""
    order = np.lexsort((rows, changed[rows], groups))
    is_last = np.ones(len(rows), bool)
    is_last[:-1] = np.diff(groups[order]) != 0
    return rows[order][is_last]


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
    if cells.shortfall:
        log.warning(
            "The file is only part of a search: it holds %s bugs, so counts will be too low. "
            "Save the other pages and import them too.",
            cells.shortfall,
        )
    if not cells.names.keys() & {"resolution", "reason", "duplicate_of"}:
        log.warning(
            "The export has no resolutions, so duplicates and invalid bugs count unless a status "
            "or a label says what they are."
        )
    for role in sorted(cells.stored_as_numbers & {"version", "fix_version", "milestone"}):
        log.warning(
            "Column %s is stored as numbers, in which 1.10 has become 1.1 and 2.0 has become 2. "
            "If you have such releases, import the tracker's own CSV.",
            quoted(cells.names[role]),
        )


def _warn_of_early_closings(cells: Cells, times: dict[str, Times], rows: NDArray[np.intp]) -> None:
    """Within a day, it may be no more than a date without its time, or another zone."""
    if "resolved_at" not in times:
        return
    early = rows[times["resolved_at"][rows] < times["opened_at"][rows] - _DAY]
    if len(early):
        log.warning(
            "Bugs that were resolved before they were opened: %s, such as %s. They count as "
            "faults as usual, but their work falls in the wrong weeks. Check the two columns.",
            *(f"{len(early):,}", cells.cite("resolved_at", early[0])),
        )
