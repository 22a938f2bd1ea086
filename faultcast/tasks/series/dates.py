"""Gathers each product's release dates, and the days on which its releases are said to start."""

import logging
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from faultcast.config import Config
from faultcast.config.rules import ReleaseRules
from faultcast.connectors.releases.dates import (
    dates_of_product,
    read_dates,
    read_release_dates,
    warn_if_for_other_products,
)
from faultcast.connectors.releases.rolling import is_rolling
from faultcast.models.releases.grouping import usual_spellings
from faultcast.models.releases.tags import (
    families_of,
    lines_out_of_order,
    own_families,
    without_lines_of,
)
from faultcast.tasks.series.placing import naming_of
from faultcast.tasks.series.windows import window_starts
from faultcast.warehouse.views import Connection

log = logging.getLogger(__name__)

ProductKey = tuple[str, str]

# Left to itself, a product with dates goes by windows if fewer of its bugs name a release.
_LEAST_SHARE_WITH_A_VERSION = 0.1
_FAMILIES_SHOWN = 3


@dataclass(frozen=True)
class Start:
    """The day from which a release's age is counted, where that is not left to its faults."""

    day: date
    basis: Literal["configured", "tracker"]


@dataclass(frozen=True)
class Dates:
    """A product's dates, by release.

    `spellings` gives the usual name of a release that has several. `doubts` are for the log.
    """

    released_on: dict[str, date] = field(default_factory=dict)
    starts: dict[str, Start] = field(default_factory=dict)
    has_windows: bool = False
    spellings: dict[str, str] = field(default_factory=dict)
    doubts: tuple[str, ...] = ()

    def release_of(self, label: str | None, rules: ReleaseRules) -> str:
        """The release that a version or milestone of the product belongs to."""
        release = rules.release_of(label)
        return self.spellings.get(release, release)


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
    versions = {version: count for version, count in bugs.items() if version}
    chosen = [_own_dates(product, dates, versions, rules, has_windows) for dates in lists]
    lists, doubts = [dates for dates, _ in chosen], [doubt for _, doubt in chosen if doubt]
    if not has_windows:
        lists = [_as_in_tracker(product, dates, versions, rules) for dates in lists]
    elif rules.release_by != "window" and not any(lists):
        has_windows = False
    released_on = {
        release: day for dates in lists for release, day in _by_release(dates, rules).items()
    }
    late = lines_out_of_order(released_on)
    in_order = without_lines_of(late, released_on)
    starts = _starts(product, in_order, has_windows, rules)
    counted = [start.day for start in starts.values()] if has_windows else in_order.values()
    doubts += _doubts_of_order(product, released_on, late, max(counted, default=date.min))
    return Dates(released_on, starts, has_windows, _spellings(product, bugs, rules), tuple(doubts))


def explain_dates(dates: dict[ProductKey, Dates], config: Config) -> None:
    """Logs what the user may not expect of the way that the dates are used."""
    for its in dates.values():
        for doubt in its.doubts:
            log.warning("%s", doubt)
    _warn_of_unused_files(dates, config)
    _warn_of_shared_dates(dates)
    _explain_windows(dates, config)


def _warn_of_unused_files(dates: dict[ProductKey, Dates], config: Config) -> None:
    for source, rules in config.sources.items():
        if rules.release_dates and not rules.release_dates.is_dir():  # tags name no product
            products = [product for its_source, product in dates if its_source == source]
            warn_if_for_other_products(read_dates(rules.release_dates, warns=False), products)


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


def _spellings(product: str, bugs: Counter[str | None], rules: ReleaseRules) -> dict[str, str]:
    """A name that the key `releases` uses stays as it is."""
    releases: Counter[str] = Counter()
    for version, count in bugs.items():
        releases[rules.release_of(version)] += count
    usual = usual_spellings(product, releases) if rules.release_by == "version" else {}
    return {name: usual[name] for name in usual if name not in rules.releases}


def _own_dates(
    product: str,
    dates: Mapping[str, date],
    versions: Mapping[str, int],
    rules: ReleaseRules,
    has_windows: bool,
) -> tuple[Mapping[str, date], str | None]:
    """The dates without those of a repository's other packages, and what is in doubt."""
    families = {
        family: tags
        for family, tags in families_of(dates).items()
        if not (family and is_rolling(family, rules))
    }
    doubt = None
    if rules.tag_prefix is not None:
        own = families.keys() & families_of([f"{rules.tag_prefix} 1.0"])
        if own:
            return {tag: dates[tag] for family in own for tag in families[family]}, None
        if len(families) > 1:
            doubt = f"No tag of {product} starts with {rules.tag_prefix!r}, its `tag_prefix`."
    if len(families) < 2 or rules.release_patterns or rules.line_patterns:
        return dates, doubt
    own = own_families(product, families, versions)
    if not own:
        largest = sorted(families.values(), key=len, reverse=True)[:_FAMILIES_SHOWN]
        examples = ", ".join(repr(max(tags, key=dates.__getitem__)) for tags in largest)
        doubt = doubt or (
            f"The release dates are not used for {product}: they are of several packages, such as "
            f"{examples}, and its bugs do not show which is theirs. Set the source's `tag_prefix` "
            "to what stands before the number in that package's tags."
        )
    elif not has_windows and "" in own:
        return dates, doubt  # beside plain numbers, the others are side tools as they stand
    # Bugs that name a side tool, as `ioslib 0.12` does, need its dates too.
    kept = own if has_windows or not own else own | families_of(versions).keys() - {""}
    return {tag: dates[tag] for family in sorted(kept) for tag in families.get(family, ())}, doubt


def _doubts_of_order(
    product: str, dates: Mapping[str, date], late: dict[str, str], last_in_order: date
) -> list[str]:
    """Of the last line that is out of order, until a later date in order makes it history."""
    first = next(reversed(late), None)
    if first is None or dates[first] < last_in_order:
        return []
    return [
        f"{first} of {product} is dated {dates[first]}, after the higher {late[first]}, so it does "
        "not count as the newer. If its page was published late, give the day on which it shipped "
        "in the source's `release_dates`."
    ]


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
    product: str, dates: Mapping[str, date], versions: Mapping[str, int], rules: ReleaseRules
) -> dict[str, date]:
    """The dates under names spelt as the bugs' are, for which the patterns are written."""
    if not dates or rules.release_by == "milestone":
        return dict(dates)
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
