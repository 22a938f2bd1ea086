"""Which items were in which target, and when.

A stay is an unbroken time in which an item is open and in a target. It counts as open at the
origins w with entered < w ≤ left. Its age is 0 in the week in which it begins.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from faultcast.models.arrays import Bools, Floats, Ints
from faultcast.models.backlog.turnover import Cohorts, Turnover


@dataclass(frozen=True)
class Stays:
    """A row for each stay, in any order. An item can stay in several targets at once.

    What has not happened yet has the week `NEVER`. Where it is not known when an item got its
    target, `entered` is the week in which the item was opened.
    """

    item: Ints
    target: Ints  # a place in the arrays of `TargetHistory`
    entered: Ints
    left: Ints
    ends_closed: Bools  # if not, the item moved out, or is still there
    next_closed: Ints  # the item's first closing after it entered, in whichever target or none

    def take(self, rows: Bools | Ints) -> "Stays":
        return Stays(**{name: values[rows] for name, values in vars(self).items()})

    def by_target(self) -> Iterator[tuple[int, "Stays"]]:
        """Each target that has a stay, with its stays."""
        order = np.argsort(self.target, kind="stable")
        targets, starts = np.unique(self.target[order], return_index=True)
        for target, rows in zip(targets.tolist(), np.split(order, starts)[1:], strict=True):
            yield target, self.take(rows)


@dataclass(frozen=True)
class TargetHistory:
    """One product's targets up to the origin `end`. Stays may run on beyond it."""

    stays: Stays
    is_numbered: Bools  # for each target: it names one release or sprint, as 1.next does not
    shipped: Ints  # for each target: the week of its release, or `NEVER`
    first_item: int  # the week in which the product's first item was opened
    whole_from: int  # the first week of which every change is known
    end: int

    @cached_property
    def known(self) -> Stays:
        """The stays that reach into the weeks from `whole_from` up to `end`."""
        return self.stays.take(
            (self.stays.entered < self.end) & (self.stays.left >= self.whole_from)
        )

    def as_replayed(self) -> list[object]:
        """All that a replay depends on. What happens in the week that starts at `end` leaves it
        as it is."""
        stays = self.known
        left, closed = np.minimum([stays.left, stays.next_closed], self.end)
        rows = np.array(
            [stays.target, stays.entered, left, closed, stays.ends_closed & (left < self.end)]
        )
        times = [self.first_item, self.whole_from, self.end]
        return [rows[:, np.lexsort(rows)], self.is_numbered, self.shipped, times]

    def flow_of(self, stays: Stays) -> "Flow":
        """The weeks of some of the `known` stays."""
        first = max(self.whole_from, int(stays.entered.min(initial=self.end)))
        return Flow(stays, min(first, self.end), self.end)


@dataclass(frozen=True)
class Flow:
    """Some stays, counted week by week. The weekly arrays start at `first`."""

    stays: Stays
    first: int
    end: int

    @cached_property
    def at_risk(self) -> Floats:
        """Weeks by age groups, with a last row for `end`, as in `Turnover.at_risk`. An item that
        moves out is at risk until then, and no longer."""
        return self._turnover(self.stays).at_risk

    @cached_property
    def closed(self) -> Floats:
        """Weeks by age groups: the stays that ended with a closing."""
        return self._turnover(self.stays.take(self.stays.ends_closed)).resolved

    @cached_property
    def moved_out(self) -> Floats:
        """For each week, the stays that ended with the item still open."""
        weeks = self.stays.left[~self.stays.ends_closed & (self.stays.left < self.end)]
        return np.bincount(weeks - self.first, minlength=self.end - self.first).astype(float)

    def open_by_age(self, origins: Ints) -> Floats:
        """Origins by age groups: the items open."""
        counts = self.at_risk[origins - self.first]
        counts[:, 0] = 0  # those of the week that starts at the origin are yet to come
        return counts

    def closed_lately(self, origins: Ints, weeks: int) -> Floats:
        """The closings in the `weeks` before each origin."""
        return sum_before(self.closed.sum(axis=1), origins - self.first, weeks)

    def closed_within(self, origins: Ints, weeks: int) -> Floats:
        """Of the items open at each origin, those closed within `weeks`, wherever they are then."""
        stays = self.stays
        since = np.maximum(stays.entered, stays.next_closed - weeks) + 1
        return count_between(since, stays.left + 1, origins)

    def _turnover(self, stays: Stays) -> Turnover:
        count = len(stays.entered)
        cohorts = Cohorts(stays.entered, stays.left, np.zeros(count, bool), np.ones(count))
        return Turnover(cohorts, self.first, self.end)


def sum_before(weekly: Floats, origins: Ints, weeks: int) -> Floats:
    """The sum of the `weeks` before each origin. Origins are counted from the start of `weekly`."""
    running = np.concatenate([[0.0], weekly.cumsum()])
    return running[origins] - running[(origins - weeks).clip(0)]


def count_between(since: Ints, until: Ints, origins: Ints) -> Floats:
    """For each origin, the spans with since ≤ origin < until."""
    lasts = since < until
    begun = np.searchsorted(np.sort(since[lasts]), origins, "right")
    over = np.searchsorted(np.sort(until[lasts]), origins, "right")
    return (begun - over).astype(float)
