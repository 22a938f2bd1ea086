"""Forecasts of all a product's faults from many origins at once, each on what was known then.

    median = rate · the weeks ahead, of which those around New Year count for less

The rate is a blend of fading averages, short and long, each as it is, raised and lowered. One
counts for more, the better it has foretold this product's own past quarters. They average the roots
of the weekly counts, so that one burst of reports moves them little.
"""

from dataclasses import dataclass

import numpy as np

from faultcast.models.arrays import Bools, Floats, Ints
from faultcast.models.fading import fading_weights, highest_rate
from faultcast.models.product.reports import Reports
from faultcast.models.scoring import CountForecast
from faultcast.models.weeks import mondays

QUARTER = 13
YEAR = 52

_WEEKS_READ = 6 * YEAR
_HALF_LIVES = (2, 4, 8, 16, 32)
_MISS_HALF_LIFE = 104
_BASELINE_HALF_LIFE = 8
_ANSCOMBE = 3 / 8  # with this added, the root of a count scatters alike at any rate
_USUAL_MISS = 0.55  # in ln(rate): taken for a product that has no past quarters yet
_USUAL_WEEKS = 13  # how many past weeks' misses the usual one counts for
# From a week's 80 % interval to its 95 %. A normal distribution's 1.53 would be too wide, since the
# reaches are fitted to months, in which a burst lasts.
_FROM_80_TO_95 = 1.25


@dataclass(frozen=True)
class Reach:
    """How far one end of an 80 % interval lies from the median, in ln(1 + count).

    Its two parts add in squares.
    """

    change: float  # that the rate changes: times the product's own mean miss
    widening: float  # which is multiplied by (weeks ahead / 13) to this power
    chance: float  # over the root of 1 + the median


@dataclass(frozen=True)
class Constants:
    """`python -m benchmarks.products` fits these, and scores each family of trackers without it."""

    sharpness: float = 2.0  # how fast an average loses weight with its misses
    drift: float = 0.1  # by how much each is raised and lowered, in ln(rate)
    holiday_dip: float = 0.5  # the share of reports that a week of holidays lacks
    below: Reach = Reach(change=1.2, widening=-0.04, chance=1.7)
    above: Reach = Reach(change=0.84, widening=0.26, chance=1.62)


SHIPPED = Constants()


@dataclass(frozen=True)
class ProductForecast:
    """The arrays have a row for each of `origins`.

    `seen` is the weeks before it as the tracker showed them, the latest last, and `standing` the
    share of each that will remain faults. Both are 0 before the product's first week.
    """

    origins: Ints
    weeks_known: Ints
    seen: Floats
    standing: Floats
    rate: Floats
    past_miss: Floats
    constants: Constants

    def take(self, rows: Bools | Ints | slice) -> "ProductForecast":
        arrays = {name: each[rows] for name, each in vars(self).items() if name != "constants"}
        return ProductForecast(**arrays, constants=self.constants)

    def weekly(self, weeks: int) -> Floats:
        """What each of the coming `weeks` (a column) adds to the median."""
        ahead = self.origins[:, None] + np.arange(weeks)
        return self.rate[:, None] * _busyness(ahead, self.constants)

    def total(self, weeks: int) -> CountForecast:
        """The faults of the coming `weeks`, in whole numbers."""
        return self.around(self.weekly(weeks).sum(axis=1), weeks).whole()

    def around(self, median: Floats, weeks_ahead: Ints | int, widened: float = 1) -> CountForecast:
        """The intervals of medians that are as far ahead as a total of `weeks_ahead` weeks is."""

        def end(reach: Reach, side: int) -> Floats:
            change = reach.change * self.past_miss * (weeks_ahead / QUARTER) ** reach.widening
            distance = widened * np.hypot(change, reach.chance / np.sqrt(1 + median))
            return np.expm1(np.log1p(median) + side * distance).clip(0)

        return CountForecast(median, end(self.constants.below, -1), end(self.constants.above, 1))

    def next_week_95(self) -> tuple[Floats, Floats]:
        """The 95 % interval of what the coming week will show at its end, before some of its
        reports are withdrawn. It is rounded outwards, or one fault in a quiet product is news."""
        wide = self.around(self.weekly(1)[:, 0] / self.standing[:, -1], 1, _FROM_80_TO_95)
        return np.floor(wide.lower_80), np.ceil(wide.upper_80)

    def moving_rate(self, span: int) -> CountForecast:
        """From the last origin, the weekly average of the `span` weeks that end 0, 1, ... 52 weeks
        ahead. The first few reach back over weeks that are known."""
        now, ends = self.take(slice(-1, None)), np.arange(YEAR + 1)
        starts = (ends - span).clip(0)
        running = np.append(0, now.weekly(YEAR)[0].cumsum())
        to_come = now.around(running[ends] - running[starts], (starts + ends).clip(1))
        known = np.pad(now.seen[0, : -span - 1 : -1].cumsum()[::-1], (0, YEAR + 1 - span))
        return CountForecast(
            *((known + np.where(ends > 0, each, 0)) / span for each in vars(to_come).values())
        )

    def without_holidays(self, weeks: int) -> Floats:
        """The last `weeks` of `seen`, as if none had had a holiday."""
        past = self.origins[:, None] + np.arange(-weeks, 0)
        return self.seen[:, -weeks:] / _busyness(past, self.constants)

    def baselines(self, weeks: int) -> dict[str, Floats]:
        """The simple forecasts to beat."""
        recent = self.seen[:, -QUARTER:].sum(axis=1) / self.weeks_known.clip(max=QUARTER)
        is_known = _is_known(self.weeks_known)
        fading = _running_means(self.seen, is_known, _BASELINE_HALF_LIFE)[:, -1]
        return {"recent_rate": weeks * recent, "fading_average": weeks * fading}


