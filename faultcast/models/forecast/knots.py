"""The few horizons that are learnt, and the way from them to every week of the coming year."""

import numpy as np

from faultcast.models.arrays import Floats

KNOTS = (1, 4, 13, 26, 52)  # a week, a month, a quarter, half a year and a year ahead
# The week from which the sum that is learnt for each knot runs. The second half year is learnt
# apart: as the difference of two large totals, it would be mostly their noise.
SUMMED_FROM = (0, 0, 0, 0, 26)
WEEKS = np.arange(1, KNOTS[-1] + 1)

_TRACE = 1e-3  # added to a total, so that zero has a logarithm


def totals_from(sums: Floats) -> Floats:
    """The totals up to each of the `KNOTS`, never falling, from the sums that are learnt."""
    totals = np.maximum.accumulate(sums, axis=1)
    totals[:, -1] = totals[:, -2] + sums[:, -1]
    return totals


def running_sums(totals: Floats) -> Floats:
    """Weekly running sums through the totals at the `KNOTS`, smooth and never falling."""
    # Slow to import, and not every command needs it.
    from scipy.interpolate import PchipInterpolator

    if not len(totals):
        return np.zeros((0, len(WEEKS)))
    # In logarithms a level rate is a straight line, and is followed exactly.
    curve = PchipInterpolator(np.log(KNOTS), np.log(totals + _TRACE), axis=1)
    path = (np.exp(curve(np.log(WEEKS))) - _TRACE).clip(0, totals[:, -1:])
    path[:, np.array(KNOTS) - 1] = totals  # exactly, without the rounding of the logarithms
    return np.maximum.accumulate(path, axis=1)


def moving_sums(path: Floats, weeks: int) -> Floats:
    """From running sums, the sum over the `weeks` that end with each week."""
    weeks_earlier = np.pad(path, ((0, 0), (weeks, 0)))[:, :-weeks]
    return path - weeks_earlier


def shares_of_knots(knots: list[int]) -> Floats:
    """A row for each knot: how much it counts in each week, when interpolating between them."""
    return np.array([np.interp(np.log(WEEKS), np.log(knots), row) for row in np.eye(len(knots))])
