"""Reads the days on which versions were released."""

from dataclasses import dataclass
from datetime import UTC, date
from pathlib import Path

from faultcast.connectors.files.formats.table import read_table, reading
from faultcast.connectors.files.roles import Roles
from faultcast.connectors.files.values.dates import read_times
from faultcast.connectors.releases.tags import tag_dates
from faultcast.errors import FaultcastError

_ROLES = {
    "version": "tag_name, tag, name, release, version name, fix version, milestone, title",
    "released_on": "release date, released at, date released, published at, date",
    "product": "project, project key",
    "is_released": "released",
}
_NO_DATES = "no row has both a version and a date, as in `2.4.1,2024-05-01`."
_REMEDY = "Name the columns `version` and `released_on`."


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
    cells = read_table(path, Roles(_ROLES))
    if "version" not in cells.columns:
        raise cells.lacks("the version", _REMEDY)
    # A column named `released` holds the dates, unless another one does.
    date_role = "released_on" if "released_on" in cells.columns else "is_released"
    if date_role not in cells.columns:
        raise cells.lacks("the day of the release", _REMEDY)
    if not len(cells.numbers):
        raise FaultcastError(_NO_DATES)
    days = read_times(cells, [date_role], UTC, None)[date_role].astype("datetime64[D]").tolist()
    if cells.bad_rows:
        raise FaultcastError(f"some rows are wrong. Correct them:\n{cells.describe_bad_rows()}")

    def texts(role: str) -> list[str]:
        return cells.columns[role].to_pylist() if role in cells.columns else [""] * len(days)

    rows = zip(texts("version"), days, texts("product"), texts("is_released"), strict=True)
    dates = [
        ReleaseDate(version, day, product or None)
        for version, day, product, is_released in rows
        if version and day and is_released.lower() not in ("false", "no")
    ]
    if not dates:
        raise FaultcastError(_NO_DATES)
    return dates
