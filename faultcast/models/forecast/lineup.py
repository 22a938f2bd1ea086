"""A source's releases as they stood at an origin: their rates, and which of them is the newer."""

from functools import cached_property

import numpy as np

from faultcast.models.arrays import Floats, Ints
from faultcast.models.forecast.history import MEMORY_WEEKS, NEVER, History, Quantity

HALF_LIVES = np.array([1.0, 2.0, 4.0, 8.0, 16.0])

_AGES = np.arange(MEMORY_WEEKS)[::-1, None]
_FADING = (1 - 0.5 ** (1 / HALF_LIVES)) * 0.5 ** (_AGES / HALF_LIVES)


class Lineup:
    """The releases that had a fault before an origin. Arrays have one entry for each of them."""

    def __init__(self, history: History, origin: int) -> None:
        totals = history.faults.between(np.arange(len(history.names)), 0, origin)
        self.history = history
        self.origin = origin
        self.release = np.flatnonzero(totals)
        self.total = totals[self.release]
        self.product = history.product[self.release]
        self.is_rolling = history.is_rolling[self.release]
        self.rank = self._rank()

    def week_with(self, share: float) -> Ints:
        """The week by which each release had this share of its faults so far."""
        return self.history.faults.week_reaching(self.release, np.ceil(share * self.total).clip(1))

    def rates(self, series: Quantity) -> Floats:
        """Weekly averages that fade by `HALF_LIVES`, a column for each."""
        faded = self.history.series[series].last_weeks(self.origin, MEMORY_WEEKS) @ _FADING
        return faded[self.release] / self._memory_used

    @cached_property
    def _memory_used(self) -> Floats:
        """The weeks before a product's first fault are not zeros, as they are for a later release.
        Nor are those before a rolling line's first, which may only be pulled since then."""
        first = self.week_with(0)
        of_product = np.full(self.product.max(initial=0) + 1, NEVER)
        np.minimum.at(of_product, self.product, first)
        weeks = self.origin - np.where(self.is_rolling, first, of_product[self.product])
        return 1 - 0.5 ** (weeks.clip(4)[:, None] / HALF_LIVES)

    def in_product(self, values: Floats) -> Floats:
        return _group_sums(self.product, values)[self.product]

    def on_older_and_newer(self, values: Floats) -> tuple[Floats, Floats]:
        """Sums over the older and over the newer releases of each one's product."""
        values = values * ~self.is_rolling[:, None]
        places, place = np.unique(self.product * NEVER + self.rank, return_inverse=True)
        running = np.vstack([np.zeros(values.shape[1]), _group_sums(place, values).cumsum(axis=0)])
        first, end = np.searchsorted(places, [self.product * NEVER, (self.product + 1) * NEVER])
        return running[place] - running[first], running[end] - running[place + 1]

    def _rank(self) -> Ints:
        """Oldest first: by version number, unless code names hold most of the product's faults.
        Then, as with windows, by start, for which the week of the median fault may stand."""
        history = self.history
        version = history.version_rank[self.release]
        start = history.given_start[self.release]
        is_dated = start < (NEVER if history.has_windows else self.origin)
        when = np.where(is_dated, start, self.week_with(0.5))
        votes = np.where(version >= 0, 1, -1) * self.total * ~self.is_rolling
        by_number = (self.in_product(votes[:, None])[:, 0] > 0) & (not history.has_windows)
        rank = np.where(by_number, version, np.unique(when, return_inverse=True)[1])
        rank[self.is_rolling] = -1
        # Among numbers, a code name ranks with the numbered release that came last before it.
        order = np.lexsort((rank < 0, when, self.product))
        is_first = np.diff(self.product[order], prepend=-1) > 0
        anchors = np.maximum.accumulate(np.arange(len(order)) * (is_first | (rank[order] >= 0)))
        rank[order] = rank[order[anchors]]
        return rank.clip(0)


def _group_sums(group: Ints, values: Floats) -> Floats:
    return np.column_stack([np.bincount(group, column) for column in values.T])
