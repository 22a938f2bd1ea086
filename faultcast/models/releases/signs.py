"""Reads from the reports and fixes which of a product's releases have shipped.

Fixes flow into a release until it ships, and reports come in a burst after it has. A trickle of
reports proves nothing, since old bugs get relabelled to versions that are still to come.

The numbers below were chosen on Hive, Hadoop, Storm, Titanium and Racket.
`benchmarks/stages.py` measures them on other trackers too.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from statistics import median

from faultcast.models.releases.release import Activity, Release
from faultcast.models.versions import Order

_BURST_WEEKS = 4
_BURST_REPORTS = 4
_BURST_SHARE = 0.05
# Where releases get fixes, one that got none needs this many times the reports.
_DOUBT_WITHOUT_FIXES = 3
_BULK_OF_FIXES = 0.9
_A_FEW = 3
_SHARE_FIXED_IN_ITSELF = 0.25
# Fix versions count as recorded if this share of the reports are against releases with a fix.
_SHARE_WITH_FIXES = 0.25
_PREVIEW_NUMBER = 99
# This many versions with a fourth number, beside shorter ones with more reports, are nightlies.
_MANY_BUILDS = 20


class Signs:
    """The signs of shipping in one product, whose bugs are known up to and with week `now`."""

    def __init__(self, releases: Sequence[Release], now: int) -> None:
        self._now = now
        self._lines = {release.place.line for release in releases}
        self._by_version: dict[tuple[str, Order], Activity] = defaultdict(Activity)
        self._reports: Counter[int] = Counter()
        for release in releases:
            self._by_version[release.place.line, release.order] += release.activity
            self._reports.update(release.activity.reports)

        activities = self._by_version.values()
        reports = self._reports.total()
        reports_with_fixes = sum(each.reports.total() for each in activities if each.fixes)
        fixes = sum(each.fixes.total() for each in activities)
        self._has_only_fixes = reports < _BURST_SHARE * fixes
        self.has_fixes = fixes > 0 and reports_with_fixes >= _SHARE_WITH_FIXES * reports
        builds = [release for release in releases if len(release.numbers) > 3]
        reports_of_builds = sum(build.activity.reports.total() for build in builds)
        self._has_nightly_builds = len(builds) >= _MANY_BUILDS and 2 * reports_of_builds < reports
        # On a quiet tracker, half of a usual month's reports are a burst.
        usual = median([_from(self._reports, week) for week in self._reports] or [1])
        self._least_burst = min(_BURST_REPORTS, math.ceil(usual / 2))
        self._bursts = {key: self._first_burst(each) for key, each in self._by_version.items()}

    def burst_week(self, release: Release) -> int | None:
        """The week in which users took the release up; None if nothing shows that they have."""
        if self._is_in_the_making(release):
            return None
        return self._bursts[release.place.line, release.order]

    def shipped(self, line: Sequence[Release], newer: Sequence[Release]) -> list[Release]:
        """Those of a line's releases, given oldest first, that look shipped.

        `newer` holds the releases of the newer lines.
        """
        # Milestones may be numbered on a scheme of their own, which no report uses.
        if not (self._has_only_fixes or any(release.activity.reports for release in line)):
            return []
        # A name such as 2.3.x draws most of the reports that would make a patch release's burst.
        needs_burst = self.has_fixes and not any(
            release.is_wildcard and self.burst_week(release) for release in line
        )
        bursts = [week for release in line if (week := self.burst_week(release)) is not None]
        found = [
            release
            for at, release in enumerate(line)
            if self.burst_week(release) is not None
            or self._have_fixes_moved_on(release, line[at + 1 :], newer)
            or (bursts and not needs_burst and self._is_patch_in_use(release, min(bursts)))
        ]
        is_overtaken = any(self.burst_week(each) for each in newer if not each.is_prerelease)
        if found or not is_overtaken:
            return found
        # Few lines are abandoned, so a quiet one that has been overtaken probably shipped.
        finals = [release for release in line if not release.is_prerelease]
        return [release for release in finals[:1] if not self._is_in_the_making(release)]

    def _activity(self, release: Release) -> Activity:
        return self._by_version[release.place.line, release.order]

    def _is_in_the_making(self, release: Release) -> bool:
        """Whether its name says so, or its bugs are mostly fixed in that very release."""
        activity = self._activity(release)
        is_own_target = (
            activity.fixed_in_itself
            >= max(_A_FEW, _SHARE_FIXED_IN_ITSELF * activity.reports.total())
            and activity.fixed_in_itself > 2 * activity.fixed_elsewhere
        )
        is_nightly = self._has_nightly_builds and len(release.numbers) > 3
        is_preview_line = (
            release.numbers[1:2] == (_PREVIEW_NUMBER,)
            and f"{release.numbers[0]}.{_PREVIEW_NUMBER - 1}" not in self._lines
        )
        return is_own_target or is_nightly or is_preview_line or release.is_development

    def _first_burst(self, activity: Activity) -> int | None:
        least = self._least_burst
        if self.has_fixes and not activity.fixes:
            least *= _DOUBT_WITHOUT_FIXES
        fixes_end = _end_of_fixes(activity) if self.has_fixes else 0
        for week in sorted(activity.reports):
            enough = max(least, _BURST_SHARE * _from(self._reports, week))
            if week > fixes_end and _from(activity.reports, week) >= enough:
                return week
        return None

    def _have_fixes_moved_on(
        self, release: Release, later_in_line: Sequence[Release], newer: Sequence[Release]
    ) -> bool:
        """Whether its fixes have stopped, and go to a later release of its line. Where bugs name
        no version to be reported against, any later release will do."""
        fixes = self._activity(release).fixes
        if not fixes or release.is_development or _from(fixes, self._now - _BURST_WEEKS + 1) > 1:
            return False
        later = [each for each in later_in_line if each.order > release.order]
        if self._has_only_fixes:
            later += newer
        return sum(each.activity.fixes.total() for each in later) >= _A_FEW

    def _is_patch_in_use(self, release: Release, line_burst_week: int) -> bool:
        """Whether it is a patch release, and has had a report since its line shipped."""
        reports = self._activity(release).reports
        return (
            len(release.numbers) > 2
            and not (release.is_prerelease or self._is_in_the_making(release))
            and max(reports, default=0) >= line_burst_week
        )


def _from(counts: Counter[int], first_week: int) -> int:
    """The sum over the weeks of a burst that starts in this one."""
    return sum(counts[week] for week in range(first_week, first_week + _BURST_WEEKS))


def _end_of_fixes(activity: Activity) -> int:
    """The week by which the bulk of its fixes were in; 0 if it has none. A few come years late."""
    bulk = _BULK_OF_FIXES * activity.fixes.total()
    so_far = 0
    for week in sorted(activity.fixes):
        so_far += activity.fixes[week]
        if so_far >= bulk:
            return week
    return 0
