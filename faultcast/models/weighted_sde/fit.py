"""Estimation of the weighted SDE, by maximum likelihood and by least squares.

Least squares fits the median, which does not depend on σ, so it takes the likelihood's σ.
"""

from dataclasses import dataclass

import numpy as np

from faultcast.models.arrays import Floats
from faultcast.models.estimates import (
    LEAST_SQUARES,
    MAXIMUM_LIKELIHOOD,
    FitQuality,
    Intervals,
    normal_log_likelihood,
)
from faultcast.models.weighted_sde.curve import WeightedCurve
from faultcast.models.weighted_sde.descent import descend
from faultcast.models.weighted_sde.intervals import likelihood_intervals, widened
from faultcast.models.weighted_sde.problem import Problem, Variant

_LEAST_VARIANCE = 1e-24


@dataclass(frozen=True)
class WeightedFit:
    curve: WeightedCurve
    intervals: Intervals
    quality: FitQuality


def fit_weighted(
    weekly: Floats, start: float, weights: Floats, variant: Variant
) -> tuple[WeightedFit, WeightedFit]:
    """Fits weekly faults, given v above zero and up to three weights that sum to 1. Gives the fit
    by likelihood, then that by least squares."""
    problem = Problem.of(weekly, start, weights, variant)
    counts, weeks, starts = problem.counts, len(weekly), problem.starts()
    points, errors = descend(problem.increment_residuals, starts, *problem.bounds())
    likeliest = points[errors.argmin()]
    starts = np.vstack([likeliest, starts])
    points, errors = descend(problem.count_residuals, starts, *problem.bounds())
    closest = points[errors.argmin()]

    [shocks], [slopes] = problem.increment_residuals(likeliest[None])
    variance = np.maximum(np.mean(shocks**2), _LEAST_VARIANCE)
    sigma = float(np.sqrt(variance))
    curve, other = problem.curve_at(likeliest, sigma), problem.curve_at(closest, sigma)
    intervals = likelihood_intervals(curve, variant.free_factor, np.diff(np.log(counts)), slopes.T)
    height = float(normal_log_likelihood(variance, weeks) - np.log(counts[1:]).sum())
    aic = 2 * (len(likeliest) + 1 - height)
    by_likelihood = FitQuality(MAXIMUM_LIKELIHOOD, _mse(curve, counts), height, aic)
    by_least_squares = FitQuality(LEAST_SQUARES, _mse(other, counts))
    return (
        WeightedFit(curve, intervals, by_likelihood),
        WeightedFit(other, widened(intervals, other), by_least_squares),
    )


def _mse(curve: WeightedCurve, counts: Floats) -> float:
    misses = curve.expected(np.arange(1.0, len(counts))) - counts[1:]
    return float(np.mean(misses**2))
