"""The backtest step that prices past plans with the effort that really came."""

import pyarrow as pa

from faultcast.config import Config
from faultcast.models.planning.baselines import baseline_plans
from faultcast.models.planning.cases import plan_cases
from faultcast.models.planning.costs import Rates
from faultcast.models.planning.replay import PastPlans
from faultcast.tasks.advice.plans import configured_rates
from faultcast.tasks.forecast.inputs import SourceInputs, shared_source
from faultcast.tasks.forecast.rows import grid_rows, mondays, stacked
from faultcast.tasks.running.fingerprints import Fingerprints
from faultcast.tasks.running.mapper import Mapper
from faultcast.warehouse.tables.plans import PLAN_BACKTESTS
from faultcast.warehouse.transaction import Transaction


def backtest_plans(tx: Transaction, config: Config, mapper: Mapper, source: str) -> int:
    """Writes `plan_backtests`. It adds nothing to the count of changed cases: each of its cases is
    a line at an origin whose releases' forecasts are counted already."""
    inputs = shared_source(tx, config, source, "line")
    rates = configured_rates(config.maintenance)
    bases = inputs.releases["effort_basis"].to_pylist()
    memory = Fingerprints(tx, f"plan backtest of {source}")
    if memory.changed((), inputs.history, rates, bases):
        tx.replace(PLAN_BACKTESTS, _rows(inputs, rates, bases), scope=[{"source": source}])
    memory.save()
    return 0


def _rows(inputs: SourceInputs, rates: Rates, bases: list[str]) -> pa.Table:
    cases = plan_cases(inputs.history, rates)
    if rates.obstacle or not len(cases):
        return stacked([])
    plans = {"faultcast": PastPlans(inputs.forecaster, cases).chosen_weeks()} | baseline_plans(
        inputs.history, cases
    )
    of_each_case = {
        "as_of": mondays(cases.origin[:, None]),
        "best_weeks": cases.best_weeks[:, None],
        "effort_basis": [[bases[line]] for line in cases.line],
    }
    parts = []
    for method, chosen in plans.items():
        columns = of_each_case | {
            "method": method,
            "chosen_weeks": chosen[:, None],
            "regret_weeks": cases.regret_weeks(chosen)[:, None],
        }
        parts.append(grid_rows(PLAN_BACKTESTS, inputs.releases, cases.line, columns))
    return stacked(parts)