def forecast_product(
    reports: Reports, origins: Ints, constants: Constants = SHIPPED
) -> ProductForecast:
    """Each of the `origins` must have a week of the product behind it."""
    seen, standing = np.zeros((2, len(origins), _WEEKS_READ))
    ceiling = np.zeros(len(origins))
    for row, origin in enumerate(origins.tolist()):
        weekly = reports.seen_at(origin)[-_WEEKS_READ:]
        seen[row, -len(weekly) :] = weekly
        standing[row, -len(weekly) :] = reports.standing_at(origin)[-_WEEKS_READ:]
        ceiling[row] = highest_rate(weekly, np.array([len(weekly)]))[0]
    weeks_known = origins - reports.first
    busyness = _busyness(origins[:, None] + np.arange(-_WEEKS_READ, 0), constants)
    roots = np.sqrt(seen * standing / busyness + _ANSCOMBE)
    root, past_miss = _blend(roots, _is_known(weeks_known), constants)
    rate = np.minimum(_rate_of(root), ceiling)
    return ProductForecast(origins, weeks_known, seen, standing, rate, past_miss, constants)


def _blend(roots: Floats, is_known: Bools, constants: Constants) -> tuple[Floats, Floats]:
    """For each row, the blended average of the `roots`, and how far off its parts have been.

    Levels and misses are in the logarithm of a root's square, which is about that of the rate.
    """
    running = roots.cumsum(axis=1)
    next_quarter = 2 * np.log((running[:, QUARTER:] - running[:, :-QUARTER]) / QUARTER)
    weeks = np.arange(_WEEKS_READ - QUARTER)
    weights = fading_weights(weeks, weeks[-1:] + 1, _MISS_HALF_LIFE) * is_known[:, :-QUARTER]
    levels, misses = [], []
    for half_life in _HALF_LIVES:
        level = 2 * np.log(_running_means(roots, is_known, half_life).clip(np.sqrt(_ANSCOMBE)))
        for drift in (-constants.drift, 0, constants.drift):
            levels.append(level[:, -1] + drift)
            misses.append(np.sum(weights * np.abs(level[:, :-QUARTER] + drift - next_quarter), 1))
    # A quarter's miss is counted from each of its weeks, so it takes 13 of them to make one.
    trust = np.exp(-constants.sharpness * (misses - np.min(misses, axis=0)) / QUARTER)
    trust /= trust.sum(axis=0)
    missed = np.sum(trust * misses, axis=0) + _USUAL_MISS * _USUAL_WEEKS
    return np.exp(np.sum(trust * levels, axis=0) / 2), missed / (weights.sum(axis=1) + _USUAL_WEEKS)


def _rate_of(root: Floats) -> Floats:
    """The rate whose Poisson counts have this mean root. Squaring alone would lack a third of a low
    rate, and a quarter of a fault of a high one."""
    squared = (root**2 - _ANSCOMBE).clip(0)
    return squared + 0.25 * squared / (squared + 0.55)


def _is_known(weeks_known: Ints) -> Bools:
    return np.arange(-_WEEKS_READ, 0) >= -weeks_known[:, None]


def _running_means(values: Floats, is_known: Bools, half_life: float) -> Floats:
    """Along each row, the fading average up to and with each week; 0 until one is known."""
    weights = is_known * 2 ** (np.arange(_WEEKS_READ) / half_life)
    return (weights * values).cumsum(axis=1) / weights.cumsum(axis=1).clip(1)


def _busyness(weeks: Ints, constants: Constants) -> Floats:
    """1 for each week, but less by its working days from 22 December to 2 January."""
    if not weeks.size:
        return np.ones(weeks.shape)
    first = weeks.min()
    days = mondays(np.arange(first, weeks.max() + 1))[:, None] + np.arange(5)
    in_ten_days = days + 10  # which puts the holidays at the start of a year
    is_holiday = (in_ten_days - in_ten_days.astype("datetime64[Y]")).astype(int) < 12
    return (1 - constants.holiday_dip * is_holiday.mean(axis=1))[weeks - first]
