"""Replays the products' component forecasts and their baseline from past origins."""

from collections.abc import Iterator

import numpy as np

from faultcast.models import component_faults as model
from faultcast.models.arrays import Floats, Ints
from faultcast.models.forecast.forecaster import HORIZONS
from faultcast.models.scoring import Replayed
from faultcast.models.weeks import mondays, monthly
from faultcast.tasks.forecast.components.inputs import ComponentFaults, load_components
from faultcast.tasks.forecast.replaying import Backtest, case_rows
from faultcast.tasks.forecast.rows import Block
from faultcast.tasks.running.context import StepContext
from faultcast.warehouse.tables.component_forecasts import COMPONENT_BACKTESTS, COMPONENT_SCORES

_BACKTEST = Backtest(
    "component backtest", {"product": COMPONENT_BACKTESTS}, COMPONENT_SCORES, ["recent_rate"]
)
_LEAST_WEEKS = 26
_LEAST_RECENT_FAULTS = 15


def backtest_components(context: StepContext, source: str) -> int:
    products = load_components(context.tx.con, source, as_of=None)
    cases = (each for product in products for each in _blocks(source, product))
    return _BACKTEST.refresh(context.tx, source, products, cases)


def case_origins(weekly: Floats, first: int, weeks: int) -> Ints:
    """The monthly origins with 26 weeks of faults behind them, 15 faults in the last 13, and
    `weeks` known after them. They are counted from `first`, the week of `weekly`'s first row.
    """
    origins = np.arange(_LEAST_WEEKS, len(weekly) - weeks + 1)
    recent = model.faults_between(weekly, origins, -model.RECENT_WEEKS, 0).sum(axis=1)
    return monthly(first + origins[recent >= _LEAST_RECENT_FAULTS]) - first


def _blocks(source: str, product: ComponentFaults) -> Iterator[Block]:
    weekly = product.weekly()
    for weeks in HORIZONS:
        origins = case_origins(weekly, product.first, weeks)
        shares = model.product_shares(weekly, origins)
        cases = Replayed(
            ours=model.product_forecast(weekly, origins, shares, weeks),
            actual=model.faults_between(weekly, origins, 0, weeks),
            baselines={"recent_rate": model.carried_forward(weekly, origins, weeks)},
        ).take(shares > 0)
        origin, component = np.nonzero(shares > 0)
        known = {
            "source": source,
            "product": product.product,
            "component": np.array(product.components, object)[component],
            "as_of": mondays(product.first + origins[origin]),
            "horizon_weeks": weeks,
            "actual": cases.actual,
        }
        yield from case_rows(COMPONENT_BACKTESTS, known, cases.methods())
