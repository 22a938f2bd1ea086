"""The past origins from which a plan can be priced with the effort that really came."""

from dataclasses import dataclass

import numpy as np

from faultcast.models.arrays import Floats, Ints
from faultcast.models.planning.costs import HORIZON_WEEKS, Costs, Rates
from faultcast.models.planning.work import Work


@dataclass(frozen=True)
class PlanCases:
    """A row for each line and past origin.

    `recent` is its weekly effort of late, `backports` the part of that which went into backports,
    and `came` its effort in each of the next 52 weeks.
    """

    line: Ints
    origin: Ints
    costs: Costs
    recent: Floats
    backports: Floats
    came: Floats

    def __len__(self) -> int:
        return len(self.line)

    @property
    def best_weeks(self) -> Ints:
        return self.costs.cheapest_weeks(self.came)

    def regret_weeks(self, chosen_weeks: Ints) -> Floats:
        return self.costs.regret_weeks(chosen_weeks, self.came)


def plan_cases(work: Work, rates: Rates) -> PlanCases:
    """The lines that met the rule of the forecasts' backtest, with effort so far and 52 known weeks
    to come.

    All is as the tracker showed it: the past at the origin, and what came at the end of that year.
    Later plans learn from these cases, so nothing in one may be known only afterwards.
    """
    history = work.history
    lines = np.arange(len(history.names))
    none = np.array([], np.int64)
    parts = [(none, none, np.zeros(0), np.zeros(0), np.zeros(0), np.zeros((0, HORIZON_WEEKS)))]
    for origin in history.monthly_origins(int(history.known_until.max(initial=0)) - HORIZON_WEEKS):
        chosen = lines[
            history.is_case(lines, origin, history.seen_at(origin))
            & history.is_observed(lines, origin, HORIZON_WEEKS)
            & (work.so_far(lines, origin) > 0)
        ]
        of_product = work.of_products(chosen, origin)
        chosen, of_product = chosen[of_product > 0], of_product[of_product > 0]
        end = origin + HORIZON_WEEKS
        parts.append(
            (
                chosen,
                np.full(len(chosen), origin),
                of_product,
                work.lately(chosen, origin),
                work.backports_lately(chosen, origin),
                work.seen_at(end).recent(chosen, end, HORIZON_WEEKS),
            )
        )
    line, origins, of_product, *effort = map(np.concatenate, zip(*parts, strict=True))
    return PlanCases(line, origins, rates.for_lines(of_product), *effort)


def rules_of_thumb(cases: PlanCases) -> dict[str, Ints]:
    """The weeks of maintenance that each rule chooses for each case, without any forecast."""
    return {
        "recent_rate": np.where(cases.recent > cases.costs.threshold, HORIZON_WEEKS, 0),
        "keep_a_year": np.full(len(cases), HORIZON_WEEKS),
        "stop_now": np.zeros(len(cases), np.int64),
    }
