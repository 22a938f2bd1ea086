"""A source's releases as they stood at an origin: their rates, and which of them is the newer."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from faultcast.models.arrays import Floats, Ints
from faultcast.models.forecast.history import MEMORY_WEEKS, History
from faultcast.models.forecast.weekly import NEVER, Weekly

HALF_LIVES = (1, 2, 4, 8, 16, 32)

_KEPT_A_WEEK = 0.5 ** (1 / np.array(HALF_LIVES))
_FADING = _KEPT_A_WEEK ** np.arange(MEMORY_WEEKS)[:, None]
_FADING /= _FADING.sum(axis=0)


@dataclass(frozen=True)
class FadingRates:
    """Weekly averages in which older weeks count less. A row for each release, and a column for
    each of the `HALF_LIVES`."""

    values: Floats

    def over(self, half_life: int) -> Floats:
        """The average in which a week counts half as much as one that many weeks later."""
        return self.values[:, HALF_LIVES.index(half_life)]


def fading_averages(weekly: Weekly, origin: int) -> Floats:
    """The values of `FadingRates` for every row of `weekly`."""
    return weekly.weighted_sums(origin, _FADING)


class Lineup:
    """The releases that had a fault before an origin. Arrays have one entry for each of them."""

    def __init__(self, history: History, origin: int) -> None:
        self.history = history
        self.origin = origin
        self.faults = history.seen_at(origin)
        totals = self.faults.between(np.arange(len(history.names)), 0, origin)
        self.release = np.flatnonzero(totals)
        self.total = totals[self.release]
        self.product = history.product[self.release]
        self.is_rolling = history.is_rolling[self.release]
        self.is_window = history.is_window[self.release] & ~self.is_rolling
        self._weeks_with: dict[float, Ints] = {}
        self.rank = self._rank()

    def week_with(self, share: float) -> Ints:
        """The week by which each release had this share of its faults so far."""
        if share not in self._weeks_with:
            amount = np.ceil(share * self.total).clip(1)
            self._weeks_with[share] = self.faults.week_reaching(self.release, amount)
        return self._weeks_with[share]

    def recent_spans(self, weeks: int, count: int) -> Floats:
        """The faults in each of the last `count` spans of so many weeks, the latest first."""
        edges = self.origin - weeks * np.arange(count, -1, -1)
        running = self.faults.between(self.release[:, None], 0, edges)
        return np.diff(running, axis=1)[:, ::-1]

    def rates(self, weekly: Weekly) -> FadingRates:
        return FadingRates(fading_averages(weekly, self.origin)[self.release] / self._memory_used)

    @cached_property
    def fault_rates(self) -> FadingRates:
        return self.rates(self.faults)

    @cached_property
    def _memory_used(self) -> Floats:
        """The share of each average's weight that falls on weeks that were observed.

        The weeks before a product's first fault are not zeros, as they are for a later release.
        Nor are those before a rolling line's first, which may only be pulled since then.
        """
        first = self.week_with(0)
        of_product = np.full(self.product.max(initial=0) + 1, NEVER)
        np.minimum.at(of_product, self.product, first)
        weeks = self.origin - np.where(self.is_rolling, first, of_product[self.product])
        return _FADING.cumsum(axis=0)[weeks.clip(4, MEMORY_WEEKS) - 1]

    def in_product(self, values: Floats) -> Floats:
        """For each release, the sums of the columns over its product."""
        return group_sums(self.product, values)[self.product]

    def on_releases(self, rates: FadingRates) -> FadingRates:
        """For each release, the rates of its product without the rolling lines."""
        return FadingRates(self.in_product(np.where(self.is_rolling[:, None], 0, rates.values)))

    def on_older_and_newer(self, values: Floats) -> tuple[Floats, Floats]:
        """Sums over the older and over the newer releases of each one's product."""
        values = np.where(self.is_rolling[:, None], 0, values)
        places, place = np.unique(self.product * NEVER + self.rank, return_inverse=True)
        running = np.vstack([np.zeros(values.shape[1]), group_sums(place, values).cumsum(axis=0)])
        first, end = np.searchsorted(places, [self.product * NEVER, (self.product + 1) * NEVER])
        return running[place] - running[first], running[end] - running[place + 1]

    def _rank(self) -> Ints:
        """Oldest first: by version number, unless code names hold most of the product's faults.
        Then, as with windows, by start, for which the week of the median fault may stand."""
        version = self.history.version_rank[self.release]
        start = self.history.given_start[self.release]
        is_dated = start < np.where(self.is_window, NEVER, self.origin)
        when = np.where(is_dated, start, self.week_with(0.5))
        votes = np.select([self.is_rolling, version >= 0], [0, self.total], -self.total)
        by_number = (self.in_product(votes[:, None])[:, 0] > 0) & ~self.is_window
        rank = np.where(by_number, version, np.unique(when, return_inverse=True)[1])
        rank[self.is_rolling] = -1
        # Among numbers, a code name ranks with the numbered release that came last before it.
        order = np.lexsort((rank < 0, when, self.product))
        is_first = np.diff(self.product[order], prepend=-1) > 0
        is_anchor = is_first | (rank[order] >= 0)
        anchors = np.maximum.accumulate(np.where(is_anchor, np.arange(len(order)), 0))
        rank[order] = rank[order[anchors]]
        return rank.clip(0)


def group_sums(group: Ints, values: Floats) -> Floats:
    """A row for each group, with the sums of its rows of `values`."""
    return np.column_stack([np.bincount(group, column) for column in values.T])
