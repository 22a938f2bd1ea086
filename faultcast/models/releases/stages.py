"""Gives each release and each line of a product its stage."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from faultcast.models.releases.grouping import Place
from faultcast.models.releases.shipping import Activity, looks_shipped
from faultcast.models.versions import Maturity, Order

Basis = Literal["dated", "inferred"]
ReleaseStage = Literal["upcoming", "current", "superseded"]
LineStage = Literal["upcoming", "current", "older", "never_shipped"]

_NO_NUMBER: Order = ((), Maturity.FINAL, ())


@dataclass(frozen=True)
class Release:
    """What is known of a release that is in a line. `released_on` may be a day still to come."""

    name: str
    place: Place
    first_seen_on: date
    released_on: date | None = None
    bugs: int = 0
    activity: Activity = field(default_factory=Activity)

    @property
    def order(self) -> Order:
        return self.place.version.order if self.place.version else _NO_NUMBER

    @property
    def is_prerelease(self) -> bool:
        return self.place.version is not None and self.place.version.is_prerelease

    @property
    def is_wildcard(self) -> bool:
        return self.place.version is not None and self.place.version.is_wildcard


@dataclass(frozen=True)
class Line:
    """A line's releases, oldest first, and the newest of them that has shipped."""

    name: str
    releases: list[Release]
    newest: Release | None
    basis: Basis

    @property
    def family(self) -> str | None:
        return self.releases[0].place.family

    @property
    def has_final_release(self) -> bool:
        return self.newest is not None and not self.newest.is_prerelease

    @property
    def released_on(self) -> date | None:
        """The day of its first final release, or of its first pre-release if it has no other."""
        shipped = [each for each in self.releases if self.stage_of(each) != "upcoming"]
        finals = [each for each in shipped if not (each.is_prerelease or each.is_wildcard)]
        candidates = finals or shipped
        firsts = [each for each in candidates if each.order == candidates[0].order]
        return min((each.released_on for each in firsts if each.released_on), default=None)

    def stage_of(self, release: Release) -> ReleaseStage:
        if self.newest is None or release.order > self.newest.order:
            return "upcoming"
        if release.order < self.newest.order:
            return "superseded"
        return "current"


@dataclass(frozen=True)
class StagedLine:
    line: Line
    stage: LineStage
    next_line: str | None


def staged_lines(releases: Sequence[Release], today: date, by_number: bool) -> list[StagedLine]:
    """A product's lines, oldest first: by their numbers, or else by when they came."""
    members: dict[str, list[Release]] = defaultdict(list)
    for release in sorted(releases, key=lambda each: (each.order, each.first_seen_on, each.name)):
        members[release.place.line].append(release)
    has_dates = any(release.released_on for release in releases)
    lines = [_line(name, its_own, today, has_dates) for name, its_own in members.items()]
    if not by_number:
        lines.sort(key=lambda line: min(r.released_on or r.first_seen_on for r in line.releases))
    return [_staged(line, lines[at + 1 :]) for at, line in enumerate(lines)]


def _line(name: str, releases: list[Release], today: date, has_dates: bool) -> Line:
    if has_dates:
        shipped = [each for each in releases if each.released_on and each.released_on <= today]
    else:
        shipped = [each for each in releases if looks_shipped(each.activity)]
    newest = max(
        shipped, key=lambda each: (not each.is_prerelease, each.order, each.bugs), default=None
    )
    return Line(name, releases, newest, "dated" if has_dates else "inferred")


def _staged(line: Line, newer: list[Line]) -> StagedLine:
    next_line = next(
        (each.name for each in newer if each.family == line.family and each.has_final_release), None
    )
    if next_line is None:
        return StagedLine(line, "current" if line.has_final_release else "upcoming", None)
    return StagedLine(line, "older" if line.newest else "never_shipped", next_line)
