"""Replays the products' component forecasts and their baseline from past origins."""

from collections.abc import Iterator

import numpy as np

from faultcast.models import component_faults as model
from faultcast.models.arrays import Ints
from faultcast.models.forecast.forecaster import HORIZONS
from faultcast.models.gaps import is_unspoilt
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
    products = load_components(context.tx.con, context.config, source)
    cases = (each for product in products for each in _blocks(source, product))
    return _BACKTEST.refresh(context.tx, source, products, cases)


def case_origins(product: ComponentFaults, weeks: int) -> Ints:
    """The monthly origins with 26 weeks of faults behind them, 15 faults in the last 13, and
    `weeks` known after them. They are counted from the product's first week.
    """
    origins = np.arange(_LEAST_WEEKS, product.end - product.first - weeks + 1)
    is_busy = model.recent_faults(product.weekly(), origins).sum(axis=1) >= _LEAST_RECENT_FAULTS
    is_case = is_busy & is_unspoilt(product.missing, product.first + origins, weeks)
    return monthly(product.first + origins[is_case]) - product.first


def _blocks(source: str, product: ComponentFaults) -> Iterator[Block]:
    origins = case_origins(product, min(HORIZONS))
    shares = product.at_each(origins, model.product_shares)
    rate = product.at_each(origins, model.product_rate)
    recent = product.at_each(origins, model.recent_faults)
    for weeks in HORIZONS:
        is_case = (shares > 0) & np.isin(origins, case_origins(product, weeks))[:, None]
        cases = Replayed(
            ours=model.product_forecast(rate, shares, weeks),
            actual=model.faults_between(product.weekly(), origins, 0, weeks),
            baselines={"recent_rate": model.carried_forward(recent, weeks)},
        ).take(is_case)
        origin, component = np.nonzero(is_case)
        known = {
            "source": source,
            "product": product.product,
            "component": np.array(product.components, object)[component],
            "as_of": mondays(product.first + origins[origin]),
            "horizon_weeks": weeks,
            "actual": cases.actual,
        }
        yield from case_rows(COMPONENT_BACKTESTS, known, cases.methods())
