"""Estimation of the effort SDE from a weekly series.

The likelihood is unbounded as α falls to the highest observation, so the estimate is an interior
local maximum. Where there is none, least squares on the cumulative series takes its place.
"""

import numpy as np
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
_NORMAL_DROP = float(ndtri(TAIL)) ** 2 / 2  # of the log-likelihood, at the ends of an interval
_NO_SATURATION = Obstacle(
    "no_saturation",
    "No saturation is visible: this curve does not describe the weeks clearly better than one that "
    "never levels off, so there is no total to estimate.",
)


def fit_effort(weekly: Floats, s_shaped: bool) -> EffortFit | Obstacle:
    """Fits the effort curve to weekly values (not their running sum), or says why it cannot."""
    if obstacle := too_few_weeks(weekly):
        return obstacle
    cumulative = np.cumsum(weekly)
    grid = likelihood.profile(cumulative, np.log(cumulative.max()) + _LOG_GAPS, s_shaped)
    on_grid = grid.log_likelihood
    # A level series has a local maximum half of the time, at an arbitrary total. So a curve that
    # saturates must clearly beat those that do not.
    unsaturated = max(on_grid[-1], likelihood.steady_log_likelihood(cumulative))
    to_beat = unsaturated + _allowed_drop(len(weekly))
    peaks = 1 + np.flatnonzero((on_grid[1:-1] > on_grid[:-2]) & (on_grid[1:-1] >= on_grid[2:]))
    if peaks.size:
        return _by_likelihood(cumulative, grid, peaks[on_grid[peaks].argmax()], to_beat, s_shaped)
    if on_grid[-1] > on_grid[-2]:
        return _NO_SATURATION
    fit = fit_least_squares(cumulative, s_shaped)
    gap = fit.curve.alpha - cumulative.max()
    [reached] = likelihood.profile(cumulative, np.log([gap]), s_shaped).log_likelihood
    saturates = reached >= to_beat and fit.curve.alpha <= RUNAWAY_FACTOR * cumulative.max()
    return fit if saturates else _NO_SATURATION


def _by_likelihood(
    cumulative: Floats, grid: likelihood.Profile, peak: int, to_beat: float, s_shaped: bool
) -> EffortFit | Obstacle:
    """The maximum between the neighbours of the grid's `peak`."""
    from scipy.optimize import minimize_scalar  # slow to import, and most nights fit nothing

    best = minimize_scalar(
        lambda gap: -likelihood.profile(cumulative, np.array([gap]), s_shaped).log_likelihood[0],
        bounds=(grid.log_gap[peak - 1], grid.log_gap[peak + 1]),
        options={"xatol": 1e-4},
    )
    log_gap, maximum = float(best.x), -float(best.fun)
    if maximum < to_beat:
        return _NO_SATURATION
    top = likelihood.profile(cumulative, np.array([log_gap]), s_shaped)
    alpha = float(cumulative.max() + np.exp(log_gap))
    curve = EffortCurve(alpha, float(top.beta[0]), float(top.sigma[0]), s_shaped)
    plausible = _plausible(cumulative, grid, log_gap, maximum, s_shaped)
    aic = 2 * _PARAMETERS - 2 * maximum
    quality = FitQuality(MAXIMUM_LIKELIHOOD, curve.mse(cumulative), maximum, aic)
    return EffortFit(curve, _intervals(cumulative, plausible, maximum, s_shaped), quality)


def _intervals(
    cumulative: Floats, plausible: likelihood.Profile, maximum: float, s_shaped: bool
) -> Intervals:
    """The profile-likelihood intervals.

    Given α, β and σ are those of a regression. What is left of the allowed drop at each plausible α
    sets their reach there, and the intervals are the extremes over α.
    """
    seen, weeks = float(cumulative.max()), len(cumulative)
    spare = np.sqrt(2 * np.maximum(plausible.log_likelihood - maximum + _allowed_drop(weeks), 0))
    slope = np.diff(decay_slope(np.outer(plausible.beta, np.arange(weeks + 1)), s_shaped))
    beta_reach = np.minimum(spare * plausible.sigma / np.linalg.norm(slope, axis=1), 5)
    unbiased = plausible.sigma * np.sqrt(weeks / (weeks - 2))
    gaps = np.exp(plausible.log_gap)
    return {
        "alpha": (seen + float(gaps[0]), seen + float(gaps[-1])),
        "beta": _extremes(plausible.beta, beta_reach),
        "sigma": _extremes(unbiased, spare / np.sqrt(2 * weeks)),
    }


def _allowed_drop(weeks: int) -> float:
    """How far the log-likelihood falls to the ends of an interval.

    Short series need a wider cut, as Student's t is wider than the normal.
    """
    return _NORMAL_DROP * weeks / (weeks - _PARAMETERS)


def _plausible(
    cumulative: Floats, grid: likelihood.Profile, peak: float, maximum: float, s_shaped: bool
) -> likelihood.Profile:
    """The profile over the run of gaps around the `peak` that the data do not reject."""
    drop = _allowed_drop(len(cumulative))

    def edge_towards(rejected_gap: float) -> float:
        gaps = np.linspace(rejected_gap, peak, 12)
        heights = likelihood.profile(cumulative, gaps, s_shaped).log_likelihood
        # The root of the drop is nearly linear in the gap, so it interpolates well.
        roots = -np.sqrt(np.maximum(maximum - heights, 0))
        return np.interp(-np.sqrt(drop), np.maximum.accumulate(roots), gaps)

    rejected = grid.log_gap[grid.log_likelihood < maximum - drop]
    below, above = rejected[rejected < peak], rejected[rejected > peak]
    first = edge_towards(below.max()) if below.size else grid.log_gap[0]
    last = edge_towards(above.min()) if above.size else grid.log_gap[-1]
    return likelihood.profile(cumulative, np.sort([*np.linspace(first, last, 20), peak]), s_shaped)


def _extremes(values: Floats, log_reach: Floats) -> Interval:
    return float((values * np.exp(-log_reach)).min()), float((values * np.exp(log_reach)).max())
