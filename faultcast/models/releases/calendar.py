"""Says how far a product's list of release dates can be trusted."""

from collections.abc import Sequence
from datetime import date

from faultcast.models.releases.release import Release, week_number
from faultcast.models.releases.signs import Signs

_STOPPED_AFTER_WEEKS = 26


class Calendar:
    """The dates of one family of releases, given oldest first.

    A release that the list leaves out has not shipped, unless the list is plainly at fault: it
    starts later, has stopped, or has a hole where users have clearly taken a release up.
    """

    def __init__(self, releases: Sequence[Release], signs: Signs, today: date, now: int) -> None:
        self._signs = signs
        self._today = today
        self._releases = releases
        self._place = {release: at for at, release in enumerate(releases)}
        dated = [at for at, release in enumerate(releases) if release.released_on]
        self._first = min(dated, default=len(releases))
        self._last = max(dated, default=-1)
        days = [release.released_on for release in releases if release.released_on]
        last_week = week_number(max(days, default=date.min))
        self._has_stopped = now - last_week > _STOPPED_AFTER_WEEKS and any(
            self._is_taken_up(release, since=last_week) for release in releases[self._last + 1 :]
        )

    def covers(self, line: Sequence[Release]) -> bool:
        """Whether the dates can say if this line has shipped."""
        if any(release.released_on for release in line):
            return True
        if self._place[line[-1]] < self._first:
            return False
        if self._place[line[0]] > self._last:
            return not self._has_stopped
        taken_up = {
            each.order for each in line if not each.is_prerelease and self._is_taken_up(each)
        }
        return len(taken_up) < 2

    def shipped(self, line: Sequence[Release]) -> list[Release]:
        """Those of a line's releases whose date has come."""
        return [each for each in line if each.released_on and each.released_on <= self._today]

    def left_out(self, line: Sequence[Release]) -> list[Release]:
        """The releases of a shipped line that have no date, but are clearly in use."""
        if not self.shipped(line):
            return []
        return [each for each in line if not each.released_on and self._is_taken_up(each)]

    def _is_taken_up(self, release: Release, since: int = 0) -> bool:
        """Without fixes to go by, a burst of reports may come from testers. It counts against the
        list only once a later release has had a burst of its own."""
        week = self._signs.burst_week(release)
        if week is None or week <= since:
            return False
        later = self._releases[self._place[release] + 1 :]
        return self._signs.has_fixes or any(
            (self._signs.burst_week(each) or 0) > week
            for each in later
            if each.place.line != release.place.line or each.order > release.order
        )
