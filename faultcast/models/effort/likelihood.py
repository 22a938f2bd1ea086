"""The effort SDE's likelihood, profiled down to the total α.

Increments of −ln(α − y) are independent normals, so that given α the rate β is a regression and σ
its residual. α is handled as its gap above the highest observation, on a logarithmic scale.
"""

from dataclasses import dataclass

import numpy as np

from faultcast.models.arrays import Floats
from faultcast.models.effort.curve import decay
from faultcast.models.estimates import normal_log_likelihood

_SMALLEST_VARIANCE = 1e-24  # a series without noise must not give an infinite likelihood


@dataclass(frozen=True)
class Profile:
    """The best β and σ, and the log-likelihood with them, at each of several gaps."""

    log_gap: Floats
    beta: Floats
    sigma: Floats
    log_likelihood: Floats


def log_remainders(cumulative: Floats, log_gap: Floats) -> Floats:
    """ln(α − y) from week 0 on, a row for each gap."""
    shortfall = cumulative.max() - np.concatenate([[0.0], cumulative])
    return np.log(shortfall + np.exp(log_gap)[:, None])


def noise(remainders: Floats, beta: Floats, s_shaped: bool) -> Floats:
    """σ: the root mean square of the increments that β leaves unexplained."""
    wiener = remainders + decay(np.outer(beta, np.arange(remainders.shape[1])), s_shaped)
    return np.sqrt(np.maximum(np.mean(_weekly(wiener) ** 2, axis=1), _SMALLEST_VARIANCE))


def log_likelihood(remainders: Floats, sigma: Floats) -> Floats:
    jacobian = -remainders[:, 1:].sum(axis=1)
    return normal_log_likelihood(sigma**2, remainders.shape[1] - 1) + jacobian


def steady_log_likelihood(cumulative: Floats) -> float:
    """The log-likelihood of a steady weekly rate with normal noise.

    That is the exponential model's limit as α grows.
    """
    variance = np.maximum(np.diff(cumulative, prepend=0).var(), _SMALLEST_VARIANCE)
    return float(normal_log_likelihood(variance, len(cumulative)))


def profile(cumulative: Floats, log_gap: Floats, s_shaped: bool) -> Profile:
    remainders = log_remainders(cumulative, log_gap)
    falls = -_weekly(remainders)
    beta = _s_shaped_rate(falls) if s_shaped else falls.mean(axis=1)
    sigma = noise(remainders, beta, s_shaped)
    return Profile(log_gap, beta, sigma, log_likelihood(remainders, sigma))


def _s_shaped_rate(falls: Floats) -> Floats:
    """The β of least squares for each row, by Newton's method in ln β with exact derivatives.

    It starts from about the rate that matches the whole fall.
    """
    weeks = np.arange(falls.shape[1] + 1.0)
    whole = falls.sum(axis=1)
    beta = (whole + np.log1p(whole + np.sqrt(2 * whole))) / weeks[-1]
    moving = np.arange(len(beta))
    for _ in range(30):
        beta_t = beta[moving, None] * weeks
        risen = beta_t / (1 + beta_t)
        residuals = falls[moving] - _weekly(decay(beta_t, s_shaped=True))
        slope = _weekly(beta_t * risen)
        bend = _weekly(beta_t * risen * (2 - risen))
        steepness = np.vecdot(slope, slope)
        # Far from the minimum the exact curvature may vanish, so it is kept near Gauss-Newton's.
        curvature = np.maximum(steepness - np.vecdot(residuals, bend), steepness / 2)
        step = (np.vecdot(slope, residuals) / curvature).clip(-0.5, 0.5)
        beta[moving] *= np.exp(step)
        moving = moving[np.abs(step) > 1e-3]  # what is left after a step is about its square
        if not len(moving):
            break
    return beta


def _weekly(running: Floats) -> Floats:
    return running[:, 1:] - running[:, :-1]
