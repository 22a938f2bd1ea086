"""Reads the days on which versions were released."""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date
from pathlib import Path
from typing import TextIO

import numpy as np
import pyarrow.compute as pc

from faultcast.connectors.files import limits
from faultcast.connectors.files.cells import Cells, matching
from faultcast.connectors.files.formats.documents import JSON_START, documents_in
from faultcast.connectors.files.formats.grid import collect
from faultcast.connectors.files.formats.table import read_table, reading
from faultcast.connectors.files.roles import Roles, quoted
from faultcast.connectors.files.values.dates import read_times
from faultcast.connectors.releases.changelog import dates_in_changelog
from faultcast.connectors.releases.json_lists import Entry, dates_in_json
from faultcast.connectors.releases.tags import tag_dates
from faultcast.errors import FaultcastError
from faultcast.models.versions import parse_version

log = logging.getLogger(__name__)

_ROLES = {
    "version": "tag_name, tag, name, release, version name, fix version, milestone, title",
    "released_on": "release date, released at, date released, published at, date",
    "product": "project, project key",
    "is_released": "released",
    "due_on": "due, due date, due at, date targeted, target date, planned date, planned on",
    "supported_until": "support ends on",
}
_FLAG = "(?i)|true|false|yes|no"
_NO_DATES = "no row has both a version and a date, as in `2.4.1,2024-05-01`."
_REMEDY = (
    "Name the columns `version` and `released_on`. "
    "In a changelog, head each release as in `## 2.4.1 - 2024-05-01`."
)


@dataclass(frozen=True)
class ReleaseDate:
    """The day on which a version shipped.

    `product` is None where the date holds for every product. With `is_due` the day is a plan.
    With `is_promise` it is the declared end of the version's support, and `promised_on` is the day
    of the release that this was declared with, if any.
    """

    version: str
    released_on: date
    product: str | None = None
    is_due: bool = False
    is_promise: bool = False
    promised_on: date | None = None


def read_release_dates(path: Path) -> list[ReleaseDate]:
    """The dates in a file, or of the tags of the git clone that `path` is the folder of."""
    return [row for row in read_dates(path) if not (row.is_due or row.is_promise)]


def read_dates(path: Path, *, warns: bool = True) -> list[ReleaseDate]:
    """As `read_release_dates`, with the days on which versions are due, or their support ends."""
    if path.is_dir():
        return [ReleaseDate(tag, day) for tag, day in tag_dates(path).items()]
    with reading(path):
        return _read_file(path, warns)


def dates_of_product(
    dates: list[ReleaseDate], product: str, *, due: bool = False
) -> dict[str, date]:
    """The dates that hold for a product, by version. Its own rows beat those for every product."""
    wanted = (row for row in dates if row.is_due == due and not row.is_promise)
    latest_first = sorted(wanted, key=lambda row: row.released_on, reverse=True)
    general = {row.version: row.released_on for row in latest_first if row.product is None}
    own = {
        row.version: row.released_on
        for row in latest_first
        if row.product and row.product.casefold() == product.casefold()
    }
    return general | own


def promises_of_product(dates: list[ReleaseDate], product: str) -> list[ReleaseDate]:
    """The promises that hold for a product. Of two that disagree, the later in the list stands:
    its own beat those for every product, and a later release's an earlier one's."""
    wanted = (
        row
        for row in dates
        if row.is_promise and (row.product or product).casefold() == product.casefold()
    )
    return sorted(
        wanted, key=lambda row: (bool(row.product), row.promised_on or date.max, row.released_on)
    )


def warn_if_for_other_products(dates: list[ReleaseDate], products: Sequence[str]) -> None:
    """Warns if none of the dates holds for any of these products, as when a name is misspelt."""
    held = {product.casefold() for product in products}
    others = [row.product for row in dates if row.product and row.product.casefold() not in held]
    if others and products and len(others) == len(dates):
        log.warning(
            "No release date is used: they are for other products, such as %s, than the bugs', "
            "such as %s. Spell the dates' `product` as the bugs do, or leave that column out.",
            *(quoted(others[0]), quoted(products[0])),
        )


