"""Levenberg-Marquardt from many starts at once, within bounds.

scipy's bounded `least_squares` takes one start at a time, and its overhead for each exceeds the
cost of all of them here.
"""

from collections.abc import Callable

import numpy as np

from faultcast.models.arrays import Bools, Floats, Ints

# From points (by parameters) and the number of each one's start, to the residuals (points by weeks)
# and their derivatives (points by parameters by weeks).
Residuals = Callable[[Floats, Ints], tuple[Floats, Floats]]

_ITERATIONS = 200
_MOST_DAMPING = 1e6


def descend(
    residuals: Residuals, starts: Floats, lower: Floats, upper: Floats, least_gain: float
) -> tuple[Floats, Floats]:
    """The point that each start leads to, and its sum of squares. Starts and bounds are starts by
    parameters; a parameter whose bounds are equal is held fixed. A start ends at a step that gains
    less than the share `least_gain` of its sum."""
    ends, moving = np.clip(starts, lower, upper), np.arange(len(starts))
    end_errors, downhill, curvature = _local_shape(*residuals(ends, moving))
    damping = np.full(len(starts), 1e-2)
    for _ in range(_ITERATIONS):
        points, errors = ends[moving], end_errors[moving]
        is_free = np.where(downhill > 0, points < upper, points > lower)
        steps = _steps(downhill, curvature, is_free, damping * errors)
        trials = np.minimum(np.maximum(points + steps, lower), upper)
        trial_errors, trial_downhill, trial_curvature = _local_shape(*residuals(trials, moving))
        gains, foreseen = errors - trial_errors, (steps * downhill).sum(axis=1)

        better = gains > 0
        improved = moving[better]
        ends[improved], end_errors[improved] = trials[better], trial_errors[better]
        np.copyto(downhill, trial_downhill, where=better[:, None])
        np.copyto(curvature, trial_curvature, where=better[:, None, None])
        goes_on = np.where(better, gains >= least_gain * errors, damping <= _MOST_DAMPING)
        damping *= np.where(gains > 0.25 * foreseen, 0.3, 4.0)
        if goes_on.all():
            continue
        if not goes_on.any():
            break
        moving, damping = moving[goes_on], damping[goes_on]
        downhill, curvature = downhill[goes_on], curvature[goes_on]
        lower, upper = lower[goes_on], upper[goes_on]
    return ends, end_errors


def _local_shape(misses: Floats, slopes: Floats) -> tuple[Floats, Floats, Floats]:
    """The sum of squares, half its negative gradient, and half its Gauss-Newton curvature."""
    return np.vecdot(misses, misses), -np.vecdot(slopes, misses[:, None]), slopes @ slopes.mT


def _steps(downhill: Floats, curvature: Floats, is_free: Bools, damping: Floats) -> Floats:
    """The damped Gauss-Newton steps. A parameter that presses on its bound stays there."""
    curvature = np.where(is_free[:, :, None] & is_free[:, None], curvature, 0)
    diagonals = np.einsum("sii->si", curvature)  # a view
    diagonals += (damping + 1e-30)[:, None]
    diagonals *= 1 + 1e-12
    steps = np.linalg.solve(curvature, np.where(is_free, downhill, 0)[..., None])
    return np.asarray(steps[..., 0], float)
