"""Intervals from the errors that past forecasts of a similar size made.

Sizes and errors are all in ln(1 + count).
"""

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

_IS_LOWER = LEVELS < 0.5
_LEAST_LOWER = 0.5  # a lower bound under this is zero
_SIZES = np.linspace(0, 3.2, 17) ** 2
_UNIT_ERRORS = logit((np.arange(200) + 0.5) / 200) * np.sqrt(3) / np.pi
_UNIT_BOUNDS = np.quantile(_UNIT_ERRORS, LEVELS)
_SCALE_CASES = 5.0  # one scale takes fewer cases to learn than a whole distribution
_STRETCH = (0.8, 1.25)


@dataclass(frozen=True)
class PastErrors:
    """Errors in rising order, with their forecasts' sizes and how much each case counts.

    Unless they are `enough`, an interval is at least as wide as a widened default `spread`.
    """

    errors: Floats
    sizes: Floats
    weights: Floats
    spread: float
    enough: bool

    @classmethod
    def of(
        cls, forecasts: Floats, actuals: Floats, weights: Floats, spread: float, enough: bool
    ) -> "PastErrors":
        sizes = np.log1p(forecasts)
        errors = np.log1p(actuals) - sizes
        order = np.argsort(errors, kind="stable")
        return cls(errors[order], sizes[order], weights[order], spread, enough)

    def offsets(self, medians: Floats) -> Floats:
        """For each median, what to add to its size to reach each of the `BOUNDS`."""
        wanted = np.log1p(medians)
        largest = max(wanted.max(initial=0), self.sizes.max(initial=0))
        grid = _SIZES[: np.searchsorted(_SIZES, largest) + 1]
        scale = self._scale()
        table = np.array([self._quantiles_near(size, scale) for size in grid])

        def at(sizes: Floats) -> Floats:
            return np.column_stack([np.interp(sizes, grid, column) for column in table.T])

        if self.enough:
            return at(wanted) * self._stretch(at(self.sizes))
        least = UNCALIBRATED_WIDENING * self._deviation(wanted)[:, None] * _UNIT_BOUNDS
        return _outermost(at(wanted), least)

    def _deviation(self, sizes: Floats) -> Floats:
        """By default: the spread of the rate, and Poisson noise on top."""
        count = np.expm1(sizes).clip(0.1)
        return np.sqrt(self.spread**2 * count / (1 + count) + count / (1 + count) ** 2)

    def _scale(self) -> float:
        """How large this source's errors are against the default's."""
        ratios = np.abs(self.errors) / self._deviation(self.sizes) / np.abs(_UNIT_ERRORS).mean()
        return float((self.weights @ ratios + _SCALE_CASES) / (self.weights.sum() + _SCALE_CASES))

    def _quantiles_near(self, size: float, scale: float) -> Floats:
        """Logistic errors of the source's scale fill in where few cases are of that size."""
        defaults = _UNIT_ERRORS * scale * self._deviation(np.array([size]))
        likeness = np.exp(-0.5 * ((self.sizes - size) / (0.2 + 0.2 * size)) ** 2)
        places = np.searchsorted(self.errors, defaults)
        mass = np.insert(self.weights * likeness, places, DEFAULT_CASES / len(defaults)).cumsum()
        found = np.insert(self.errors, places, defaults)[np.searchsorted(mass, LEVELS * mass[-1])]
        return _outermost(found, 1e-3 * _UNIT_BOUNDS)

    def _stretch(self, offsets: Floats) -> Floats:
        """What makes each interval hold its share of the past outcomes. Quantiles alone hold too
        many, since nothing falls under a bound of zero."""
        errors = np.where(
            self.errors < 0,
            np.maximum(self.errors, np.log1p(_LEAST_LOWER) - self.sizes).clip(max=0),
            self.errors,
        )
        reach = errors[:, None] / offsets
        needed = np.maximum(reach, reach[:, ::-1])
        held = [
            np.quantile(column, abs(1 - 2 * level), weights=self.weights, method="inverted_cdf")
            for column, level in zip(needed.T[_IS_LOWER], LEVELS[_IS_LOWER], strict=True)
        ]
        trust = self.weights.sum() / (self.weights.sum() + DEFAULT_CASES)
        return 1 + trust * (np.clip([*held, *held[::-1]], *_STRETCH) - 1)


def bounds_around(medians: Floats, offsets: Floats) -> Floats:
    """The last axis runs over `BOUNDS`."""
    bounds = np.expm1(np.log1p(medians[..., None]) + offsets)
    bounds[(bounds < _LEAST_LOWER) & _IS_LOWER] = 0
    return nested(medians, bounds)


def nested(medians: Floats, bounds: Floats) -> Floats:
    """Stretched or interpolated bounds can cross each other, or the median, by a hair."""
    return _outermost(np.sort(bounds), medians[..., None])


def _outermost(first: Floats, second: Floats) -> Floats:
    return np.where(_IS_LOWER, np.minimum(first, second), np.maximum(first, second))
