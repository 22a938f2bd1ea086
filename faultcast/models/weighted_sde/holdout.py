"""Refits the weighted SDE to the first weeks of a series, for its predicted relative error."""

from collections.abc import Sequence

import numpy as np

from faultcast.models.arrays import Bools, Floats
from faultcast.models.weighted_sde.curve import WeightedCurve
from faultcast.models.weighted_sde.problem import Problem
from faultcast.models.weighted_sde.search import ParameterSearch


def refit_first_weeks(
    weekly: Floats, start: float, problems: Sequence[Problem], by_least_squares: bool | Bools
) -> list[WeightedCurve]:
    """Each problem's curve, from its own weeks alone: that of `fit_weighted`, without intervals.

    `by_least_squares` holds for all the problems, or has an entry for each.
    """
    search = ParameterSearch(weekly, start, problems)
    points, sigmas = search.likeliest()
    wanted = np.flatnonzero(np.broadcast_to(by_least_squares, len(problems)))
    if len(wanted):
        search = ParameterSearch(weekly, start, [problems[at] for at in wanted.tolist()])
        points[wanted] = search.closest(points[wanted])
    return [
        problem.curve_at(point, start, sigma)
        for problem, point, sigma in zip(problems, points, sigmas.tolist(), strict=True)
    ]
