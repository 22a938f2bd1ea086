"""The steps of an analysis and of a backtest, in the order in which they run."""

from collections.abc import Callable, Sequence

from faultcast.config import Config
from faultcast.tasks.advice.plan_backtests import backtest_plans
from faultcast.tasks.advice.plans import plan_lines
from faultcast.tasks.advice.product_verdicts import judge_products
from faultcast.tasks.advice.verdicts import judge_lines, judge_releases
from faultcast.tasks.forecast.backlog.backtests import backtest_backlogs
from faultcast.tasks.forecast.backlog.forecasts import forecast_backlogs
from faultcast.tasks.forecast.backtests import backtest_releases
from faultcast.tasks.forecast.components.backtests import backtest_components
from faultcast.tasks.forecast.components.forecasts import forecast_components
from faultcast.tasks.forecast.faults import forecast_releases
from faultcast.tasks.forecast.products.backtests import backtest_products
from faultcast.tasks.forecast.products.forecasts import forecast_products
from faultcast.tasks.forecast.targets.backtests import backtest_targets
from faultcast.tasks.forecast.targets.forecasts import forecast_targets
from faultcast.tasks.papers.component_shares import track_shares
from faultcast.tasks.papers.component_weights import weigh_components
from faultcast.tasks.papers.effort_fits import fit_effort_models
from faultcast.tasks.papers.growth_fits import fit_component_growth, fit_release_growth
from faultcast.tasks.papers.inputs.release import ReleaseInputs
from faultcast.tasks.papers.maintenance import plan_maintenance
from faultcast.tasks.papers.outputs.rows import Rows
from faultcast.tasks.papers.portability import assess_portability
from faultcast.tasks.papers.upgrades import plan_upgrades
from faultcast.tasks.papers.weighted_fits import fit_weighted_models
from faultcast.tasks.running.context import StepContext
from faultcast.tasks.series.bug_lists import list_targets
from faultcast.tasks.series.unmatched import warn_of_unmatched_names

# Sees a batch of releases and nothing else, so it can run anywhere. It owns its tables' rows.
ReleaseStep = Callable[[Sequence[ReleaseInputs], Config, Rows], None]
# Sees the whole warehouse, with the results of the release steps.
WarehouseStep = Callable[[StepContext], None]
# Replays one source's past, and returns the number of cases that were new or had changed.
BacktestStep = Callable[[StepContext, str], int]

RELEASE_STEPS: list[ReleaseStep] = [
    weigh_components,
    fit_release_growth,
    fit_component_growth,
    fit_effort_models,
    plan_maintenance,
    fit_weighted_models,
    plan_upgrades,
    assess_portability,
]

WAREHOUSE_STEPS: list[WarehouseStep] = [
    list_targets,
    track_shares,
    forecast_releases,
    forecast_products,
    forecast_backlogs,
    forecast_components,
    forecast_targets,
    judge_products,
    plan_lines,
    judge_releases,
    judge_lines,
    warn_of_unmatched_names,
]

# These read no table of a release step, so they run first, while other processes fit the releases.
BESIDE_THE_FITS = {
    list_targets,
    track_shares,
    forecast_releases,
    forecast_products,
    forecast_backlogs,
    forecast_components,
    forecast_targets,
    judge_products,
}

BACKTEST_STEPS: list[BacktestStep] = [
    backtest_releases,
    backtest_products,
    backtest_plans,
    backtest_backlogs,
    backtest_components,
    backtest_targets,
]
