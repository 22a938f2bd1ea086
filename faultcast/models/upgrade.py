"""The version-upgrade time (Tamura and Yamada, section IV).

Minimise m0·M(t) + m1·(M(t0) − M(t)) + m2·t + (1 − c)·exp((t − t0)/u), where M is expected faults.
"""

from dataclasses import dataclass

import numpy as np

from faultcast.models.arrays import Floats
from faultcast.models.search import LARGEST_EXPONENT, Cheapest, Curve, cheapest_week


@dataclass(frozen=True)
class UpgradeProblem:
    """In the formula's order: M, m0, m1, m2, t0, c and u (which the paper calls v)."""

    expected_faults: Curve
    fix_cost: float
    late_fix_cost: float
    weekly_cost: float
    previous_period: float
    new_component_share: float
    earlier_upgrades: float

    def cost(self, weeks: Floats) -> Floats:
        """Past t0 the second term is a credit, which can take the sum below zero. M(t0) is a
        constant, so that differences between weeks, and the minimum's place, keep their meaning."""
        found = self.expected_faults(weeks)
        left = self.expected_faults(np.array([self.previous_period], float)) - found
        lateness = (weeks - self.previous_period) / self.earlier_upgrades
        penalty = (1 - self.new_component_share) * np.exp(
            np.minimum(lateness, 2 * LARGEST_EXPONENT)
        )
        return (
            self.fix_cost * found + self.late_fix_cost * left + self.weekly_cost * weeks + penalty
        )

    def solve(self, horizon: float) -> Cheapest:
        return cheapest_week(self.cost, 0, horizon, horizon)
