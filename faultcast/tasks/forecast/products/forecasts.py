"""The warehouse step that forecasts all the faults of each product."""

from collections.abc import Iterator
from dataclasses import asdict

import numpy as np

from faultcast.models.forecast.forecaster import HORIZONS, RATE_WEEKS
from faultcast.models.obstacle import Obstacle
from faultcast.models.weeks import mondays
from faultcast.tasks.forecast.products.inputs import ProductInputs, shared_products
from faultcast.tasks.forecast.rows import Block, block, replace_source
from faultcast.tasks.running.context import StepContext
from faultcast.tasks.running.fingerprints import changed_sources
from faultcast.warehouse.tables.product_forecasts import PRODUCT_FORECAST_RATES, PRODUCT_FORECASTS

_TABLES = (PRODUCT_FORECASTS, PRODUCT_FORECAST_RATES)


def forecast_products(context: StepContext) -> None:
    def read(source: str) -> list[ProductInputs]:
        return shared_products(context, source, context.as_of)

    for source, products in changed_sources(context.tx, "products", read, _TABLES):
        blocks = (each for product in products for each in _blocks(product))
        replace_source(context.tx, source, _TABLES, blocks)


def _blocks(product: ProductInputs) -> Iterator[Block]:
    known, forecast = product.key | {"as_of": product.about["as_of"]}, product.latest
    if isinstance(forecast, Obstacle):
        yield block(PRODUCT_FORECASTS, known | {"horizon_weeks": HORIZONS} | asdict(forecast))
        return
    for weeks in HORIZONS:
        columns = {"horizon_weeks": weeks, "status": "ok", **vars(forecast.total(weeks))}
        yield block(PRODUCT_FORECASTS, known | columns)
    rate = forecast.moving_rate(RATE_WEEKS)
    columns = {f"{name}_per_week": values for name, values in vars(rate).items()}
    columns["week_start"] = mondays(forecast.origins + np.arange(len(rate.median)))
    yield block(PRODUCT_FORECAST_RATES, known | columns)
