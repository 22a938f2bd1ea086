"""Plans made from past origins, priced with the effort that really came."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from faultcast.models.arrays import Floats, Ints
from faultcast.models.forecast.forecaster import Forecaster
from faultcast.models.forecast.history import History
from faultcast.models.planning.costs import HORIZON_WEEKS, Costs, Rates
from faultcast.models.planning.expectation import expected_effort

RECENT_WEEKS = 13


@dataclass(frozen=True)
class PlanCases:
    """A row for each line and past origin. `came` is its effort in each of the next 52 weeks."""

    line: Ints
    origin: Ints
    costs: Costs
    came: Floats

    def __len__(self) -> int:
        return len(self.line)

    @property
    def best_weeks(self) -> Ints:
        return self.costs.cheapest_weeks(self.came)

    def regret_weeks(self, chosen_weeks: Ints) -> Floats:
        return self.costs.regret_weeks(chosen_weeks, self.came)


def plan_cases(history: History, rates: Rates) -> PlanCases:
    """The cases of the forecasts' backtest that have effort so far and 52 known weeks to come."""
    found = np.array(list(_lines_and_origins(history)), np.int64).reshape(-1, 2)
    line, origin = found.T
    effort = history.series["effort_days"]
    weeks = origin[:, None] + np.arange(HORIZON_WEEKS)
    came = effort.between(line[:, None], weeks, weeks + 1)
    return PlanCases(line, origin, rates.for_lines(effort.between(line, 0, origin)), came)


def _lines_and_origins(history: History) -> Iterator[tuple[int, int]]:
    lines = np.arange(len(history.names))
    last_origin = int(history.known_until.max(initial=0)) - HORIZON_WEEKS
    for origin in history.monthly_origins(last_origin):
        has_effort = history.series["effort_days"].between(lines, 0, origin) > 0
        has_a_year = history.known_until >= origin + HORIZON_WEEKS
        for line in lines[history.is_case(lines, origin) & has_effort & has_a_year]:
            yield line, origin


def our_plans(forecaster: Forecaster, cases: PlanCases) -> Ints:
    """The weeks of maintenance that we would have chosen for each case, at its origin."""
    return cases.costs.cheapest_weeks(expected_effort(forecast_effort(forecaster, cases)))


def forecast_effort(forecaster: Forecaster, cases: PlanCases) -> Floats:
    """The running sums of each case's median forecast, from what was known at its origin."""
    effort = np.zeros_like(cases.came)
    for origin in np.unique(cases.origin).tolist():
        rows = cases.origin == origin
        then = forecaster.situations(origin)
        then = then.take(np.isin(then.release, cases.line[rows]))
        effort[rows] = forecaster.median_path(then, "effort_days")
    return effort


def rules_of_thumb(history: History, cases: PlanCases) -> dict[str, Ints]:
    """The weeks of maintenance that each rule chooses for each case, without any forecast."""
    effort = history.series["effort_days"]
    recent = effort.between(cases.line, cases.origin - RECENT_WEEKS, cases.origin) / RECENT_WEEKS
    return {
        "recent_rate": np.where(recent > cases.costs.threshold, HORIZON_WEEKS, 0),
        "keep_a_year": np.full(len(cases), HORIZON_WEEKS),
        "stop_now": np.zeros(len(cases), np.int64),
    }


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


def plan_record(forecaster: Forecaster, rates: Rates) -> PlanRecord | None:
    """Replays our plans on the source's past. None if it has no case yet."""
    cases = plan_cases(forecaster.history, rates)
    if not len(cases):
        return None
    chosen = our_plans(forecaster, cases)
    misses = np.abs(chosen - cases.best_weeks)[(chosen > 0) & (chosen < HORIZON_WEEKS)]
    rules = rules_of_thumb(forecaster.history, cases)
    return PlanRecord(
        plans=len(cases),
        lines=len(np.unique(cases.line)),
        mean_regret=float(cases.regret_weeks(chosen).mean()),
        median_miss=float(np.median(misses)) if len(misses) else None,
        regret_of_rules={
            name: float(cases.regret_weeks(weeks).mean()) for name, weeks in rules.items()
        },
    )
