"""Refits the weighted SDE to the first weeks of a series, for its predicted relative error."""

from collections.abc import Sequence

from faultcast.models.arrays import Floats
from faultcast.models.weighted_sde.curve import WeightedCurve
from faultcast.models.weighted_sde.problem import Problem
from faultcast.models.weighted_sde.search import Search


def refit_first_weeks(
    weekly: Floats, start: float, problems: Sequence[Problem], by_least_squares: bool
) -> list[WeightedCurve]:
    """Each problem's curve, from its own weeks alone: that of `fit_weighted`, without intervals."""
    search = Search(weekly, start, problems)
    points, sigmas = search.likeliest()
    if by_least_squares:
        points = search.closest(points)
    return [
        problem.curve_at(point, start, sigma)
        for problem, point, sigma in zip(problems, points, sigmas.tolist(), strict=True)
    ]
