"""The past origins from which a plan can be priced with the effort that really came."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from faultcast.models.arrays import Floats, Ints
from faultcast.models.forecast.history import History
from faultcast.models.planning.costs import HORIZON_WEEKS, Costs, Rates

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


def rules_of_thumb(history: History, cases: PlanCases) -> dict[str, Ints]:
    """The weeks of maintenance that each rule chooses for each case, without any forecast."""
    effort = history.series["effort_days"]
    recent = effort.between(cases.line, cases.origin - RECENT_WEEKS, cases.origin) / RECENT_WEEKS
    return {
        "recent_rate": np.where(recent > cases.costs.threshold, HORIZON_WEEKS, 0),
        "keep_a_year": np.full(len(cases), HORIZON_WEEKS),
        "stop_now": np.zeros(len(cases), np.int64),
    }
