"""Release dates in JSON that is no list of rows: a map of versions, or endoflife.date's cycles."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from faultcast.connectors.files.formats.records import text_of
from faultcast.connectors.vocabulary.lists import plain
from faultcast.models.versions import parse_version

# Where a map lies in a larger document, as in the answers of package registries.
_HOLDERS = ("time", "releases", "versions", "dates")
_DAYS = ("releasedate", "releasedon", "releasedat", "date", "released", "uploadtime")
# npm's map also says when the package was made and changed.
_NO_VERSIONS = ("created", "modified", "unpublished")

_Row = tuple[str, str, str, str]


class Entry(NamedTuple):
    """A version and its day as a file spells them, and its line or place in the file."""

    number: int
    version: str
    day: str
    product: str = ""
    supported_until: str = ""


def dates_in_json(documents: Iterable[Any]) -> list[Entry]:
    """The entries of the documents, or none if they are of another layout."""
    rows = (row for each in documents for row in list(_of_cycles(each)) or _of_map(each))
    return [Entry(number, *row) for number, row in enumerate(rows, 1)]


def _of_cycles(document: Any) -> Iterator[_Row]:
    """The first and the latest release of each cycle, which are all that endoflife.date lists."""
    if isinstance(document, list):  # its first API
        for cycle in _objects(document):
            if "cycle" in cycle:
                days = cycle.get("releaseDate"), cycle.get("latestReleaseDate"), cycle.get("eol")
                yield from _of_cycle(cycle["cycle"], cycle.get("latest"), *days)
    elif isinstance(document, dict):  # v1, with one cycle, one product or several
        results = _objects(document.get("result"))
        for result in results:
            product = text_of(result.get("name")) if results[1:] and "releases" in result else ""
            for cycle in _objects(result.get("releases", result)):
                latest = next(iter(_objects(cycle.get("latest"))), {})
                days = cycle.get("releaseDate"), latest.get("date"), cycle.get("eolFrom")
                yield from _of_cycle(cycle.get("name"), latest.get("name"), *days, product)


def _of_cycle(
    name: Any, latest: Any, first_day: Any, latest_day: Any, last_day: Any, product: str = ""
) -> Iterator[_Row]:
    first, newest = text_of(name), text_of(latest)
    # The cycle 1.1, whose latest release is 1.1.7, began with 1.1.0.
    if further := re.fullmatch(rf"{re.escape(first[:200])}((?:\.\d+)+)", newest):
        first += ".0" * further[1].count(".")
    end = last_day if isinstance(last_day, str) else ""
    for version, day, until in ((first, first_day, end), (newest, latest_day, "")):
        if version and isinstance(day, str):
            yield version, day, product, until


def _of_map(document: Any) -> list[_Row]:
    if not isinstance(document, dict):
        return []
    only_value = list(document.values()) if len(document) == 1 else []
    for held in _objects([*map(document.get, _HOLDERS), document, *only_value]):
        days = {name: _day(value) for name, value in held.items() if name not in _NO_VERSIONS}
        dated = [name for name, day in days.items() if day and parse_version(name)]
        if dated and 2 * len(dated) >= sum(map(bool, days.values())):
            return [(name, day, "", "") for name, day in days.items()]
    return []


def _day(value: Any) -> str:
    """A map's value: a day, an object that has one, or a list of such, as of a release's files."""
    if isinstance(value, str):
        return value
    fields = {plain(name): item for first in _objects(value)[:1] for name, item in first.items()}
    if fields.get("released") is False:
        return ""
    return next((fields[name] for name in _DAYS if isinstance(fields.get(name), str)), "")


def _objects(value: Any) -> list[dict[str, Any]]:
    items = value if isinstance(value, list) else [value]
    return [item for item in items if isinstance(item, dict)]
