"""Intervals from the errors that past forecasts of a similar size made.

    size = ln(1 + median)
    error = (ln(1 + count) − size) / difficulty
    ln(1 + bound) = size + offset,  where offset = quantile of the errors · stretch · difficulty

Dividing by the difficulty lets easy and hard cases teach each other. Where a source has few past
errors, *default errors* fill in: logistic ones, whose deviation is `default_deviation`.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import logit

from faultcast.models.arrays import Floats
from faultcast.models.forecast.bands import LEVELS

# All of these are set by trial.
DEFAULT_CASES = 30.0  # how many past errors the default errors count for
_SCALE_CASES = 5.0  # the same for their scale, which takes fewer cases to learn than their shape
_RATE_DEVIATION = 0.3  # of ln(rate) one week ahead; it grows with the cube root of the weeks
_LEAST_COUNT = 0.1  # a smaller forecast has the default errors of this one
_LIKE_SIZES = 0.2  # sizes are alike within this much, plus this share of the size
_STRETCH_RANGE = (0.7, 1.4)
_WIDENING = 1.5  # of the default intervals, for a source with too few releases to judge by

_IS_LOWER = LEVELS < 0.5
_SHARES_TO_HOLD = 1 - 2 * LEVELS[_IS_LOWER]  # 95, 80 and 50 %
_LEAST_LOWER = 0.5  # a lower bound under half a fault is zero
_LEAST_WIDTH = 1e-3  # against the unit errors: `_stretch` divides by a quantile, so none is zero

# Quantiles are worked out at these sizes, and interpolated between them. The squares lie closest
# among small forecasts, where the errors change fastest. The last is a count of 28,000.
_SIZES = np.linspace(0, 3.2, 17) ** 2

# The default errors at a deviation of one: the middles of 200 equally likely slices of the logistic
# distribution, whose own deviation is π / √3.
_SLICES = 200
_UNIT_ERRORS = logit((np.arange(_SLICES) + 0.5) / _SLICES) * np.sqrt(3) / np.pi
_UNIT_BOUNDS = np.quantile(_UNIT_ERRORS, LEVELS)
_UNIT_MISS = np.abs(_UNIT_ERRORS).mean()

# The points at which a distribution of errors is read off, and the share of the default errors
# under each. A source's own errors can lie beyond all default ones, so there are two more points
# on either side, half as far again and three times as far out.
_LOWEST, _HIGHEST = _UNIT_ERRORS[0], _UNIT_ERRORS[-1]
_POINTS = np.array([3 * _LOWEST, 1.5 * _LOWEST, *_UNIT_ERRORS, 1.5 * _HIGHEST, 3 * _HIGHEST])
_DEFAULT_UNDER_POINTS = np.array([0, 0, *(np.arange(_SLICES) + 0.5) / _SLICES, 1, 1])


def default_deviation(sizes: Floats, weeks_ahead: int) -> Floats:
    """The standard deviation of the error before anything is known of a source: that of the rate,
    and Poisson noise on top."""
    count = np.expm1(sizes).clip(_LEAST_COUNT)
    rate_deviation = _RATE_DEVIATION * weeks_ahead ** (1 / 3)
    rate_variance = rate_deviation**2 * count / (1 + count)
    poisson_variance = count / (1 + count) ** 2
    return np.sqrt(rate_variance + poisson_variance)


def default_miss(sizes: Floats, weeks_ahead: int) -> Floats:
    """The mean absolute value of the default errors."""
    return _UNIT_MISS * default_deviation(sizes, weeks_ahead)


@dataclass(frozen=True)
class PastErrors:
    """Errors in rising order, with their forecasts' sizes and how much each case counts.

    `reaches` is how far a bound had to go to hold each outcome. That is the error, except for an
    outcome of zero: a lower bound holds it as soon as it is under `_LEAST_LOWER`.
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
        new_sizes = np.log1p(medians)
        largest = max(new_sizes.max(initial=0), self.sizes.max(initial=0))
        grid = _SIZES[: np.searchsorted(_SIZES, largest) + 1]
        on_grid = self._quantiles_near(grid)

        def quantiles(sizes: Floats) -> Floats:
            return np.stack([np.interp(sizes, grid, bound) for bound in on_grid.T], axis=-1)

        stretch = self._stretch(quantiles(self.sizes)) if len(self.errors) else 1.0
        return quantiles(new_sizes) * stretch * difficulties[..., None]

    def _quantiles_near(self, sizes: Floats) -> Floats:
        """A row for each size: the quantiles of the errors of forecasts of about that size, mixed
        with `DEFAULT_CASES` default errors at the source's scale."""
        points = _POINTS * self._scale() * default_deviation(sizes, self.weeks_ahead)[:, None]
        # Column n is the weight of the n lowest errors.
        of_lowest = np.zeros((len(sizes), len(self.errors) + 1))
        np.cumsum(self.weights * self._likeness(sizes), axis=1, out=of_lowest[:, 1:])
        own_under = np.take_along_axis(of_lowest, np.searchsorted(self.errors, points), axis=1)
        own_in_all = of_lowest[:, -1:]
        under = (own_under + DEFAULT_CASES * _DEFAULT_UNDER_POINTS) / (own_in_all + DEFAULT_CASES)
        quantiles = [np.interp(LEVELS, under[row], points[row]) for row in range(len(sizes))]
        return _outermost(np.array(quantiles), _LEAST_WIDTH * _UNIT_BOUNDS)

    def _scale(self) -> float:
        """How large this source's errors are against the default's. With few, it is near one."""
        ratios = np.abs(self.errors) / default_miss(self.sizes, self.weeks_ahead)
        return float((self.weights @ ratios + _SCALE_CASES) / (self.weights.sum() + _SCALE_CASES))

    def _likeness(self, sizes: Floats) -> Floats:
        """A row for each size: how like it each past forecast's was, on a bell curve."""
        widths = _LIKE_SIZES + _LIKE_SIZES * sizes[:, None]
        distances = (self.sizes - sizes[:, None]) / widths
        return np.exp(-0.5 * np.minimum(distances**2, 100))  # underflow is slow

    def _stretch(self, quantiles: Floats) -> Floats:
        """For each bound, the factor that makes its interval hold its share of the past outcomes.

        `quantiles` has a row for each past case. Unstretched they hold too many, since nothing
        falls under a bound of zero.
        """
        stretches = np.ones(len(LEVELS))
        for lower, share in enumerate(_SHARES_TO_HOLD):
            upper = -1 - lower
            # The factor by which the interval would just have held each outcome.
            needed = np.maximum(
                self.reaches / quantiles[:, lower], self.reaches / quantiles[:, upper]
            )
            stretches[lower] = stretches[upper] = _weighted_quantile(needed, self.weights, share)
        trust = self.weights.sum() / (self.weights.sum() + DEFAULT_CASES)
        return 1 + trust * (stretches.clip(*_STRETCH_RANGE) - 1)


def widened(offsets: Floats, medians: Floats, weeks_ahead: int) -> Floats:
    """Offsets that are at least `_WIDENING` times those of the default errors."""
    default = default_deviation(np.log1p(medians), weeks_ahead)[..., None] * _UNIT_BOUNDS
    return _outermost(offsets, _WIDENING * default)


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
    """Of two sets of bounds, the lower of each lower bound and the higher of each upper one."""
    return np.where(_IS_LOWER, np.minimum(first, second), np.maximum(first, second))


def _weighted_quantile(values: Floats, weights: Floats, share: float) -> float:
    """The least of the values at or under which lies that share of the weight."""
    order = np.argsort(values)
    running = weights[order].cumsum()
    return values[order[np.searchsorted(running, share * running[-1])]]
