"""Replays the forecasts of whole products and their baselines from past origins."""

from collections.abc import Iterator

from faultcast.models.forecast.forecaster import HORIZONS
from faultcast.models.weeks import mondays
from faultcast.tasks.forecast.products.inputs import ProductInputs, shared_products
from faultcast.tasks.forecast.replaying import Backtest, case_rows
from faultcast.tasks.forecast.rows import Block
from faultcast.tasks.running.context import StepContext
from faultcast.warehouse.tables.product_forecasts import PRODUCT_BACKTESTS, PRODUCT_SCORES

_BACKTEST = Backtest(
    "product backtest", {"product": PRODUCT_BACKTESTS}, PRODUCT_SCORES, ["recent_rate"]
)


def backtest_products(context: StepContext, source: str) -> int:
    products = shared_products(context, source)
    cases = (each for product in products if product.faults for each in _blocks(product))
    return _BACKTEST.refresh(context.tx, source, products, cases)


def _blocks(product: ProductInputs) -> Iterator[Block]:
    for weeks in HORIZONS:
        origins, cases = product.cases(weeks)
        if len(origins):
            known = {"as_of": mondays(origins), "horizon_weeks": weeks, "actual": cases.actual}
            yield from case_rows(PRODUCT_BACKTESTS, product.key | known, cases.methods())
