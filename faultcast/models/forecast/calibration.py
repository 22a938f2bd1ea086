"""Intervals from the errors that past forecasts of a similar size made.

Sizes and errors are all in ln(1 + count). Each error is divided by its case's difficulty, and each
interval multiplied by that of its own, so that easy and hard cases can teach each other.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import logit

from faultcast.models.arrays import Floats
from faultcast.models.forecast.bands import LEVELS

DEFAULT_CASES = 30.0  # how many past errors the default errors count for

_IS_LOWER = LEVELS < 0.5
_HELD = np.abs(1 - 2 * LEVELS)  # the share that each bound's interval is to hold
_LEAST_LOWER = 0.5  # a lower bound under this is zero
_SIZES = np.linspace(0, 3.2, 17) ** 2
_UNIT_ERRORS = logit((np.arange(200) + 0.5) / 200) * np.sqrt(3) / np.pi
_UNIT_BOUNDS = np.quantile(_UNIT_ERRORS, LEVELS)
_UNIT_MISS = np.abs(_UNIT_ERRORS).mean()
# A distribution is read off at the default errors, and at two more points on either side.
_POINTS = np.concatenate([_UNIT_ERRORS[:1] * [3, 1.5], _UNIT_ERRORS, _UNIT_ERRORS[-1:] * [1.5, 3]])
_UNDER_POINTS = ((np.arange(len(_POINTS)) - 1.5) / len(_UNIT_ERRORS)).clip(0, 1)
_SCALE_CASES = 5.0  # one scale takes fewer cases to learn than a whole distribution
_STRETCH = (0.7, 1.4)


def default_deviation(sizes: Floats, weeks_ahead: int) -> Floats:
    """The standard deviation of the error before anything is known of a source: that of the rate,
    which grows with the weeks ahead, and Poisson noise on top."""
    spread = 0.3 * weeks_ahead ** (1 / 3)
    count = np.expm1(sizes).clip(0.1)
    return np.sqrt(spread**2 * count / (1 + count) + count / (1 + count) ** 2)


def default_miss(sizes: Floats, weeks_ahead: int) -> Floats:
    """The mean size of the default errors, which are logistic."""
    return _UNIT_MISS * default_deviation(sizes, weeks_ahead)


@dataclass(frozen=True)
class PastErrors:
    """Errors in rising order, with their forecasts' sizes and how much each case counts.

    `reaches` is how far a bound had to go to hold each outcome: a lower one need not reach zero.
    """

    errors: Floats
    reaches: Floats
    sizes: Floats
    weights: Floats
    weeks_ahead: int

    @classmethod
    def of(
        cls,
        forecasts: Floats,
        actuals: Floats,
        difficulties: Floats,
        weights: Floats,
        weeks_ahead: int,
    ) -> "PastErrors":
        sizes = np.log1p(forecasts)
        errors = (np.log1p(actuals) - sizes) / difficulties
        to_zero = np.minimum(0, np.log1p(_LEAST_LOWER) - sizes) / difficulties
        reaches = np.maximum(errors, to_zero)
        order = np.argsort(errors)
        return cls(errors[order], reaches[order], sizes[order], weights[order], weeks_ahead)

    def offsets(self, medians: Floats, difficulties: Floats) -> Floats:
        """For each median, what to add to its size to reach each of `BOUNDS`, on a last axis."""
        wanted = np.log1p(medians)
        largest = max(wanted.max(initial=0), self.sizes.max(initial=0))
        grid = _SIZES[: np.searchsorted(_SIZES, largest) + 1]
        table = self._quantiles_near(grid)

        def at(sizes: Floats) -> Floats:
            return np.stack([np.interp(sizes, grid, column) for column in table.T], axis=-1)

        stretch = self._stretch(at(self.sizes)) if len(self.errors) else 1.0
        return at(wanted) * stretch * difficulties[..., None]

    def _scale(self) -> float:
        """How large this source's errors are against the default's."""
        ratios = np.abs(self.errors) / default_miss(self.sizes, self.weeks_ahead)
        return float((self.weights @ ratios + _SCALE_CASES) / (self.weights.sum() + _SCALE_CASES))

    def _quantiles_near(self, sizes: Floats) -> Floats:
        """For each size, the quantiles of the errors of forecasts of about that size. Default
        errors at the source's scale fill in where there are few."""
        distances = (self.sizes - sizes[:, None]) / (0.2 + 0.2 * sizes[:, None])
        likeness = np.exp(-0.5 * np.minimum(distances**2, 100))  # underflow is slow
        own_mass = np.zeros((len(sizes), len(self.errors) + 1))
        np.cumsum(self.weights * likeness, axis=1, out=own_mass[:, 1:])
        points = _POINTS * self._scale() * default_deviation(sizes, self.weeks_ahead)[:, None]
        mass = np.take_along_axis(own_mass, np.searchsorted(self.errors, points), axis=1)
        shares = (mass + DEFAULT_CASES * _UNDER_POINTS) / (own_mass[:, -1:] + DEFAULT_CASES)
        found = [np.interp(LEVELS, share, at) for share, at in zip(shares, points, strict=True)]
        return _outermost(np.array(found), 1e-3 * _UNIT_BOUNDS)

    def _stretch(self, offsets: Floats) -> Floats:
        """What makes each interval hold its share of the past outcomes. Quantiles alone hold too
        many, since nothing falls under a bound of zero."""
        reach = self.reaches[:, None] / offsets
        needed = np.maximum(reach, reach[:, ::-1])[:, _IS_LOWER]
        stretches = []
        for column, held in zip(needed.T, _HELD[_IS_LOWER], strict=True):
            order = np.argsort(column)
            mass = self.weights[order].cumsum()
            stretches.append(column[order[np.searchsorted(mass, held * mass[-1])]])
        trust = self.weights.sum() / (self.weights.sum() + DEFAULT_CASES)
        return 1 + trust * (np.clip([*stretches, *stretches[::-1]], *_STRETCH) - 1)


def widened(offsets: Floats, medians: Floats, weeks_ahead: int) -> Floats:
    """Offsets that are at least half as wide again as the default errors make them."""
    default = default_deviation(np.log1p(medians), weeks_ahead)[..., None] * _UNIT_BOUNDS
    return _outermost(offsets, 1.5 * default)


def bounds_around(medians: Floats, offsets: Floats) -> Floats:
    """The bounds that the offsets give, with a last axis that runs over `BOUNDS`."""
    bounds = np.expm1(np.log1p(medians[..., None]) + offsets)
    bounds[(bounds < _LEAST_LOWER) & _IS_LOWER] = 0
    return nested(medians, bounds)


def nested(medians: Floats, bounds: Floats) -> Floats:
    """The bounds in order, and on their side of the median. Stretched or interpolated ones can
    cross by a hair."""
    return _outermost(np.sort(bounds), medians[..., None])


def _outermost(first: Floats, second: Floats) -> Floats:
    return np.where(_IS_LOWER, np.minimum(first, second), np.maximum(first, second))
