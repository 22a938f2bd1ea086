"""Minimise E(t) = e1·(α_ra − R_ra(t)) + e2·t + e3·ETC(t), subject to CPI(t) ≥ 1."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from faultcast.models.arrays import Floats
from faultcast.models.effort.evm import EffortBudget
from faultcast.models.search import Cheapest, cheapest_week, search_weeks


@dataclass(frozen=True)
class MaintenancePlan:
    """The cheapest week to end maintenance, with and without the condition CPI ≥ 1.

    `cheapest` and `feasible_from` are None where CPI never reaches 1.
    """

    cheapest: Cheapest | None
    unconstrained: Cheapest
    feasible_from: float | None


@dataclass(frozen=True)
class MaintenanceProblem:
    """The cost of ending maintenance in a given week.

    `effort_rate` is e1, `weekly_cost` e2 and `late_effort_rate` e3.
    """

    effort: EffortBudget
    effort_rate: float
    weekly_cost: float
    late_effort_rate: float

    def cost(self, weeks: Floats, wiener: Floats | None = None) -> Floats:
        """E(t) on expected values, or along a path of W."""
        value = self.effort.earned_value(weeks, wiener)
        spent = self.effort.total.alpha - value.remaining_total
        return (
            self.effort_rate * spent + self.weekly_cost * weeks + self.late_effort_rate * value.etc
        )

    def solve(self, horizon: float) -> MaintenancePlan:
        """Finds the cheapest week up to `horizon`.

        The cost has a local maximum before its minimum, so every feasible week is searched.
        """
        spans = self._feasible_spans(horizon)
        candidates = [cheapest_week(self.cost, first, last, horizon) for first, last in spans]
        return MaintenancePlan(
            cheapest=min(candidates, key=lambda candidate: candidate.cost, default=None),
            unconstrained=cheapest_week(self.cost, 0, horizon, horizon),
            feasible_from=spans[0][0] if spans else None,
        )

    def _feasible_spans(self, horizon: float) -> list[tuple[float, float]]:
        from scipy.optimize import brentq  # slow to import, and most nights fit nothing

        weeks = search_weeks(0, horizon)
        crossings = np.flatnonzero(np.diff(self.effort.log_cpi(weeks) >= 0))
        roots = [brentq(self.effort.log_cpi, weeks[at], weeks[at + 1]) for at in crossings]
        return [
            (first, last)
            for first, last in pairwise([0.0, *roots, horizon])
            if first < last and self.effort.log_cpi(np.array((first + last) / 2)) >= 0
        ]
