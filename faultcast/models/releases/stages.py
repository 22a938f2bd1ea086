"""Gives each release and each line of a product its stage."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

from faultcast.models.releases.calendar import Calendar
from faultcast.models.releases.release import Release, week_number
from faultcast.models.releases.signs import Signs

Basis = Literal["dated", "inferred"]
ReleaseStage = Literal["upcoming", "current", "superseded"]
LineStage = Literal["upcoming", "current", "older", "never_shipped"]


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

    def basis_of(self, release: Release) -> Basis:
        """The line's basis, except that a release with a date still to come is surely upcoming."""
        is_planned = release.released_on is not None and self.stage_of(release) == "upcoming"
        return "dated" if is_planned else self.basis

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


def staged_lines(
    releases: Sequence[Release], known_until: date, today: date, by_number: bool
) -> list[StagedLine]:
    """A product's lines, oldest first: by their numbers, or else by when they came.

    Its bugs are known until `known_until`. A release that is dated after `today` is still to come.
    """
    members: dict[str, list[Release]] = defaultdict(list)
    for release in sorted(releases, key=lambda each: (each.order, each.first_seen_on, each.name)):
        members[release.place.line].append(release)
    groups = list(members.values())
    if not by_number:
        groups.sort(key=lambda line: min(each.released_on or each.first_seen_on for each in line))

    families: dict[str | None, list[list[Release]]] = defaultdict(list)
    for group in groups:
        families[group[0].place.family].append(group)
    staged: dict[str, StagedLine] = {}
    for family in families.values():
        lines = list(_lines(family, week_number(known_until), today))
        staged |= {line.name: _staged(line, lines[at + 1 :]) for at, line in enumerate(lines)}
    return [staged[group[0].place.line] for group in groups]


def _lines(family: list[list[Release]], now: int, today: date) -> Iterator[Line]:
    """Finds the newest shipped release of each line: by the dates where they can tell."""
    releases = [release for line in family for release in line]
    signs = Signs(releases, now)
    calendar = Calendar(releases, signs, today, now)
    newer = releases
    for line in family:
        newer = newer[len(line) :]
        is_covered = calendar.covers(line)
        if is_covered:
            newest = _newest(calendar.shipped(line) + calendar.left_out(line))
        else:
            newest = _newest(signs.shipped(line, newer))
        is_dated = is_covered and (newest is None or newest.released_on is not None)
        yield Line(line[0].place.line, line, newest, "dated" if is_dated else "inferred")


def _newest(shipped: list[Release]) -> Release | None:
    """The newest of the releases.

    A pre-release does not replace a final release. Of two spellings, the usual one is taken.
    """
    return max(
        shipped,
        key=lambda each: (not each.is_prerelease, each.order, not each.is_wildcard, each.bugs),
        default=None,
    )


def _staged(line: Line, newer: list[Line]) -> StagedLine:
    next_line = next((each.name for each in newer if each.has_final_release), None)
    if next_line is None:
        return StagedLine(line, "current" if line.has_final_release else "upcoming", None)
    return StagedLine(line, "older" if line.newest else "never_shipped", next_line)
