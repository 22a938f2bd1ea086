"""Judges from its reports and fixes whether a release has shipped."""

from dataclasses import dataclass, field
from datetime import date


@dataclass(frozen=True)
class Week:
    """What named a release in one week.

    `reports` were opened against it, and `fixes` went into it.
    """

    start: date
    reports: int = 0
    fixes: int = 0


@dataclass(frozen=True)
class Activity:
    """The weeks in which anything named a release, oldest first."""

    weeks: list[Week] = field(default_factory=list)

    @property
    def reports(self) -> int:
        return sum(week.reports for week in self.weeks)

    @property
    def fixes(self) -> int:
        return sum(week.fixes for week in self.weeks)


def looks_shipped(activity: Activity) -> bool:
    """Whether reports went on after the last fix."""
    last_fix = max((week.start for week in activity.weeks if week.fixes), default=date.min)
    return any(week.reports for week in activity.weeks if week.start > last_fix)