def _read_file(path: Path, warns: bool) -> list[ReleaseDate]:
    """The release dates in a file.

    A version without a date is left out. One whose `released` is false, as in Jira's list, is due.
    """
    cells = read_table(path, Roles(_ROLES), read_first=_read_if_no_table)
    if "version" not in cells.columns:
        raise cells.lacks("the version", _REMEDY)
    # A column named `released` holds the dates, unless another one does.
    date_role = "released_on" if "released_on" in cells.columns else "is_released"
    time_roles = [role for role in (date_role, "due_on") if role in cells.columns]
    if time_roles == ["is_released", "due_on"] and matching(cells.columns[date_role], _FLAG).all():
        time_roles = ["due_on"]
    if not time_roles:
        raise cells.lacks("the day of the release", _REMEDY)
    if "supported_until" in cells.columns:
        # Lists such as endoflife.date's write `false` or `true` where they know no day.
        ends = cells.columns["supported_until"]
        cells.columns["supported_until"] = pc.if_else(matching(ends, _FLAG), "", ends)
        time_roles.append("supported_until")
    if not len(cells.numbers):
        raise FaultcastError(_NO_DATES)
    times = read_times(cells, time_roles, UTC, None, "Write the dates as 2024-01-31.")
    no_times = np.full(len(cells.numbers), np.datetime64("NaT", "s"))
    days, due_days, last_days = (
        times.get(role, no_times).astype("datetime64[D]").tolist()
        for role in (date_role, "due_on", "supported_until")
    )
    # A changelog is written for people, and a slip in an old entry is there to stay.
    if cells.bad_rows and cells.unit == "line" and any(days):
        for line in cells.describe_bad_rows().splitlines() if warns else ():
            log.warning("Left out of the release dates: %s.", line.strip())
    elif cells.bad_rows:
        raise FaultcastError(f"some rows are wrong. Correct them:\n{cells.describe_bad_rows()}")

    def texts(role: str) -> list[str]:
        return cells.columns[role].to_pylist() if role in cells.columns else [""] * len(days)

    rows = zip(
        texts("version"), days, due_days, texts("product"), texts("is_released"), strict=True
    )
    shipped, due = {}, []
    for index, (version, day, due_day, product, is_released) in enumerate(rows):
        if day and is_released.lower() not in ("false", "no"):
            shipped[index] = ReleaseDate(version, day, product or None)
        elif (due_day or day) and is_released.lower() not in ("true", "yes"):
            due.append(ReleaseDate(version, due_day or day, product or None, is_due=True))
    promises = [
        ReleaseDate(version, last_day, product or None, is_promise=True, promised_on=day)
        for version, day, last_day, product in zip(
            texts("version"), days, last_days, texts("product"), strict=True
        )
        if last_day
    ]
    dates = [row for row in (*shipped.values(), *due, *promises) if row.version]
    if not dates:
        raise FaultcastError(_NO_DATES)
    unnumbered = [index for index, row in shipped.items() if not parse_version(row.version)]
    if unnumbered and warns:
        log.warning(
            "Release dates whose version has no number: %s, such as %s. They count only for a "
            "product whose releases go by code names.",
            *(f"{len(unnumbered):,}", cells.cite("version", unnumbered[0])),
        )
    return dates


def _read_if_no_table(text: TextIO) -> Cells | None:
    """The dates in JSON that is no list of rows, or in a changelog."""
    start = text.read(4096)
    text.seek(0)
    # A changelog may start with a version in brackets, which is JSON too.
    if (json := JSON_START.match(start)) and not json[0].rstrip("]")[-1].isdigit():
        return _as_cells(dates_in_json(documents_in(text)), "entry")
    if _has_header(text):
        return None
    text.seek(0)
    return _as_cells(dates_in_changelog(text), "line")


def _has_header(text: TextIO) -> bool:
    """Whether the first row names the version, or a row above all releases names its date too."""
    roles = Roles(_ROLES)
    head = [text.readline(limits.LIST_CHARACTERS) for _ in range(limits.ROWS_ABOVE_HEADER + 1)]
    for number, line in enumerate(head):
        cells = re.split(r"[,;|\t]", line)
        found = roles.match(cells if cells[1:] else line.split(maxsplit=2))
        if number == 0 and "version" in found and cells[1:] and not re.search(r"\d", line):
            return True
        names_both = "version" in found and found.keys() & {"released_on", "is_released", "due_on"}
        if names_both and not re.search(r"\d\.\d|^\s*[-*#]", line):
            return not any(line.startswith("##") and "." in line for line in head[:number])
    return False


def _as_cells(entries: list[Entry], unit: str) -> Cells | None:
    if not entries:
        return None
    names = {"version": "version", "released_on": "date", "product": "product"}
    names["supported_until"] = "eol"
    rows = (
        (row.number, (row.version, row.day, row.product, row.supported_until)) for row in entries
    )
    columns, numbers = collect(rows, names, lists=())
    return Cells(list(names.values()), names, columns, np.array(numbers, np.int64), unit)
