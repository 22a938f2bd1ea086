"""Gathers the release dates of each product, and the date windows that they start."""

import logging
from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from typing import Literal

from faultcast.config import Config
from faultcast.config.rules import ReleaseRules
from faultcast.connectors.releases.dates import ReleaseDate, dates_of_product, read_release_dates
from faultcast.models.releases.grouping import Naming
from faultcast.tasks.series.placing import place_release
from faultcast.warehouse.views import Connection

log = logging.getLogger(__name__)

Product = tuple[str, str]


@dataclass(frozen=True, order=True)
class Start:
    """The day from which a release's age is counted, where that is not left to its faults."""

    day: date
    basis: Literal["configured", "tracker"]


Starts = dict[Product, dict[str, Start]]
ReleaseDates = dict[Product, dict[str, date]]


def configured_dates(config: Config) -> dict[str, list[ReleaseDate]]:
    """What the key `release_dates` of each source gives."""
    return {
        source: read_release_dates(rules.release_dates)
        for source, rules in config.sources.items()
        if rules.release_dates
    }


def release_dates(
    con: Connection, config: Config, configured: dict[str, list[ReleaseDate]]
) -> ReleaseDates:
    """Every product's dates by release. `release_dates` beats the tracker and `--releases`."""
    stored: ReleaseDates = defaultdict(dict)
    rows = con.execute("select source, product, release, released_on from release_dates").fetchall()
    for source, product, version, day in rows:
        stored[source, product][version] = day
    products = con.execute("select distinct source, product from raw_bugs order by all").fetchall()
    dates: ReleaseDates = {}
    for source, product in products:
        rules = config.release_rules(source)
        preferred = _by_release(dates_of_product(configured.get(source, []), product), rules)
        dates[source, product] = _by_release(stored[source, product], rules) | preferred
    return dates


def given_starts(config: Config, dates: ReleaseDates) -> Starts:
    """The starts set by the key `releases`, or else those of the windows that the dates cut.

    A release date starts nothing but a window: faults are reported before their release ships.
    """
    starts: Starts = {}
    for (source, product), dated in dates.items():
        rules = config.release_rules(source)
        given = {name: Start(day, "configured") for name, day in rules.releases.items()}
        if rules.release_by == "window" and not given:
            given = _first_of_each_line(product, dated, rules)
            if not given:
                log.warning(
                    "%s has no release dates to cut windows by: set `releases` or `release_dates` "
                    "in [sources.%s].",
                    *(product, source),
                )
        starts[source, product] = given
    return starts


def _by_release(by_version: dict[str, date], rules: ReleaseRules) -> dict[str, date]:
    """Where `release_patterns` makes one release of several versions, the earliest day counts."""
    dates: dict[str, date] = {}
    for version, day in sorted(by_version.items(), key=lambda item: (item[1], item[0])):
        dates.setdefault(rules.release_of(version), day)
    return dates


def _first_of_each_line(
    product: str, dates: dict[str, date], rules: ReleaseRules
) -> dict[str, Start]:
    """A window starts with a line's first final release. A patch, a pre-release, a side tool and
    a late release of an old line start none."""
    naming = Naming(product, dict.fromkeys(dates, 1))
    places = {name: place_release(name, naming, rules) for name in dates}
    own = {name: place for name, place in places.items() if place and place.family is None}
    finals = {
        name: place
        for name, place in own.items()
        if place.version is None or not place.version.is_prerelease
    }
    candidates = finals or own
    starts: dict[str, Start] = {}
    started_lines = set()
    newest_numbers: tuple[int, ...] = ()
    for name in sorted(candidates, key=lambda name: (dates[name], name)):
        place = candidates[name]
        is_patch_of_old_line = (
            place.version is not None
            and any(place.version.numbers[2:])
            and place.version.numbers < newest_numbers
        )
        if place.line in started_lines or is_patch_of_old_line:
            continue
        starts[name] = Start(dates[name], "tracker")
        started_lines.add(place.line)
        newest_numbers = place.version.numbers if place.version else ()
    return starts
