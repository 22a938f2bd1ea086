"""Sums and averages of past weeks, in which a week counts for less the older it is."""

import numpy as np

from faultcast.models.arrays import Floats, Ints

_DRY_SPELLS = (6, 13, 26)


def fading_weights(weeks: Ints, origins: Ints, half_life: float) -> Floats:
    """What each week (a column) counts for at each origin (a row).

    The week before the origin counts for 1, and one that is `half_life` weeks older for a half.
    Weeks from the origin on count for nothing.
    """
    ages = origins[:, None] - 1 - weeks
    by_age = 0.5 ** (np.arange(ages.max(initial=0) + 1) / half_life)
    return np.where(ages >= 0, by_age[ages.clip(0)], 0.0)


def faded_mean(weekly: Floats, origins: Ints, half_life: float) -> Floats:
    """The weekly average as seen from each origin. The first axis of `weekly` runs over weeks,
    and the origins are counted from its start."""
    weights = fading_weights(np.arange(len(weekly)), origins, half_life)
    return (weights / weights.sum(axis=1, keepdims=True).clip(1)) @ weekly


def current_rate(weekly: Floats, origins: Ints, half_life: float) -> Floats:
    """The faded mean of one series of reports, unless they have dried up since."""
    return np.minimum(faded_mean(weekly, origins, half_life), highest_rate(weekly, origins))


def highest_rate(weekly: Floats, origins: Ints) -> Floats:
    """A mean takes months to follow a sudden stop. So a rate is at most about twice that of the
    last 6, 13 or 26 weeks."""
    running = np.concatenate([[0.0], weekly.cumsum()])
    weeks = np.minimum(origins, np.array(_DRY_SPELLS)[:, None])
    recent = running[origins] - running[origins - weeks]
    return np.min((2 * recent + 1) / weeks.clip(1), axis=0)
