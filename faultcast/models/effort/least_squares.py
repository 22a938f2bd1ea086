"""The effort SDE by least squares on its median curve, with σ from the increments."""

import numpy as np

from faultcast.models.arrays import Floats
from faultcast.models.effort import likelihood
from faultcast.models.effort.curve import EffortCurve, EffortFit, decay, decay_slope
from faultcast.models.estimates import (
    LEAST_SQUARES,
    FitQuality,
    Intervals,
    log_scale_interval,
    standard_errors,
)
from faultcast.models.search import lowest_point


def fit_least_squares(cumulative: Floats, s_shaped: bool) -> EffortFit:
    """Fits the median curve to a running sum: a search over β, given which α is linear.

    α is kept half the smallest step above what was seen: a lower total is known to be wrong, and
    would leave σ undefined.
    """
    weeks = np.arange(1.0, len(cumulative) + 1)
    seen = float(cumulative.max())
    steps = np.diff(cumulative, prepend=0)
    lowest_total = seen + steps[steps > 0].min() / 2

    def totals_and_errors(log_beta: Floats) -> tuple[Floats, Floats]:
        reached = -np.expm1(-decay(np.outer(np.exp(log_beta), weeks), s_shaped))
        totals = np.maximum(reached @ cumulative / (reached**2).sum(axis=1), lowest_total)
        return totals, ((totals[:, None] * reached - cumulative) ** 2).sum(axis=1)

    def squared_errors(log_beta: Floats) -> Floats:
        _, errors = totals_and_errors(log_beta)
        return errors

    log_betas = np.linspace(np.log(1e-3 / weeks[-1]), np.log(10), 40)
    log_beta, _ = lowest_point(squared_errors, log_betas)
    best_totals, _ = totals_and_errors(np.array([log_beta]))
    alpha, beta = float(best_totals[0]), float(np.exp(log_beta))
    remainders = likelihood.log_remainders(cumulative, np.log([alpha - seen]))
    sigma = float(likelihood.noise(remainders, np.array([beta]), s_shaped)[0])
    curve = EffortCurve(alpha, beta, sigma, s_shaped)
    quality = FitQuality(LEAST_SQUARES, curve.mse(cumulative))
    return EffortFit(curve, _intervals(curve, cumulative), quality)


def _intervals(curve: EffortCurve, cumulative: Floats) -> Intervals:
    """Intervals of α and β, from each week's shock: how far its step is from the curve's.

    σ gets none, and is not used for the others. It hangs on the small gap between α and the last
    observation, which least squares does not pin down.
    """
    weeks = np.arange(len(cumulative) + 1.0)
    freedom = len(cumulative) - 2
    fallen = decay(curve.beta * weeks, curve.s_shaped)
    left = np.maximum(curve.alpha * np.exp(-fallen[1:]), 1e-100)
    jacobian = np.column_stack(
        [curve.alpha - left, left * decay_slope(curve.beta * weeks[1:], curve.s_shaped)]
    )
    remainder = curve.alpha - np.concatenate([[0.0], cumulative])
    shocks = (remainder[:-1] * np.exp(-np.diff(fallen)) - remainder[1:]) / left
    # A shock stays in all later weeks: intervals that ignore this are far too narrow.
    later = np.cumsum((jacobian * left[:, None])[::-1], axis=0)[::-1]
    alpha_error, beta_error = standard_errors(jacobian, shocks[:, None] * later)
    alpha = log_scale_interval(curve.alpha, alpha_error, freedom)
    if alpha is not None:
        lower, upper = alpha
        alpha = (max(lower, float(cumulative.max())), upper)
    beta = log_scale_interval(curve.beta, beta_error, freedom)
    return {"alpha": alpha, "beta": beta, "sigma": None}
