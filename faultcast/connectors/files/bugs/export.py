"""A tracker's export as a table of bug records."""

import logging
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from faultcast.connectors.files import limits
from faultcast.connectors.files.bugs.attributes import described
from faultcast.connectors.files.bugs.changelogs import Changelogs
from faultcast.connectors.files.bugs.columns import AIDS, PROSE, bug_roles, settle_columns
from faultcast.connectors.files.bugs.identity import (
    identity_columns,
    latest_of_each,
    pull_request_rows,
    read_ids,
    tell_products_by_links,
)
from faultcast.connectors.files.bugs.naming import titles_and_links
from faultcast.connectors.files.bugs.options import ExportOptions
from faultcast.connectors.files.bugs.passed_over import warn_of_useful_columns
from faultcast.connectors.files.bugs.saved_answers import SavedAnswers
from faultcast.connectors.files.cells import Cells, any_item_matching, joined, respelt
from faultcast.connectors.files.formats.table import read_table, reading
from faultcast.connectors.files.roles import Roles, quoted
from faultcast.connectors.files.values import names
from faultcast.connectors.files.values.dates import Times, read_times
from faultcast.connectors.files.values.spellings import Spellings
from faultcast.connectors.files.values.zones import named_zone
from faultcast.errors import FaultcastError

log = logging.getLogger(__name__)

_VERSIONS = {"version", "fix_version", "milestone"}
_TIMES = ("opened_at", "changed_at", "resolved_at", "cancelled_at", "status_category_changed")
_SPREADSHEET_ERROR = r"#(DIV/0|REF|VALUE|NUM|NULL)!|#NAME\?|#{4,}"
_EXPONENT = r"\d[.,]\d+E[-+]\d\d"
_DAY = np.timedelta64(1, "D")


def read_export(
    path: Path, options: ExportOptions, default_product: str, changelogs: Changelogs | None = None
) -> pa.Table:
    """One row a bug, with those columns of `BugRecord` that the file has, and `is_open`.

    `changelogs` gathers the histories that were saved inside the bugs.
    """
    roles = bug_roles(options.columns)
    zone = named_zone(options.timezone) if options.timezone else None
    answers, spellings = SavedAnswers(changelogs), Spellings()
    with reading(path):
        cells = read_table(
            path, roles, encoding=options.encoding, sheet=options.sheet, rewrite=answers.rewrite
        )
        settle_columns(cells, roles)
        _check_names_in_lists(cells, roles)
        _reject_spreadsheet_damage(cells)
        times = read_times(cells, [r for r in _TIMES if r in cells.names], zone, options.day_first)
        ids = read_ids(cells)
        _check_times(cells, times)
        if "product" not in roles.chosen:
            tell_products_by_links(cells, ids)
        products, wanted = _products(cells, options.product, default_product, spellings)
        is_pull_request = pull_request_rows(cells, ids)
        answers.pull_requests += int(is_pull_request.sum())
        answers.report()
        identity = {"bug_id": ids} if "bug_id" in roles.chosen else identity_columns(cells, ids)
        rows = latest_of_each(cells, identity["bug_id"], products, times, wanted & ~is_pull_request)
        settle_bad_rows(cells, options.skip_bad_rows, len(rows))
        if not len(rows):
            raise FaultcastError("it holds only pull requests. Export the issues.")
        _warn_of_what_is_missing(cells)
        warn_of_useful_columns(cells, roles)
        _warn_of_early_closings(cells, times, rows)
        attributes = described(cells, times, products, spellings, roles.layout(cells.header))
        columns = (
            identity | {"product": products} | attributes | titles_and_links(cells, roles, ids)
        )
        spellings.report()
    bugs = pa.table(columns)
    return bugs if len(rows) == len(bugs) else bugs.take(rows)


def _check_names_in_lists(cells: Cells, roles: Roles) -> None:
    """A list may be longer than a value, but no name in it. A component may hold commas."""
    for role in cells.names.keys() & roles.lists:
        text = cells.columns[role]
        for row in np.flatnonzero(pc.utf8_length(text).to_numpy() > limits.VALUE_CHARACTERS):
            items = names.items(text[int(row)].as_py(), is_joined=role != "component")
            if any(len(item) > limits.VALUE_CHARACTERS for item in items):
                where = f"{cells.unit} {cells.numbers[row]}, column {quoted(cells.names[role])}"
                raise limits.past(
                    limits.VALUE_CHARACTERS, "characters in a value", f"Correct {where}."
                )


def _reject_spreadsheet_damage(cells: Cells) -> None:
    for role, text in cells.columns.items():
        if role not in (*AIDS, *PROSE):
            cells.reject(
                role, any_item_matching(text, _SPREADSHEET_ERROR), "is a spreadsheet's error"
            )
    for role in cells.names.keys() & _VERSIONS:
        is_number = any_item_matching(cells.columns[role], _EXPONENT)
        cells.reject(role, is_number, "is a version that a spreadsheet made into a number")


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
    if found.null_count:
        found = _with_a_product_each(cells, found, known[0] if len(known) == 1 else default)
        known = found.dictionary.to_pylist()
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


def _with_a_product_each(cells: Cells, found: pa.Array, product: str) -> pa.Array:
    """A bug that names no product is a bug all the same."""
    log.warning(
        "Bugs with nothing in column %s, which are put in the product %s: %s. If the column does "
        "not name products, give --column product= to make one product of all.",
        *(quoted(cells.names["product"]), quoted(product), f"{found.null_count:,}"),
    )
    return found.dictionary_decode().fill_null(product).dictionary_encode()


def settle_bad_rows(cells: Cells, skip: bool, usable: int) -> None:
    """Refuses a file with bad rows, or lists them if they are to be skipped."""
    if not cells.bad_rows:
        return
    unit = cells.unit if len(cells.bad_rows) == 1 else f"{cells.unit}s"
    count = f"{len(cells.bad_rows):,} bad {unit}"
    if skip and usable:
        log.warning("Left out %s:", count)
        for line in cells.describe_bad_rows().splitlines():
            log.warning("%s", line)
        return
    remedy = "or give --skip-bad-rows to import the rest" if usable else "or check --column"
    raise FaultcastError(
        f"it has {count}. Correct the file, {remedy}.\n{cells.describe_bad_rows()}"
    )


def _warn_of_what_is_missing(cells: Cells) -> None:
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
    for role in sorted(cells.stored_as_numbers & _VERSIONS):
        log.warning(
            "Column %s is stored as numbers, in which 1.10 has become 1.1 and 2.0 has become 2. "
            "If you have such releases, import the tracker's own CSV.",
            quoted(cells.names[role]),
        )


def _warn_of_early_closings(cells: Cells, times: dict[str, Times], rows: NDArray[np.intp]) -> None:
    """Warns of bugs resolved before their opening.

    Within a day, it may be no more than a date without its time, or another zone.
    """
    if "resolved_at" not in times:
        return
    early = rows[times["resolved_at"][rows] < times["opened_at"][rows] - _DAY]
    if len(early):
        log.warning(
            "Bugs that were resolved before they were opened: %s, such as %s. They count as "
            "faults as usual, but their work falls in the wrong weeks. Check the two columns.",
            *(f"{len(early):,}", cells.cite("resolved_at", early[0])),
        )
