"""Gathers each product's release dates, and the days on which its releases are said to start."""

import logging
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from faultcast.config import Config
from faultcast.config.rules import ReleaseRules
from faultcast.connectors.releases.dates import dates_of_product, read_release_dates
from faultcast.connectors.releases.rolling import is_rolling
from faultcast.tasks.series.placing import naming_of
from faultcast.tasks.series.windows import window_starts
from faultcast.warehouse.views import Connection

log = logging.getLogger(__name__)

ProductKey = tuple[str, str]

# Left to itself, a product with dates goes by windows if fewer of its bugs name a release.
_LEAST_SHARE_WITH_A_VERSION = 0.1


@dataclass(frozen=True)
class Start:
    """The day from which a release's age is counted, where that is not left to its faults."""

    day: date
    basis: Literal["configured", "tracker"]


@dataclass(frozen=True)
class Dates:
    """A product's dates, by release."""

    released_on: dict[str, date] = field(default_factory=dict)
    starts: dict[str, Start] = field(default_factory=dict)
    has_windows: bool = False


def product_dates(con: Connection, config: Config) -> dict[ProductKey, Dates]:
    """The dates of every product. The key `release_dates` beats the tracker and `--releases`."""
    stored: dict[ProductKey, dict[str, date]] = defaultdict(dict)
    rows = con.execute("select source, product, release, released_on from release_dates").fetchall()
    for source, product, version, day in rows:
        stored[source, product][version] = day
    configured = {
        source: read_release_dates(rules.release_dates)
        for source, rules in config.sources.items()
        if rules.release_dates
    }
    found = {}
    for (source, product), bugs in _bugs_by_version(con).items():
        rules = config.release_rules(source)
        preferred = dates_of_product(configured.get(source, []), product)
        found[source, product] = dates_for(product, stored[source, product], rules, preferred, bugs)
    return found


def dates_for(
    product: str,
    by_version: Mapping[str, date],
    rules: ReleaseRules,
    preferred: Mapping[str, date] | None = None,
    bugs: Counter[str | None] | None = None,
) -> Dates:
    """One product's dates under the rules. `bugs` counts its bugs by version, if any are held."""
    bugs = bugs or Counter()
    lists = [by_version, preferred or {}]
    has_windows = rules.release_by == "window" or (any(lists) and _lacks_versions(bugs, rules))
    if not has_windows:
        lists = [_as_in_tracker(product, dates, bugs, rules) for dates in lists]
    released_on = {
        release: day for dates in lists for release, day in _by_release(dates, rules).items()
    }
    return Dates(released_on, _starts(product, released_on, has_windows, rules), has_windows)


def explain_dates(dates: dict[ProductKey, Dates], config: Config) -> None:
    """Logs what the user may not expect of the way that the dates are used."""
    _warn_of_shared_dates(dates)
    _explain_windows(dates, config)


def _warn_of_shared_dates(dates: dict[ProductKey, Dates]) -> None:
    sharing = defaultdict(list)
    for (source, product), its in dates.items():
        if its.released_on:
            sharing[source, frozenset(its.released_on.items())].append(product)
    for (source, _), products in sharing.items():
        if len(products) > 1:
            log.warning(
                "%d products of %s have the very same release dates. Unless they ship together, "
                "give the file of dates a `product` column.",
                *(len(products), source),
            )


def _explain_windows(dates: dict[ProductKey, Dates], config: Config) -> None:
    for (source, product), its in dates.items():
        if its.has_windows and not its.starts:
            log.warning(
                "%s has no release dates to cut windows by: set `releases` or `release_dates` in "
                "[sources.%s].",
                *(product, source),
            )
        elif its.has_windows and config.release_rules(source).release_by != "window":
            log.info(
                "Few bugs of %s name a version, so each counts for the line that was the newest "
                "when it was opened. `release_by` in [sources.%s] changes that.",
                *(product, source),
            )


def _bugs_by_version(con: Connection) -> dict[ProductKey, Counter[str | None]]:
    bugs: dict[ProductKey, Counter[str | None]] = defaultdict(Counter)
    counts = con.execute(
        "select source, product, version, count(*) from raw_bugs group by all order by all"
    ).fetchall()
    for source, product, version, count in counts:
        bugs[source, product][version] = count
    return bugs


def _lacks_versions(bugs: Counter[str | None], rules: ReleaseRules) -> bool:
    if rules.releases or "release_by" in rules.model_fields_set:
        return False
    named = sum(
        n for version, n in bugs.items() if not is_rolling(rules.release_of(version), rules)
    )
    return named < _LEAST_SHARE_WITH_A_VERSION * bugs.total()


def _starts(
    product: str, released_on: dict[str, date], has_windows: bool, rules: ReleaseRules
) -> dict[str, Start]:
    """The starts that the key `releases` sets, or else those of the windows.

    A release date starts nothing but a window: faults are reported before their release ships.
    """
    if rules.releases or not has_windows:
        return {name: Start(day, "configured") for name, day in rules.releases.items()}
    days = window_starts(product, released_on, rules)
    return {name: Start(day, "tracker") for name, day in days.items()}


def _as_in_tracker(
    product: str, dates: Mapping[str, date], bugs: Counter[str | None], rules: ReleaseRules
) -> dict[str, date]:
    """The dates under names spelt as the bugs' are, for which the patterns are written."""
    if not dates or rules.release_by == "milestone":
        return dict(dates)
    versions = {version: count for version, count in bugs.items() if version}
    naming = naming_of(product, versions, dates, rules)
    respelt: dict[str, date] = {}
    for name, day in sorted(dates.items(), key=lambda item: (item[1], item[0])):
        respelt.setdefault(name if name in versions else naming.as_in_tracker(name), day)
    return respelt


def _by_release(by_version: Mapping[str, date], rules: ReleaseRules) -> dict[str, date]:
    """The dates by release.

    Where `release_patterns` makes one release of several versions, the earliest day counts.
    """
    dates: dict[str, date] = {}
    for version, day in sorted(by_version.items(), key=lambda item: (item[1], item[0])):
        dates.setdefault(rules.release_of(version), day)
    return dates
