"""The backtest step that prices past plans with the effort that really came."""

from collections.abc import Iterator

from faultcast.models.planning.baselines import baseline_plans
from faultcast.models.weeks import mondays
from faultcast.tasks.advice.plans import configured_rates, shared_past_plans, shared_work
from faultcast.tasks.forecast.inputs import shared_source
from faultcast.tasks.forecast.replaying import Backtest, case_rows
from faultcast.tasks.forecast.rows import Block
from faultcast.tasks.running.context import StepContext
from faultcast.warehouse.subjects import LINE
from faultcast.warehouse.tables.plans import PLAN_BACKTESTS

_BACKTEST = Backtest("plan backtest", {"line": PLAN_BACKTESTS})


def backtest_plans(context: StepContext, source: str) -> int:
    """Writes `plan_backtests`. It adds nothing to the count of changed cases: each of its cases is
    a line at an origin whose releases' forecasts are counted already."""
    _, work = shared_work(context, source)
    inputs = shared_source(context, source, LINE), work.backports, context.config.maintenance
    _BACKTEST.refresh(context.tx, source, inputs, _blocks(context, source))
    return 0


def _blocks(context: StepContext, source: str) -> Iterator[Block]:
    if configured_rates(context.config.maintenance).obstacle:
        return
    inputs, ours = shared_source(context, source, LINE), shared_past_plans(context, source)
    cases = ours.cases
    if not len(cases):
        return
    _, work = shared_work(context, source)
    plans = {"faultcast": ours.chosen_weeks()} | baseline_plans(work, cases)
    known = inputs.columns(cases.line, "effort_basis") | {
        "as_of": mondays(cases.origin[:, None]),
        "best_weeks": cases.best_weeks[:, None],
    }
    methods = {
        method: {"chosen_weeks": weeks[:, None], "regret_weeks": cases.regret_weeks(weeks)[:, None]}
        for method, weeks in plans.items()
    }
    yield from case_rows(PLAN_BACKTESTS, known, methods)
