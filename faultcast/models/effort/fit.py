"""Estimation of the effort SDE from a weekly series.

The likelihood is unbounded as α falls to the highest observation, so the estimate is an interior
local maximum. Where there is none, least squares on the cumulative series takes its place.
"""

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import ndtri

from faultcast.models.arrays import Floats
from faultcast.models.effort import likelihood
from faultcast.models.effort.curve import EffortCurve, EffortFit, decay_slope
from faultcast.models.effort.least_squares import fit_least_squares
from faultcast.models.estimates import (
    MAXIMUM_LIKELIHOOD,
    TAIL,
    FitQuality,
    Interval,
    Intervals,
)
from faultcast.models.obstacle import Obstacle
from faultcast.models.sufficiency import RUNAWAY_FACTOR, too_few_weeks

_PARAMETERS = 3
_LOG_GAPS = np.linspace(np.log(1e-7), np.log(RUNAWAY_FACTOR - 1), 64)  # relative to the sum so far
_DROP = float(ndtri(TAIL)) ** 2 / 2  # of the log-likelihood, at the ends of an interval
_NO_SATURATION = Obstacle(
    "no_saturation",
    "No saturation is visible: this curve does not describe the weeks clearly better than one that "
    "never levels off, so there is no total to estimate.",
)


def fit_effort(weekly: Floats, s_shaped: bool) -> EffortFit | Obstacle:
    """Fits weekly values (not their running sum)."""
    if obstacle := too_few_weeks(weekly):
        return obstacle
    cumulative = np.cumsum(weekly)
    coarse = likelihood.profile(cumulative, np.log(cumulative.max()) + _LOG_GAPS, s_shaped)
    heights = coarse.log_likelihood
    # A level series has a local maximum half of the time, at an arbitrary total.
    needed = max(heights[-1], likelihood.steady_log_likelihood(cumulative)) + _drop(len(weekly))
    peaks = 1 + np.flatnonzero((heights[1:-1] > heights[:-2]) & (heights[1:-1] >= heights[2:]))
    if peaks.size:
        return _by_likelihood(cumulative, coarse, peaks[heights[peaks].argmax()], needed, s_shaped)
    if heights[-1] > heights[-2]:
        return _NO_SATURATION
    fit = fit_least_squares(cumulative, s_shaped)
    gap = fit.curve.alpha - cumulative.max()
    height = likelihood.profile(cumulative, np.log([gap]), s_shaped).log_likelihood[0]
    saturates = height >= needed and fit.curve.alpha <= RUNAWAY_FACTOR * cumulative.max()
    return fit if saturates else _NO_SATURATION


def _by_likelihood(
    cumulative: Floats, coarse: likelihood.Profile, peak: int, needed: float, s_shaped: bool
) -> EffortFit | Obstacle:
    best = minimize_scalar(
        lambda gap: -likelihood.profile(cumulative, np.array([gap]), s_shaped).log_likelihood[0],
        bounds=(coarse.log_gap[peak - 1], coarse.log_gap[peak + 1]),
        options={"xatol": 1e-4},
    )
    height = -float(best.fun)
    if height < needed:
        return _NO_SATURATION
    top = likelihood.profile(cumulative, np.array([best.x]), s_shaped)
    seen, weeks = float(cumulative.max()), len(cumulative)
    curve = EffortCurve(
        seen + float(np.exp(best.x)), float(top.beta[0]), float(top.sigma[0]), s_shaped
    )
    plausible = _plausible(cumulative, coarse, best.x, height, s_shaped)
    # Given α, β and σ are those of a regression. What is left of the allowed drop at each plausible
    # α sets their reach there; the extremes over α are the profile-likelihood intervals.
    spare = np.sqrt(2 * np.maximum(plausible.log_likelihood - height + _drop(weeks), 0))
    slope = np.diff(decay_slope(np.outer(plausible.beta, np.arange(weeks + 1)), s_shaped))
    beta_reach = np.minimum(spare * plausible.sigma / np.linalg.norm(slope, axis=1), 5)
    unbiased = plausible.sigma * np.sqrt(weeks / (weeks - 2))
    gaps = np.exp(plausible.log_gap)
    intervals: Intervals = {
        "alpha": (seen + float(gaps[0]), seen + float(gaps[-1])),
        "beta": _extremes(plausible.beta, beta_reach),
        "sigma": _extremes(unbiased, spare / np.sqrt(2 * weeks)),
    }
    aic = 2 * _PARAMETERS - 2 * height
    return EffortFit(
        curve, intervals, FitQuality(MAXIMUM_LIKELIHOOD, curve.mse(cumulative), height, aic)
    )


def _drop(weeks: int) -> float:
    """Short series need a wider cut, as Student's t is wider than the normal."""
    return _DROP * weeks / (weeks - _PARAMETERS)


def _plausible(
    cumulative: Floats, coarse: likelihood.Profile, peak: float, height: float, s_shaped: bool
) -> likelihood.Profile:
    """The profile over the run of gaps around the `peak` that the data do not reject."""
    floor = height - _drop(len(cumulative))
    ends = []
    for side, last in ((-1, coarse.log_gap[0]), (1, coarse.log_gap[-1])):
        rejected = coarse.log_gap[
            (coarse.log_likelihood < floor) & (side * (coarse.log_gap - peak) > 0)
        ]
        if not rejected.size:
            ends.append(last)
            continue
        gaps = np.linspace(rejected[::side][0], peak, 12)
        heights = likelihood.profile(cumulative, gaps, s_shaped).log_likelihood
        # The root of the drop is nearly linear in the gap, so it interpolates well.
        roots = -np.sqrt(np.maximum(height - heights, 0))
        ends.append(np.interp(-np.sqrt(height - floor), np.maximum.accumulate(roots), gaps))
    return likelihood.profile(
        cumulative, np.sort([*np.linspace(ends[0], ends[1], 20), peak]), s_shaped
    )


def _extremes(values: Floats, log_reach: Floats) -> Interval:
    return float((values * np.exp(-log_reach)).min()), float((values * np.exp(log_reach)).max())
