"""Replays the products' component forecasts and their baseline from past origins."""

from collections.abc import Iterator

import numpy as np

from faultcast.models import component_faults as model
from faultcast.models.forecast.forecaster import HORIZONS
from faultcast.models.scoring import Replayed
from faultcast.models.weeks import mondays
from faultcast.tasks.forecast.products.inputs import ProductInputs, case_origins, shared_products
from faultcast.tasks.forecast.replaying import Backtest, case_rows
from faultcast.tasks.forecast.rows import Block
from faultcast.tasks.running.context import StepContext
from faultcast.warehouse.tables.component_forecasts import COMPONENT_BACKTESTS, COMPONENT_SCORES

_BACKTEST = Backtest(
    "component backtest", {"product": COMPONENT_BACKTESTS}, COMPONENT_SCORES, ["recent_rate"]
)


def backtest_components(context: StepContext, source: str) -> int:
    products = shared_products(context, source)
    cases = (each for product in products for each in _blocks(source, product))
    return _BACKTEST.refresh(context.tx, source, products, cases)


def _blocks(source: str, inputs: ProductInputs) -> Iterator[Block]:
    product = inputs.faults
    if product is None or not product.names_components:
        return
    origins = case_origins(product, min(HORIZONS))
    shares = product.at_each(origins, model.product_shares)
    whole = inputs.at(product.first + origins)
    recent = product.at_each(origins, model.recent_faults)
    for weeks in HORIZONS:
        is_case = (shares > 0) & np.isin(origins, case_origins(product, weeks))[:, None]
        cases = Replayed(
            ours=model.split(whole.total(weeks), shares),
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
