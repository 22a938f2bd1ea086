"""The lowest point of a curve that may have several dips, or none."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from faultcast.models.arrays import Floats

Curve = Callable[[Floats], Floats]
LARGEST_EXPONENT = 300.0  # costs are capped there, far from any minimum, so that none overflows


def lowest_point(curve: Curve, grid: Floats) -> tuple[float, float]:
    """Place and value of the minimum over the grid's span. The place equals an end of the grid
    exactly when nothing inside is lower."""
    from scipy.optimize import minimize_scalar  # slow to import, and most nights fit nothing

    values = curve(grid)
    best = int(values.argmin())
    refined = minimize_scalar(
        lambda place: curve(np.array([place]))[0],
        bounds=(grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]),
        options={"xatol": 1e-6},
    )
    if refined.fun < values[best] - 1e-12 * abs(values[best]):
        return float(refined.x), float(refined.fun)
    return float(grid[best]), float(values[best])


def search_weeks(first: float, last: float) -> Floats:
    """A grid that is densest early, where a short-lived release does all its changing."""
    weeks = first + (last - first) * np.linspace(0, 1, 1000) ** 2
    weeks[-1] = last
    return weeks


@dataclass(frozen=True)
class Cheapest:
    """The cheapest week of a search. Only with the status `ok` is it an optimum; any other status
    names the boundary on which it lies."""

    status: str
    week: float
    cost: float


def cheapest_week(cost: Curve, first: float, last: float, horizon: float) -> Cheapest:
    """Searches from week `first` to `last`. An end other than 0 or `horizon` is a constraint's."""
    week, value = lowest_point(cost, search_weeks(first, last))
    if first == 0 and week < 1:  # the data are weekly: within the first week is the start
        week, value = 0.0, float(cost(np.zeros(1))[0])
    boundaries = {
        first: "at_constraint",
        last: "at_constraint",
        0: "at_start",
        horizon: "at_horizon",
    }
    return Cheapest(boundaries.get(week, "ok"), week, value)
