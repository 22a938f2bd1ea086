"""A source's releases as they stood at an origin: their rates, and which of them is the newer."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from faultcast.models.arrays import Bools, Floats, Ints
from faultcast.models.forecast.history import MEMORY_WEEKS, History
from faultcast.models.forecast.weekly import NEVER, Weekly

HALF_LIVES = (1, 2, 4, 8, 16, 32)

_KEPT_A_WEEK = 0.5 ** (1 / np.array(HALF_LIVES))
# The weights of the averages: a row for each week, the latest first, and a column a half-life.
_FADING = _KEPT_A_WEEK ** np.arange(MEMORY_WEEKS)[:, None]
_FADING /= _FADING.sum(axis=0)
_WEIGHT_OF_LATEST = _FADING.cumsum(axis=0)  # row n is that of the latest n + 1 weeks
_LEAST_WEEKS = 4  # by trial: a younger product's faults are spread over this many
_NO_RANK = -1  # as in `History.version_rank`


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


class RankSums:
    """Sums of rows of values over any run of ranks within a product.

    Each row has a `place`, and they are given in that order. A sum is then the difference of two
    running sums, and one pass serves all releases.
    """

    def __init__(self, places: Ints, values: Floats) -> None:
        self._places = places
        self._running = np.vstack([np.zeros(values.shape[1]), values.cumsum(axis=0)])

    @staticmethod
    def place(product: Ints, rank: Ints | int) -> Ints:
        """One number that sorts by product, and then by rank."""
        return product * NEVER + rank

    def between(self, product: Ints, first: Ints | int = 0, end: Ints | int = NEVER) -> Floats:
        """For each product, the sums from rank `first` up to, but without, rank `end`."""
        return self._before(product, end) - self._before(product, first)

    def _before(self, product: Ints, rank: Ints | int) -> Floats:
        return self._running[np.searchsorted(self._places, self.place(product, rank))]


class Lineup:
    """The releases that had a fault before an origin. Arrays have one entry for each of them.

    `release` is its number in the history, and `total` its faults so far. Within a product, the
    newer release has the higher `rank`.
    """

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
        """The week by which each release had this share of its faults so far; at 0, its first."""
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
        """Each release's averages of a series, over the weeks that were observed."""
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
        own_first = self.week_with(0)
        products_first = np.full(self.product.max(initial=0) + 1, NEVER)
        np.minimum.at(products_first, self.product, own_first)
        observed_from = np.where(self.is_rolling, own_first, products_first[self.product])
        weeks = (self.origin - observed_from).clip(_LEAST_WEEKS, MEMORY_WEEKS)
        return _WEIGHT_OF_LATEST[weeks - 1]

    def in_product(self, values: Floats) -> Floats:
        """For each release, the sums of the columns over its product."""
        return group_sums(self.product, values)[self.product]

    def on_releases(self, rates: FadingRates) -> FadingRates:
        """For each release, the rates of its product without the rolling lines."""
        return FadingRates(self.in_product(np.where(self.is_rolling[:, None], 0, rates.values)))

    def on_older_and_newer(self, values: Floats) -> tuple[Floats, Floats]:
        """Sums over the older and over the newer releases of each one's product."""
        values = np.where(self.is_rolling[:, None], 0, values)
        places, group = np.unique(RankSums.place(self.product, self.rank), return_inverse=True)
        sums = RankSums(places, group_sums(group, values))
        older = sums.between(self.product, end=self.rank)
        newer = sums.between(self.product, first=self.rank + 1)
        return older, newer

    def _rank(self) -> Ints:
        """Oldest first: by version number where that can be done, and otherwise by start."""
        version = self.history.version_rank[self.release]
        start = self._start()
        _, by_start = np.unique(start, return_inverse=True)
        rank = np.where(self._goes_by_number(version), version, by_start)
        rank[self.is_rolling] = _NO_RANK
        return _with_gaps_filled(rank, start, self.product)

    def _start(self) -> Floats:
        """The given start if it has passed, or is a window's. Else the week of the median fault."""
        given = self.history.given_start[self.release]
        is_usable = given < np.where(self.is_window, NEVER, self.origin)
        return np.where(is_usable, given, self.week_with(0.5))

    def _goes_by_number(self, version: Ints) -> Bools:
        """True where a product has more faults on numbers than on code names, but for windows."""
        is_numbered = (version != _NO_RANK) & ~self.is_rolling
        is_code_name = (version == _NO_RANK) & ~self.is_rolling
        faults = np.where(np.column_stack([is_numbered, is_code_name]), self.total[:, None], 0)
        on_numbers, on_code_names = self.in_product(faults).T
        return (on_numbers > on_code_names) & ~self.is_window


def _with_gaps_filled(rank: Ints, start: Floats, product: Ints) -> Ints:
    """Gives a release without a rank, such as a code name among numbers, that of the last release
    of its product to start before it or with it. If there is none, it ranks as the oldest."""
    ranks, starts, products = rank.tolist(), start.tolist(), product.tolist()
    latest_rank: dict[int, int] = {}
    for row in sorted(range(len(ranks)), key=lambda row: (starts[row], ranks[row] == _NO_RANK)):
        if ranks[row] == _NO_RANK:
            ranks[row] = latest_rank.get(products[row], 0)
        else:
            latest_rank[products[row]] = ranks[row]
    return np.array(ranks, np.int64)


def group_sums(group: Ints, values: Floats) -> Floats:
    """A row for each group, with the sums of its rows of `values`."""
    return np.column_stack([np.bincount(group, column) for column in values.T])
