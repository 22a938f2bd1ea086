"""Estimation of the weighted SDE, by maximum likelihood and by least squares.

Least squares fits the median, which does not depend on σ, so it takes the likelihood's σ.
"""

from collections.abc import Sequence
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
from faultcast.models.weighted_sde.intervals import likelihood_intervals, widened
from faultcast.models.weighted_sde.problem import Problem, Variant
from faultcast.models.weighted_sde.search import ParameterSearch


@dataclass(frozen=True)
class WeightedFit:
    curve: WeightedCurve
    intervals: Intervals
    quality: FitQuality


def fit_weighted(
    weekly: Floats, start: float, models: Sequence[tuple[Floats, Variant]]
) -> list[tuple[WeightedFit, WeightedFit]]:
    """Fits weekly faults, given v above zero. A model is up to three weights that sum to 1, and a
    variant. Each gets its fit by likelihood, then that by least squares."""
    if not models:
        return []
    weeks = len(weekly)
    problems = [Problem(weeks, weights, variant) for weights, variant in models]
    search = ParameterSearch(weekly, start, problems)
    likeliest, sigmas = search.likeliest()
    closest = search.closest(likeliest)
    _, slopes = search.increment_residuals(likeliest, np.arange(len(problems)))
    counts, fits = search.counts, []
    for at, (problem, sigma) in enumerate(zip(problems, sigmas.tolist(), strict=True)):
        curve, other = (problem.curve_at(each[at], start, sigma) for each in (likeliest, closest))
        rises, jacobian = np.diff(np.log(counts)), slopes[at, problem.estimated].T
        intervals = likelihood_intervals(curve, problem.variant.free_factor, rises, jacobian)
        height = float(normal_log_likelihood(np.array(sigma**2), weeks) - np.log(counts[1:]).sum())
        aic = 2 * (len(problem.estimated) + 1 - height)
        by_likelihood = FitQuality(MAXIMUM_LIKELIHOOD, _mse(curve, counts), height, aic)
        by_least_squares = FitQuality(LEAST_SQUARES, _mse(other, counts))
        fits.append(
            (
                WeightedFit(curve, intervals, by_likelihood),
                WeightedFit(other, widened(intervals, other), by_least_squares),
            )
        )
    return fits


def _mse(curve: WeightedCurve, counts: Floats) -> float:
    misses = curve.expected(np.arange(1.0, len(counts))) - counts[1:]
    return float(np.mean(misses**2))
