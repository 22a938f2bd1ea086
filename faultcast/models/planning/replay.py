"""Our plans from each past origin: how they fared, and what that teaches the next one."""

from dataclasses import dataclass

import numpy as np

from faultcast.models.arrays import Floats, Ints
from faultcast.models.forecast.forecaster import Forecaster
from faultcast.models.planning.cases import PlanCases, rules_of_thumb
from faultcast.models.planning.costs import HORIZON_WEEKS
from faultcast.models.planning.expectation import expected_effort

# The chances of a line living on that a source's own past chooses from.
CHANCES = np.array([0, 0.05, 0.1, 0.2, 0.3, 0.4])
USUAL_CHANCE = 0.2  # over many trackers: see benchmarks/plans.py
_PULL = 2500  # times the squared step from the usual chance: the weeks of regret that it must save
_HALF_LIFE_WEEKS = 104


@dataclass(frozen=True)
class PlanRecord:
    """How a source's past plans fared, in weeks, beside the mean regret of each rule of thumb.

    `median_miss` is the distance from the best week, over the plans that named a date. The others
    say "no longer" or "a year at least", which is often plain, and would flatter it.
    """

    plans: int
    lines: int
    mean_regret: float
    median_miss: float | None
    regret_of_rules: dict[str, float]


class PastPlans:
    """The plan for each case under each of the `CHANCES`, and its regret."""

    def __init__(
        self, forecaster: Forecaster, cases: PlanCases, usual_chance: float = USUAL_CHANCE
    ) -> None:
        self.cases = cases
        self._penalty = _PULL * (CHANCES - usual_chance) ** 2
        forecast = _forecast_effort(forecaster, cases)
        expected = (expected_effort(forecast, cases.backports, chance) for chance in CHANCES)
        self._weeks = np.array([cases.costs.cheapest_weeks(effort) for effort in expected])
        self._regrets = np.array([cases.regret_weeks(weeks) for weeks in self._weeks])

    def chance_at(self, origin: int) -> float:
        """The chance of living on to plan with: the usual one, unless another would have done
        clearly better in the cases whose year was over by the origin."""
        return float(CHANCES[self._best_at(origin)])

    def chosen_weeks(self) -> Ints:
        """The weeks of maintenance that we would have chosen for each case, at its origin."""
        chosen = np.zeros(len(self.cases), np.int64)
        for origin in np.unique(self.cases.origin).tolist():
            rows = self.cases.origin == origin
            chosen[rows] = self._weeks[self._best_at(origin), rows]
        return chosen

    def record(self) -> PlanRecord | None:
        """None if the source has no case yet."""
        cases, chosen = self.cases, self.chosen_weeks()
        if not len(cases):
            return None
        misses = np.abs(chosen - cases.best_weeks)[(chosen > 0) & (chosen < HORIZON_WEEKS)]
        rules = rules_of_thumb(cases)
        return PlanRecord(
            plans=len(cases),
            lines=len(np.unique(cases.line)),
            mean_regret=float(cases.regret_weeks(chosen).mean()),
            median_miss=float(np.median(misses)) if len(misses) else None,
            regret_of_rules={
                name: float(cases.regret_weeks(weeks).mean()) for name, weeks in rules.items()
            },
        )

    def _best_at(self, origin: int) -> int:
        age = origin - self.cases.origin
        is_over = age >= HORIZON_WEEKS
        weights = 0.5 ** (age[is_over] / _HALF_LIFE_WEEKS)
        return int((self._regrets[:, is_over] @ weights + self._penalty).argmin())


def _forecast_effort(forecaster: Forecaster, cases: PlanCases) -> Floats:
    """The running sums of each case's median forecast, from what was known at its origin."""
    effort = np.zeros_like(cases.came)
    for origin in np.unique(cases.origin).tolist():
        rows = cases.origin == origin
        then = forecaster.situations(origin)
        then = then.take(np.isin(then.release, cases.line[rows]))
        effort[rows] = forecaster.median_path(then, "effort_days")
    return effort
