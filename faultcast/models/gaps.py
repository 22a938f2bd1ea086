"""Weeks that are missing from the data: what stands in for them, and which replays they spoil.

A missing week is not a quiet one. Where a rate is read from the past, it takes the rate of the
weeks on both sides. It is never an outcome: nothing is scored on it, or learnt from it.
"""

import numpy as np

from faultcast.models.arrays import Bools, Floats, Ints

SIDE_WEEKS = 8  # enough to average out chance, and few enough to follow a release's rise and fall


def filled(weekly: Floats, is_missing: Bools) -> Floats:
    """The counts, with each run of missing weeks on a straight line from the mean of the weeks
    before it to that of the weeks after it. The first axis runs over weeks."""
    if not is_missing.any():
        return weekly
    weekly = weekly.copy()
    observed = np.flatnonzero(~is_missing)
    edges = np.flatnonzero(np.diff(is_missing, prepend=False, append=False))
    for first, end in edges.reshape(-1, 2):
        before = observed[(first - SIDE_WEEKS <= observed) & (observed < first)]
        after = observed[(end <= observed) & (observed < end + SIDE_WEEKS)]
        means = [weekly[side].mean(axis=0) for side in (before, after) if len(side)]
        if means:
            rates = np.linspace(means[0], means[-1], end - first + 2)[1:-1]
            # In whole counts, whose running sum keeps to that of the rates.
            weekly[first:end] = np.diff(rates.cumsum(axis=0).round(), axis=0, prepend=0)
    return weekly


def is_unspoilt(missing: Ints, origins: Ints, weeks: int) -> Bools:
    """Whether a forecast of `weeks` from each origin can be scored, given the sorted weeks that are
    `missing`. None may be among its own, nor so recent that what fills it comes from its own."""
    before, until = np.searchsorted(missing, [origins - SIDE_WEEKS, origins + weeks])
    return before == until
