"""Intervals of the weighted SDE's parameters.

Only the weighted sum of the components' curves is observed, so their rates can often change places
with little loss. The curvature at the maximum does not see that: each of its intervals is widened
to every point of a grid of rates that the likelihood does not reject.
"""

from itertools import combinations
from typing import Any

import numpy as np
from scipy.special import chdtri, stdtrit

from faultcast.models.arrays import Floats
from faultcast.models.estimates import TAIL, Intervals, log_scale_interval, standard_errors
from faultcast.models.weighted_sde.curve import WeightedCurve, progress
from faultcast.models.weighted_sde.problem import FACTOR_BOUNDS, RATE_BOUNDS

_RESOLVED = 4  # distinct values on the grid
_GRID_MARGIN = 1.15  # about half a step


def likelihood_intervals(
    curve: WeightedCurve, free_factor: bool, rises: Floats, jacobian: Floats
) -> Intervals:
    """The intervals of a maximum-likelihood fit's parameters.

    `rises` are the increments of ln S, and `jacobian` (weeks by parameters) the derivatives of
    their means in the parameters' logarithms.
    """
    weeks, size = jacobian.shape
    freedom = weeks - size
    shock = curve.sigma * np.sqrt(weeks / freedom)
    errors = shock * standard_errors(jacobian, jacobian)
    cut = weeks * curve.sigma**2 + (stdtrit(freedom, TAIL) * shock) ** 2
    plausible = _plausible_points(curve, free_factor, rises, cut)
    bounds = [RATE_BOUNDS] * len(curve.rates) + [FACTOR_BOUNDS]
    intervals: Intervals = {}
    for at, (name, value) in enumerate(list(curve.estimates.items())[:size]):
        ends = plausible[at]
        if near := log_scale_interval(value, errors[at], freedom):
            ends = np.append(ends, near)
        elif len(np.unique(ends)) >= _RESOLVED:
            # Where two rates coincide the curvature has nothing to say, and the grid serves alone.
            ends = np.outer(np.append(ends, value), [1 / _GRID_MARGIN, _GRID_MARGIN])
        else:
            ends = np.array(bounds[at])
        lowest, highest = bounds[at]
        is_closed = lowest < ends.min() and ends.max() < highest
        intervals[name] = (float(ends.min()), float(ends.max())) if is_closed else None
    lower, upper = curve.sigma * np.sqrt(weeks / chdtri(freedom, [TAIL, 1 - TAIL]))
    return intervals | {"sigma": (float(lower), float(upper))}


def widened(intervals: Intervals, curve: WeightedCurve) -> Intervals:
    """For least squares: the likelihood's intervals, stretched to hold this estimate too. Its own
    linearised intervals are too narrow wherever the rates can change places."""
    values = curve.estimates
    return {
        name: ends and (min(*ends, values[name]), max(*ends, values[name]))
        for name, ends in intervals.items()
    }


def _plausible_points(
    curve: WeightedCurve, free_factor: bool, rises: Floats, cut: float
) -> list[Floats]:
    """Each parameter's values at the grid points whose sum of squares is within `cut`."""
    rates = np.array([RATE_BOUNDS[0], *np.geomspace(0.03 / len(rises), 5, 38), RATE_BOUNDS[1]])
    terms = np.diff(progress(np.outer(rates, np.arange(len(rises) + 1.0)), curve.s_shaped)[0])
    with_rises, with_terms = terms @ rises, terms @ terms.T
    axes = list(
        zip(curve.weights, np.indices([len(rates)] * len(curve.rates), sparse=True), strict=True)
    )
    # With c the weighted sum of terms at each grid point, `product` is c·rises and `square` c·c.
    product = sum(weight * with_rises[axis] for weight, axis in axes)
    square: Any = sum(weight**2 * with_terms[axis, axis] for weight, axis in axes)
    for (p, one), (q, other) in combinations(axes, 2):
        square += 2 * p * q * with_terms[one, other]
    square = np.maximum(square, 1e-100)
    factor = np.clip(product / square, *FACTOR_BOUNDS) if free_factor else np.ones_like(square)
    spare = cut - rises @ rises + factor * (2 * product - factor * square)
    within = np.nonzero(spare >= 0)
    reach = np.sqrt(spare[within] / square[within])
    return [
        *(rates[axis] for axis in within),
        np.append(factor[within] - reach, factor[within] + reach),
    ]
