"""Lists each product's releases and lines, with their stages, for the SQL of the series."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date

from faultcast.config import Config
from faultcast.config.rules import ReleaseRules
from faultcast.connectors.releases.rolling import is_rolling
from faultcast.models.releases.grouping import Identity, Naming, Place
from faultcast.models.releases.release import Activity, Release
from faultcast.models.releases.stages import Line, StagedLine, staged_lines
from faultcast.tasks.series.dates import Dates, ProductKey, Start
from faultcast.tasks.series.mentions import Mentions, read_mentions
from faultcast.tasks.series.placing import naming_of, place_release
from faultcast.warehouse.views import Connection

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class ReleaseEntry:
    """A release in its product's catalog.

    `is_listed` is false for a name that gets no row in `releases`, as a planned fix version.
    `line_rank` orders all lines, also those that get no row.
    """

    name: str
    stage: str
    stage_basis: str
    is_listed: bool = True
    is_rolling: bool = False
    is_window: bool = False
    start: Start | None = None
    first_seen_on: date | None = None
    line: str | None = None
    released_on: date | None = None
    superseded_by: str | None = None
    rank_in_line: int | None = None
    newest_rank: int | None = None
    family: str | None = None
    line_rank: int | None = None


@dataclass(frozen=True)
class Catalog:
    """A product's releases, and those of its lines that have a listed release, oldest first.

    They stand as on the day `as_of`, if there is one.
    """

    releases: list[ReleaseEntry]
    lines: list[StagedLine]
    as_of: date | None = None


def catalogs(
    con: Connection, config: Config, dates: dict[ProductKey, Dates], as_of: date | None
) -> dict[ProductKey, Catalog]:
    """The catalog of every product with a bug in `opened_by_week`."""
    found = {}
    for (source, product), known in read_mentions(con, as_of).items():
        rules = config.release_rules(source)
        its = dates[source, product]
        if its.has_windows:
            found[source, product] = _of_windows(known, its.starts, rules)
            continue
        days = {name: day for name, day in its.released_on.items() if not as_of or day <= as_of}
        today = as_of or known.until
        _warn_of_later_dates(product, days, today)
        found[source, product] = _of_versions(product, known, days, its.starts, rules, today)
    return {key: replace(catalog, as_of=as_of) for key, catalog in found.items()}


def _warn_of_later_dates(product: str, dates: dict[str, date], known_until: date) -> None:
    later = [name for name, day in dates.items() if known_until < day <= date.today()]
    if later:
        log.warning(
            "The bugs of %s are known until %s, so its %d later release dates, up to that of %s, "
            "count as still to come. Bring in newer bugs; if there are none, give --as-of a later "
            "day.",
            *(product, known_until, len(later), max(later, key=dates.__getitem__)),
        )


def _of_windows(known: Mentions, starts: dict[str, Start], rules: ReleaseRules) -> Catalog:
    """The catalog of a product that is cut into windows.

    Each window is a line. One that has started is listed even before its first bug.
    """
    first_week = min(known.first_bug_week.values())
    windows = [
        Release(name, Place(name), start.day, start.day, known.bugs.get(name, 0))
        for name, start in starts.items()
        if not is_rolling(name, rules)
        and (name in known.bugs or first_week <= start.day <= known.until)
    ]
    lines = staged_lines(windows, known.until, date.max, by_number=False)
    entries = [
        ReleaseEntry(
            name=window.name,
            stage="current",
            stage_basis="dated",
            is_window=True,
            start=starts[window.name],
            line=window.name,
            released_on=window.released_on,
        )
        for window in windows
    ]
    entries += [
        ReleaseEntry(name, "rolling", "dated", is_rolling=True, start=starts.get(name))
        for name in known.bugs
        if is_rolling(name, rules)
    ]
    return Catalog(entries, lines)


def _of_versions(
    product: str,
    known: Mentions,
    dates: dict[str, date],
    starts: dict[str, Start],
    rules: ReleaseRules,
    today: date,
) -> Catalog:
    names = dict.fromkeys(known.activity, 0) | known.bugs
    naming = naming_of(product, names, dates, rules)
    if dates and not _have_a_line_in_common(names, dates, naming, rules):
        log.warning(
            "The release dates are not used for %s: none is of a line that its bugs name. They "
            "are of names such as %r.",
            *(product, max(dates, key=lambda name: (dates[name], name))),
        )
        dates = {}
    releases = _placed_releases(names, known, dates, naming, rules)
    lines = staged_lines(releases, known.until, today, by_number=not naming.has_code_names)

    entries: list[ReleaseEntry] = []
    listed_lines = []
    families_begun = set()
    for rank, staged in enumerate(lines):
        line = staged.line
        # A list of dates may reach back to lines that are older than any bug.
        if any(release.bugs for release in line.releases):
            families_begun.add(line.family)
        has_begun = line.family in families_begun
        of_line = list(_entries_of(line, rank, starts, today)) if has_begun else []
        entries += of_line
        if any(entry.is_listed for entry in of_line):
            listed_lines.append(staged)

    basis = "dated" if dates else "inferred"
    placed = {release.name for release in releases}
    for name in sorted(known.bugs.keys() - placed):
        rolls = is_rolling(name, rules)
        stage = "rolling" if rolls or naming.is_moving_target(name) else "branch"
        entries.append(ReleaseEntry(name, stage, basis, is_rolling=rolls, start=starts.get(name)))
    return Catalog(entries, listed_lines)


def _have_a_line_in_common(
    named: Iterable[str], dated: Iterable[str], naming: Naming, rules: ReleaseRules
) -> bool:
    def lines(names: Iterable[str]) -> set[str]:
        places = (place_release(name, naming, rules) for name in names)
        return {place.line.casefold() for place in places if place}

    return not lines(named).isdisjoint(lines(dated))


def _placed_releases(
    bugs: dict[str, int],
    known: Mentions,
    dates: dict[str, date],
    naming: Naming,
    rules: ReleaseRules,
) -> list[Release]:
    """The releases that are in a line: those that a bug names, and those that only have a date."""
    dated: dict[Identity, str] = {}
    for name in sorted(dates, key=lambda name: (dates[name], name)):
        dated.setdefault(naming.identity(name), name)
    named = {naming.identity(name) for name in bugs}
    only_dated = [name for identity, name in dated.items() if identity not in named]

    releases = []
    for name in [*bugs, *only_dated]:
        place = place_release(name, naming, rules)
        if place is None:
            continue
        dated_as = name if name in dates else dated.get(naming.identity(name))
        released_on = dates[dated_as] if dated_as else None
        first_seen_on = known.first_bug_week.get(name) or released_on or known.first_named_on[name]
        activity = known.activity.get(name, Activity())
        releases.append(
            Release(name, place, first_seen_on, released_on, bugs.get(name, 0), activity)
        )
    return releases


def _entries_of(
    line: Line, line_rank: int, starts: dict[str, Start], today: date
) -> Iterator[ReleaseEntry]:
    ranks = {order: rank for rank, order in enumerate(sorted({r.order for r in line.releases}))}
    orders_with_bugs = {release.order for release in line.releases if release.bugs}
    for release in line.releases:
        stage = line.stage_of(release)
        is_worth_a_row = release is line.newest or (
            stage == "superseded"
            and not (release.is_prerelease or release.is_wildcard)
            and release.order not in orders_with_bugs
        )
        has_come = release.released_on is not None and release.released_on <= today
        yield ReleaseEntry(
            name=release.name,
            is_listed=release.bugs > 0 or is_worth_a_row,
            stage=stage,
            stage_basis=line.basis_of(release),
            start=starts.get(release.name),
            first_seen_on=release.first_seen_on,
            line=line.name,
            released_on=release.released_on if has_come else None,
            superseded_by=line.newest.name if line.newest and stage == "superseded" else None,
            rank_in_line=None if release.is_wildcard else ranks[release.order],
            newest_rank=ranks[line.newest.order] if line.newest else None,
            family=line.family,
            line_rank=line_rank,
        )
