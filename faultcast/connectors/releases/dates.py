"""Reads the days on which versions were released."""

import logging
import re
from dataclasses import dataclass
from datetime import UTC, date
from pathlib import Path
from typing import TextIO

import numpy as np

from faultcast.connectors.files import limits
from faultcast.connectors.files.cells import Cells
from faultcast.connectors.files.formats.documents import JSON_START, documents_in
from faultcast.connectors.files.formats.grid import collect
from faultcast.connectors.files.formats.table import read_table, reading
from faultcast.connectors.files.roles import Roles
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
}
_NO_DATES = "no row has both a version and a date, as in `2.4.1,2024-05-01`."
_REMEDY = (
    "Name the columns `version` and `released_on`. "
    "In a changelog, head each release as in `## 2.4.1 - 2024-05-01`."
)


@dataclass(frozen=True)
class ReleaseDate:
    """The day on which a version shipped.

    `product` is None where the date holds for every product.
    """

    version: str
    released_on: date
    product: str | None = None


def read_release_dates(path: Path) -> list[ReleaseDate]:
    """The dates in a file, or of the tags of the git clone that `path` is the folder of."""
    if path.is_dir():
        return [ReleaseDate(tag, day) for tag, day in tag_dates(path).items()]
    with reading(path):
        return _read_file(path)


def dates_of_product(dates: list[ReleaseDate], product: str) -> dict[str, date]:
    """The dates that hold for a product, by version. Its own rows beat those for every product."""
    latest_first = sorted(dates, key=lambda row: row.released_on, reverse=True)
    general = {row.version: row.released_on for row in latest_first if row.product is None}
    own = {
        row.version: row.released_on
        for row in latest_first
        if row.product and row.product.casefold() == product.casefold()
    }
    return general | own


def _read_file(path: Path) -> list[ReleaseDate]:
    """The release dates in a file.

    A version without a date, or whose `released` is false as in Jira's list, is left out.
    """
    cells = read_table(path, Roles(_ROLES), read_first=_read_if_no_table)
    if "version" not in cells.columns:
        raise cells.lacks("the version", _REMEDY)
    # A column named `released` holds the dates, unless another one does.
    date_role = "released_on" if "released_on" in cells.columns else "is_released"
    if date_role not in cells.columns:
        raise cells.lacks("the day of the release", _REMEDY)
    if not len(cells.numbers):
        raise FaultcastError(_NO_DATES)
    times = read_times(cells, [date_role], UTC, None, "Write the dates as 2024-01-31.")
    days = times[date_role].astype("datetime64[D]").tolist()
    # A changelog is written for people, and a slip in an old entry is there to stay.
    if cells.bad_rows and cells.unit == "line" and any(days):
        for line in cells.describe_bad_rows().splitlines():
            log.warning("Left out of the release dates: %s.", line.strip())
    elif cells.bad_rows:
        raise FaultcastError(f"some rows are wrong. Correct them:\n{cells.describe_bad_rows()}")

    def texts(role: str) -> list[str]:
        return cells.columns[role].to_pylist() if role in cells.columns else [""] * len(days)

    rows = zip(texts("version"), days, texts("product"), texts("is_released"), strict=True)
    shipped = {
        index: ReleaseDate(version, day, product or None)
        for index, (version, day, product, is_released) in enumerate(rows)
        if day and is_released.lower() not in ("false", "no")
    }
    dates = [row for row in shipped.values() if row.version]
    if not dates:
        raise FaultcastError(_NO_DATES)
    if unnumbered := [index for index, row in shipped.items() if not parse_version(row.version)]:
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
        names_both = "version" in found and found.keys() & {"released_on", "is_released"}
        if names_both and not re.search(r"\d\.\d|^\s*[-*#]", line):
            return not any(line.startswith("##") and "." in line for line in head[:number])
    return False


def _as_cells(entries: list[Entry], unit: str) -> Cells | None:
    if not entries:
        return None
    names = {"version": "version", "released_on": "date", "product": "product"}
    rows = ((entry.number, (entry.version, entry.day, entry.product)) for entry in entries)
    columns, numbers = collect(rows, names, lists=())
    return Cells(list(names.values()), names, columns, np.array(numbers, np.int64), unit)
