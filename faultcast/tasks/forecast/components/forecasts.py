"""The warehouse step that forecasts the faults of each component, of a product and of a line."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa

from faultcast.config import Config
from faultcast.models import component_faults as model
from faultcast.models.arrays import Floats, Ints
from faultcast.models.forecast.forecaster import HORIZONS
from faultcast.models.forecast.history import monday_of, week_of
from faultcast.models.scoring import CountForecast
from faultcast.tasks.forecast.batches import block, replace_source
from faultcast.tasks.forecast.components.inputs import ComponentFaults, load_components
from faultcast.tasks.forecast.inputs import source_names
from faultcast.tasks.running.fingerprints import Fingerprints
from faultcast.tasks.running.mapper import Mapper
from faultcast.warehouse.fetching import fetch_rows
from faultcast.warehouse.queries import query
from faultcast.warehouse.tables.component_forecasts import (
    COMPONENT_FORECASTS,
    LINE_COMPONENT_FORECASTS,
)
from faultcast.warehouse.transaction import Transaction


def forecast_components(tx: Transaction, config: Config, mapper: Mapper) -> None:
    """Forecasts the faults of each component, in each product and line.

    It runs after the lines' forecasts, which it splits among their components.
    """
    as_of = date.fromisoformat(tx.state["as_of"]) if tx.state["as_of"] else None
    memory = Fingerprints(tx, "components")
    for source in source_names(tx.con):
        products = [
            product
            for product in load_components(tx.con, source, as_of)
            if product.end - product.first >= model.RECENT_WEEKS
        ]
        params = {"source": source, "horizons": list(HORIZONS)}
        totals = fetch_rows(tx.con, query("components/line_totals"), params)
        if memory.changed((source,), products, repr(totals)):
            replace_source(tx, COMPONENT_FORECASTS, source, _of_products(source, products))
            replace_source(
                tx, LINE_COMPONENT_FORECASTS, source, _of_lines(source, products, totals)
            )
    for (source,) in memory.vanished():
        for table in (COMPONENT_FORECASTS, LINE_COMPONENT_FORECASTS):
            replace_source(tx, table, source, [])
    memory.save()


def _of_products(source: str, products: list[ComponentFaults]) -> Iterator[pa.Table]:
    for product in products:
        weekly, origin = product.weekly(), np.array([product.end - product.first])
        shares = model.product_shares(weekly, origin)
        for weeks in HORIZONS:
            forecast = model.product_forecast(weekly, origin, shares, weeks)
            columns = _columns(product, weekly, origin, shares, forecast)
            yield block(COMPONENT_FORECASTS, columns | {"source": source, "horizon_weeks": weeks})


def _of_lines(
    source: str, products: list[ComponentFaults], totals: list[dict[str, Any]]
) -> Iterator[pa.Table]:
    """The lines' forecasts by component. `totals` holds the rows of line_totals.sql."""
    by_line = defaultdict(list)
    for total in totals:
        by_line[total["product"], total["line"], week_of(total["as_of"])].append(total)
    for product in products:
        origin = np.array([product.end - product.first])
        of_product = model.product_shares(product.weekly(), origin)
        for line in product.lines:
            own_totals = by_line[product.product, line, product.end]
            if not own_totals:
                continue
            weekly = product.weekly(line)
            shares = model.line_shares(weekly, origin, of_product)
            for total in own_totals:
                ends = (np.array([total[name]]) for name in ("median", "lower_80", "upper_80"))
                forecast = model.line_forecast(CountForecast(*ends), shares)
                key = {"source": source, "line": line, "horizon_weeks": total["horizon_weeks"]}
                columns = _columns(product, weekly, origin, shares, forecast)
                yield block(LINE_COMPONENT_FORECASTS, columns | key)


def _columns(
    product: ComponentFaults, weekly: Floats, origin: Ints, shares: Floats, forecast: CountForecast
) -> dict[str, Any]:
    """What both tables hold of one origin, for the components that have a share."""
    has_share = shares > 0
    recent = model.faults_between(weekly, origin, -model.RECENT_WEEKS, 0)
    return {
        "product": product.product,
        "component": np.array([product.components], object)[has_share],
        "as_of": monday_of(product.end),
        **vars(forecast.take(has_share)),
        "share": shares[has_share],
        "recent_faults": recent[has_share].astype(np.int32),
    }
