"""Intervals from the errors that past forecasts of a similar size made."""

from dataclasses import dataclass

import numpy as np
from scipy.special import logit

from faultcast.models.arrays import Floats
from faultcast.models.forecast.defaults import DEFAULT_CASES, UNCALIBRATED_WIDENING

BOUNDS = {
    "lower_95": 0.025,
    "lower_80": 0.1,
    "lower_50": 0.25,
    "upper_50": 0.75,
    "upper_80": 0.9,
    "upper_95": 0.975,
}
LEVELS = np.array(list(BOUNDS.values()))

_SIZES = np.linspace(0, 3.2, 17) ** 2  # of forecasts, as ln(1 + count)
_UNIT_ERRORS = logit((np.arange(200) + 0.5) / 200) * np.sqrt(3) / np.pi


@dataclass(frozen=True)
class PastErrors:
    """Forecasts of one quantity, what came, and how much each case counts.

    They are mixed with logistic errors of the default `spread`. Unless they are `enough`, an
    interval is at least as wide as a widened default.
    """

    forecasts: Floats
    actuals: Floats
    weights: Floats
    spread: float
    enough: bool

    def offsets(self, medians: Floats) -> Floats:
        """For each median, what to add to ln(1 + median) to reach each of the `BOUNDS`."""
        sizes = np.log1p(self.forecasts)
        errors = np.log1p(self.actuals) - sizes
        order = np.argsort(errors, kind="stable")
        wanted = np.log1p(medians)
        grid = _SIZES[: np.searchsorted(_SIZES, wanted.max(initial=0)) + 1]
        table = [self._at(size, sizes[order], errors[order], self.weights[order]) for size in grid]
        return np.column_stack([np.interp(wanted, grid, column) for column in np.array(table).T])

    def _at(self, size: float, sizes: Floats, errors: Floats, weights: Floats) -> Floats:
        count = max(np.expm1(size), 0.1)
        variance = self.spread**2 * count / (1 + count) + count / (1 + count) ** 2
        defaults = _UNIT_ERRORS * np.sqrt(variance)
        likeness = np.exp(-0.5 * ((sizes - size) / (0.2 + 0.2 * size)) ** 2)
        places = np.searchsorted(errors, defaults)
        mass = np.insert(weights * likeness, places, DEFAULT_CASES / len(defaults)).cumsum()
        found = np.insert(errors, places, defaults)[np.searchsorted(mass, LEVELS * mass[-1])]
        least = 0 if self.enough else UNCALIBRATED_WIDENING * np.quantile(defaults, LEVELS)
        return np.where(LEVELS < 0.5, np.minimum(found, least), np.maximum(found, least))


def bounds_around(medians: Floats, offsets: Floats) -> Floats:
    """The last axis runs over `BOUNDS`. A lower bound under half a fault is zero."""
    medians = medians[..., None]
    bounds = np.expm1(np.log1p(medians) + offsets)
    bounds[(bounds < 0.5) & (LEVELS < 0.5)] = 0
    return np.where(LEVELS < 0.5, np.minimum(bounds, medians), np.maximum(bounds, medians))
