"""What came in, what was open and what was resolved, week by week and by age.

A bug's age is 0 in the week in which it is opened, so a bug that is open at an origin is at least 1
week old.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from faultcast.models.arrays import Bools, Floats, Ints
from faultcast.models.forecast.weekly import NEVER
from faultcast.models.gaps import filled, is_unspoilt

AGE_GROUPS = np.array([0, 1, 2, 3, 5, 8, 13, 20, 32, 52, 104, 208])  # each one's first age


def age_group(ages: Ints) -> Ints:
    return np.searchsorted(AGE_GROUPS, ages, "right") - 1


@dataclass(frozen=True)
class Cohorts:
    """Bugs, counted by the weeks in which they were opened and resolved.

    `resolved` is `NEVER` for those still open. Where `is_migrated`, `opened` is only the week in
    which they were copied into the tracker.
    """

    opened: Ints
    resolved: Ints
    is_migrated: Bools
    bugs: Floats

    def take(self, rows: Bools | Ints | slice) -> "Cohorts":
        return Cohorts(
            self.opened[rows], self.resolved[rows], self.is_migrated[rows], self.bugs[rows]
        )


@dataclass(frozen=True)
class Turnover:
    """The weeks of a product or a line, from that of its first bug up to the origin `end`.

    The weekly arrays start at `first`. Migrated bugs are no new reports, and count as the oldest.
    The reports of the `missing` weeks are not among the cohorts.
    """

    cohorts: Cohorts
    first: int
    end: int
    missing: Ints = field(default_factory=lambda: np.array([], np.int64))

    @classmethod
    def until(cls, cohorts: Cohorts, end: int, missing: Iterable[int] = ()) -> "Turnover":
        seen = cohorts.take(cohorts.opened < end)
        return cls(seen, int(seen.opened.min(initial=end)), end, np.array(missing, np.int64))

    @cached_property
    def reported(self) -> Floats:
        """New reports in each week, with the missing weeks filled in."""
        new = self.cohorts.take(~self.cohorts.is_migrated)
        seen = np.bincount(new.opened - self.first, new.bugs, self.end - self.first).astype(float)
        return filled(seen, np.isin(np.arange(self.first, self.end), self.missing))

    def is_observed(self, origins: Ints, weeks: int) -> Bools:
        """Whether the `weeks` after each origin are known, and none of them is missing."""
        return (origins + weeks <= self.end) & is_unspoilt(self.missing, origins, weeks)

    @cached_property
    def at_risk(self) -> Floats:
        """Weeks by age groups, with a last row for `end`: the bugs that could be resolved in the
        week. Those are the ones open at its start and, in the first group, its new reports."""
        cohorts = self.cohorts
        groups = []
        for youngest, too_old in zip(AGE_GROUPS, [*AGE_GROUPS[1:], NEVER], strict=True):
            enters = np.maximum(self._born + youngest, self._at_risk_from)
            leaves = np.minimum(self._born + too_old, cohorts.resolved + 1)
            groups.append(self._count_between(enters, leaves))
        return np.column_stack(groups)

    @cached_property
    def resolved(self) -> Floats:
        """Weeks by age groups: the bugs of `at_risk` that were resolved."""
        cohorts = self.cohorts
        rows = (cohorts.resolved >= self._at_risk_from) & (cohorts.resolved < self.end)
        weeks = cohorts.resolved[rows]
        counts = np.zeros((self.end - self.first, len(AGE_GROUPS)))
        cells = (weeks - self.first, age_group(weeks - self._born[rows]))
        np.add.at(counts, cells, cohorts.bugs[rows])
        return counts

    def open_at(self, origins: Ints, still_after: int = 0) -> Floats:
        """The bugs open at each origin, or those of them that are still open some weeks later."""
        cohorts = self.cohorts
        counts = self._count_between(cohorts.opened + 1, cohorts.resolved + 1 - still_after)
        return counts[self._places(origins)]

    def cleared(self, origins: Ints, weeks: int) -> Floats:
        """Of the bugs open at each origin, those resolved within `weeks`."""
        return self.open_at(origins) - self.open_at(origins, still_after=weeks)

    def opened_before(self, origins: Ints) -> Floats:
        return self._running_total(self.cohorts.opened)[self._places(origins)]

    def resolved_before(self, origins: Ints) -> Floats:
        return self._running_total(self.cohorts.resolved)[self._places(origins)]

    @cached_property
    def _born(self) -> Ints:
        """The week from which each cohort's age is counted."""
        opened = self.cohorts.opened
        return np.where(self.cohorts.is_migrated, opened - AGE_GROUPS[-1], opened)

    @cached_property
    def _at_risk_from(self) -> Ints:
        opened = self.cohorts.opened
        return np.where(self.cohorts.is_migrated, opened + 1, opened)

    def _places(self, origins: Ints) -> Ints:
        """Where origins are in a weekly array. Before the first week, all is as at its start."""
        return (origins - self.first).clip(0)

    def _running_total(self, weeks: Ints) -> Floats:
        return self._count_between(weeks + 1, np.full_like(weeks, NEVER))

    def _count_between(self, enters: Ints, leaves: Ints) -> Floats:
        """For each week up to and with `end`, the bugs that have entered and not yet left."""
        length = self.end - self.first + 1
        bugs = np.where(enters < leaves, self.cohorts.bugs, 0.0)
        entering = np.bincount((enters - self.first).clip(0, length), bugs, length + 1)
        leaving = np.bincount((leaves - self.first).clip(0, length), bugs, length + 1)
        return np.cumsum(entering - leaving, dtype=float)[:length]
