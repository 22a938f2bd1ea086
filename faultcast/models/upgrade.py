"""The version-upgrade time (Tamura and Yamada, section IV).

Minimise m0·M(t) + m1·(M(t0) − M(t)) + m2·t + (1 − c)·exp((t − t0)/u), where M is expected faults.
"""

from dataclasses import dataclass

import numpy as np

from faultcast.models.arrays import Floats
from faultcast.models.search import LARGEST_EXPONENT, Cheapest, Curve, cheapest_week


@dataclass(frozen=True)
class UpgradeProblem:
    """The cost of shipping the next version in a given week, and the week in which it is least."""

    expected_faults: Curve  # M
    fix_cost: float  # m0
    late_fix_cost: float  # m1
    weekly_cost: float  # m2
    previous_period: float  # t0
    new_component_share: float  # c
    earlier_upgrades: float  # u, which the paper calls v

    def cost(self, weeks: Floats) -> Floats:
        """The formula's value for an upgrade at each of `weeks`.

        Past t0 the second term is a credit, which can take the sum below zero. M(t0) is a constant,
        so that differences between weeks, and the minimum's place, keep their meaning.
        """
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
        """The cheapest week from 0 to `horizon`."""
        return cheapest_week(self.cost, 0, horizon, horizon)
