"""Levenberg-Marquardt from several starts at once, within bounds.

scipy's bounded `least_squares` takes one start at a time, and its overhead for each exceeds the
cost of all of them here.
"""

from collections.abc import Callable

import numpy as np

from faultcast.models.arrays import Floats

Residuals = Callable[[Floats], tuple[Floats, Floats]]
_ITERATIONS = 200


def descend(
    residuals: Residuals, starts: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, Floats]:
    """The point that each start leads to, and its sum of squares.

    `residuals` maps points by parameters to the residuals (points by weeks) and their derivatives
    (points by parameters by weeks).
    """
    points = np.clip(starts, lower, upper)
    misses, slopes = residuals(points)
    errors = np.sum(misses**2, axis=1)
    damping = np.full(len(points), 1e-2)
    settled = np.zeros(len(points), bool)
    identity = np.eye(points.shape[1])
    for _ in range(_ITERATIONS):
        downhill = -(slopes @ misses[..., None])[..., 0]
        free = np.where(downhill > 0, points < upper, points > lower)
        usable = slopes * free[..., None]
        curvature = usable @ usable.mT + (damping * errors + 1e-30)[:, None, None] * identity
        curvature *= 1 + 1e-12 * identity
        steps = np.linalg.solve(curvature, (downhill * free)[..., None])[..., 0]
        trials = np.clip(points + steps, lower, upper)
        trial_misses, trial_slopes = residuals(trials)
        gains = errors - np.sum(trial_misses**2, axis=1)
        better = gains > 0
        settled |= np.where(better, gains < 1e-7 * errors, damping > 1e6)
        points[better], errors[better] = trials[better], (errors - gains)[better]
        misses[better], slopes[better] = trial_misses[better], trial_slopes[better]
        predicted = np.sum(steps * downhill * free, axis=1)
        damping *= np.where(gains > 0.25 * predicted, 0.3, 4.0)
        if settled.all():
            break
    return points, errors
