"""How many faults each component will get: those of the whole, times the component's share.

A share is the component's part of the recent faults, in which a week counts for half after 13
weeks. The whole is a product or a line, and its faults come from its own forecast.

Weekly arrays have a row for each week and a column for each component, and origins count from
their first row. Results have a row for each origin.
"""

import numpy as np
from scipy.special import gammaincinv

from faultcast.models.arrays import Bools, Floats, Ints
from faultcast.models.fading import faded_mean, fading_weights
from faultcast.models.scoring import CountForecast

RECENT_WEEKS = 13
ACTIVE_WEEKS = 52

SHARE_HALF_LIFE = 13
PRODUCT_FAULTS = 20.0  # how many of a line's own faults its product's shares count for

# Counts have the variance _CLUMPING · mean + (spread · mean)².
_CLUMPING = 1.5  # one cause is often reported as several faults
_SHARE_SPREAD = 0.3
_LEAST_MEAN = 1e-6


def faults_between(weekly: Floats, origins: Ints, first: int, end: int) -> Floats:
    """The faults from `first` up to `end` weeks after each origin, as far as they are known."""
    running = np.vstack([np.zeros(weekly.shape[1]), weekly.cumsum(axis=0)])
    starts, ends = ((origins + weeks).clip(0, len(weekly)) for weeks in (first, end))
    return running[ends] - running[starts]


def is_active(weekly: Floats, origins: Ints) -> Bools:
    """Whether a component is forecast: it had a fault in the year before the origin."""
    return faults_between(weekly, origins, -ACTIVE_WEEKS, 0) > 0


def product_shares(weekly: Floats, origins: Ints, half_life: float = SHARE_HALF_LIFE) -> Floats:
    rates = faded_mean(weekly, origins, half_life)
    return _as_shares(np.where(is_active(weekly, origins), rates, 0.0))


def line_shares(
    weekly: Floats, origins: Ints, of_product: Floats, product_faults: float = PRODUCT_FAULTS
) -> Floats:
    """The line's own shares, drawn towards those of its product where it has had few faults."""
    own = fading_weights(np.arange(len(weekly)), origins, SHARE_HALF_LIFE) @ weekly
    return _as_shares(np.where(of_product > 0, own, 0.0) + product_faults * of_product)


def split(total: CountForecast, shares: Floats) -> CountForecast:
    """Splits a product's or a line's forecast. The doubts in total and share add in squares."""
    if_total_is_right = _counts(total.median[:, None] * shares, _SHARE_SPREAD)
    median = np.log1p(if_total_is_right.median)

    def reach(own_end: Floats, end_of_total: Floats) -> Floats:
        from_total = np.log1p(end_of_total[:, None] * shares) - np.log1p(
            total.median[:, None] * shares
        )
        return np.hypot(np.log1p(own_end) - median, from_total)

    return CountForecast(
        if_total_is_right.median,
        np.expm1(median - reach(if_total_is_right.lower_80, total.lower_80)),
        np.expm1(median + reach(if_total_is_right.upper_80, total.upper_80)),
    ).whole()


def recent_faults(weekly: Floats, origins: Ints) -> Floats:
    return faults_between(weekly, origins, -RECENT_WEEKS, 0)


def carried_forward(recent: Floats, weeks: int) -> Floats:
    """The baseline: each component's `recent_faults` go on."""
    return recent * weeks / RECENT_WEEKS


def _as_shares(amounts: Floats) -> Floats:
    return amounts / amounts.sum(axis=1, keepdims=True).clip(_LEAST_MEAN)


def _counts(means: Floats, spread: float) -> CountForecast:
    """Quantiles of the gamma distribution that has these means, and the counts' variance."""
    means = means.clip(_LEAST_MEAN)
    scale = _CLUMPING + spread**2 * means
    median, lower, upper = (scale * gammaincinv(means / scale, level) for level in (0.5, 0.1, 0.9))
    return CountForecast(median, lower, upper)
