"""The rows that the maintenance and upgrade problems have in common."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from faultcast.config.base import Section
from faultcast.models.arrays import Floats
from faultcast.models.search import Cheapest, Curve, search_weeks
from faultcast.tasks.papers.inputs.release import ReleaseInputs

_CHARTED_POINTS = 40
_BOUNDARIES = {
    "at_start": "No optimum: under these rates no week is cheaper than the very start.",
    "at_horizon": "No optimum: the cost still falls in week {week:.0f}, where the search ends.",
    "at_constraint": "No optimum: the cheapest week with a CPI of 1 or more is week {week:.1f}, "
    "which is merely where CPI crosses 1.",
}


def horizon_of(release: ReleaseInputs, configured: int) -> int:
    """The last week that a plan searches.

    A line that has lived for years is searched past its age all the same.
    """
    return max(configured, 2 * len(release.faults))


def outcome(release: ReleaseInputs, cheapest: Cheapest) -> dict[str, Any]:
    if cheapest.status != "ok":
        reason = _BOUNDARIES[cheapest.status].format(week=cheapest.week)
        return {"status": cheapest.status, "reason": reason, "boundary_week": cheapest.week}
    return {
        "status": "ok",
        "optimal_week": cheapest.week,
        "optimal_on": release.date_at(cheapest.week),
        "cost_days": cheapest.cost if cheapest.cost >= 0 else None,
    }


def inputs_used(settings: Section, rates: Mapping[str, float], **known: Any) -> dict[str, Any]:
    """A plan's columns `inputs` and `assumed`.

    `rates` are assumptions unless the user changed them; `known` come from the warehouse.
    """
    changed = settings.model_dump(exclude_defaults=True)
    assumed = ", ".join(name for name in rates if name not in changed)
    return {"inputs": {**rates, **known}, "assumed": assumed or None}


def cost_curve(
    release: ReleaseInputs, cost: Curve, marks: Iterable[float], horizon: int
) -> dict[str, Floats]:
    """Charts the release's life and the weeks that a plan names, and ends early where the cost
    takes off exponentially and would flatten everything else."""
    marked = np.array([0.0, *marks])
    weeks = search_weeks(0, min(horizon, max(len(release.faults), 1.5 * marked.max())))
    costs = cost(weeks)
    ceiling = costs.min() + 2 * max(np.ptp(costs[weeks <= marked.max()]), abs(costs[0]))
    weeks = np.union1d(np.linspace(0, weeks[costs <= ceiling][-1], _CHARTED_POINTS), marked)
    costs = cost(weeks)
    shown = costs if costs.min() >= 0 else np.full_like(costs, np.nan)
    return {"week": weeks, "cost_days": shown, "excess_cost_days": costs - costs.min()}
