"""Estimation of the component-weighted SDE.

Increments of ln S are normal, so that maximum likelihood is least squares on them. The other
method is least squares on S itself, against its median, with the likelihood's σ.
"""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from faultcast.models.arrays import Floats
from faultcast.models.estimates import (
    LEAST_SQUARES,
    MAXIMUM_LIKELIHOOD,
    FitQuality,
    Intervals,
    normal_log_likelihood,
)
from faultcast.models.weighted_sde.curve import WeightedCurve, progress
from faultcast.models.weighted_sde.descent import descend
from faultcast.models.weighted_sde.intervals import (
    FACTOR_BOUNDS,
    RATE_BOUNDS,
    likelihood_intervals,
    widened,
)


@dataclass(frozen=True)
class Variant:
    s_shaped: bool
    free_factor: bool


@dataclass(frozen=True)
class WeightedFit:
    curve: WeightedCurve
    intervals: Intervals
    quality: FitQuality


@dataclass(frozen=True)
class _Problem:
    """A point holds the logarithms of the rates and then, if it is free, of the factor."""

    counts: Floats  # S from week 0
    weights: Floats
    variant: Variant

    def growth(self, points: Floats) -> tuple[Floats, Floats]:
        """Λ and its derivatives."""
        values, size = np.exp(points), len(self.weights)
        alpha_t = values[:, :size, None] * np.arange(len(self.counts), dtype=float)
        terms, slopes = progress(alpha_t, self.variant.s_shaped)
        growth, slopes = self.weights @ terms, self.weights[:, None] * slopes
        if not self.variant.free_factor:
            return growth, slopes
        slopes = np.concatenate([slopes, growth[:, None]], axis=1)
        return values[:, size:] * growth, values[:, size:, None] * slopes

    def increment_residuals(self, points: Floats) -> tuple[Floats, Floats]:
        growth, slopes = self.growth(points)
        return np.diff(growth - np.log(self.counts)), np.diff(slopes)

    def count_residuals(self, points: Floats) -> tuple[Floats, Floats]:
        growth, slopes = self.growth(points)
        median = self.counts[0] * np.exp(growth)
        return (median - self.counts)[:, 1:], (median[:, None] * slopes)[..., 1:]

    def starts(self) -> Floats:
        """Which component is the fast one is a separate valley for each order."""
        grown = np.log(self.counts / self.counts[0])
        factor = max(1.1 * grown[-1], 0.01) if self.variant.free_factor else 1.0
        halfway = max(int(np.argmax(grown >= grown[-1] / 2)), 1)
        rate = (
            (1.7 if self.variant.s_shaped else 0.7) / halfway * np.clip(grown[-1] / factor, 0.01, 1)
        )
        offsets = np.linspace(1.2, -1.2, len(self.weights)) * (len(self.weights) > 1)
        starts = np.log(rate) + np.array(list(permutations(offsets)))
        if self.variant.free_factor:
            return np.column_stack([starts, np.full(len(starts), np.log(factor))])
        return starts


def fit_weighted(
    weekly: Floats, start: float, weights: Floats, variant: Variant
) -> tuple[WeightedFit, WeightedFit]:
    """Fits weekly faults, given v above zero and up to three weights that sum to 1. Gives the fit
    by likelihood, then that by least squares."""
    counts, weeks = start + np.concatenate([[0.0], np.cumsum(weekly)]), len(weekly)
    problem = _Problem(counts, weights, variant)
    bounds = np.log([RATE_BOUNDS] * len(weights) + [FACTOR_BOUNDS] * variant.free_factor)
    starts = problem.starts()
    likeliest = descend(problem.increment_residuals, starts, *bounds.T)
    closest = descend(problem.count_residuals, np.vstack([likeliest, starts]), *bounds.T)
    [shocks], [slopes] = problem.increment_residuals(likeliest[None])
    variance = np.maximum(np.mean(shocks**2), 1e-24)
    sigma = float(np.sqrt(variance))

    def curve_at(point: Floats) -> tuple[WeightedCurve, float]:
        factor = float(np.exp(point[-1])) if variant.free_factor else 1.0
        rates = np.exp(point[: len(weights)])
        curve = WeightedCurve(start, weights, rates, sigma, variant.s_shaped, factor)
        misses = curve.expected(np.arange(1.0, weeks + 1)) - counts[1:]
        return curve, float(np.mean(misses**2))

    curve, mse = curve_at(likeliest)
    intervals = likelihood_intervals(curve, variant.free_factor, np.diff(np.log(counts)), slopes.T)
    height = float(normal_log_likelihood(variance, weeks) - np.log(counts[1:]).sum())
    aic = 2 * (len(likeliest) + 1 - height)
    other, other_mse = curve_at(closest)
    return (
        WeightedFit(curve, intervals, FitQuality(MAXIMUM_LIKELIHOOD, mse, height, aic)),
        WeightedFit(other, widened(intervals, other), FitQuality(LEAST_SQUARES, other_mse)),
    )
