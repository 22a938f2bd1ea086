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
    "version": "name, release, tag, tag_name, version name, fix version, milestone, title",
    "released_on": "release date, released at, date released, published at, date, released",
    "product": "project, project key",
}


@dataclass(frozen=True)
class ReleaseDate:
    """`product` is None where the date holds for every product."""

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
    """A version without a date has not been released, and is left out."""
    cells = read_table(path, Roles(_ROLES))
    for role, what in (("version", "the version"), ("released_on", "the day of the release")):
        if role not in cells.columns:
            raise cells.lacks(what, "Name the columns `version` and `released_on`.")
    days = read_times(cells, ["released_on"], UTC, None)["released_on"].astype("datetime64[D]")
    if cells.faults:
        raise FaultcastError(f"some rows are wrong. Correct them:\n{cells.describe_faults()}")
    versions = cells.columns["version"].to_pylist()
    products = [""] * len(versions)
    if "product" in cells.columns:
        products = cells.columns["product"].to_pylist()
    dates = [
        ReleaseDate(version, day, product or None)
        for version, day, product in zip(versions, days.tolist(), products, strict=True)
        if version and day
    ]
    if not dates:
        raise FaultcastError("no row has both a version and a date, as in `2.4.1,2024-05-01`.")
    return dates
