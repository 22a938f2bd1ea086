"""The warehouse step that forecasts the faults of each component, of a product and of a line."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from faultcast.models import component_faults as model
from faultcast.models.arrays import Floats
from faultcast.models.forecast.forecaster import HORIZONS
from faultcast.models.obstacle import Obstacle
from faultcast.models.scoring import CountForecast
from faultcast.models.weeks import monday_of, week_of
from faultcast.tasks.forecast.components.inputs import ComponentFaults
from faultcast.tasks.forecast.products.inputs import ProductInputs, shared_products
from faultcast.tasks.forecast.rows import Block, block, replace_source
from faultcast.tasks.running.context import StepContext
from faultcast.tasks.running.fingerprints import changed_sources
from faultcast.warehouse.fetching import Row, fetch_rows
from faultcast.warehouse.queries import query
from faultcast.warehouse.subjects import LINE, PRODUCT, Subject

_TABLES = [kind.tables["component_forecasts"] for kind in (PRODUCT, LINE)]


def forecast_components(context: StepContext) -> None:
    """Runs after the lines' forecasts, which it splits among their components, as the products'."""
    tx = context.tx

    def read(source: str) -> tuple[list[ProductInputs], list[Row]]:
        params = {"source": source, "horizons": list(HORIZONS)}
        totals = fetch_rows(tx.con, query("components/line_totals"), params)
        return shared_products(context, source, context.as_of), totals

    for source, (products, totals) in changed_sources(tx, "components", read, _TABLES):
        replace_source(tx, source, _TABLES, _blocks(source, products, totals))


def _blocks(source: str, products: list[ProductInputs], totals: list[Row]) -> Iterator[Block]:
    """`totals` holds the rows of line_totals.sql."""
    by_line = defaultdict(list)
    for total in totals:
        by_line[total["product"], total["line"], week_of(total["as_of"])].append(total)
    for inputs in products:
        product, whole = inputs.faults, inputs.latest
        if product is None or isinstance(whole, Obstacle) or not product.names_components:
            continue
        now = product.end - product.first
        if now < model.RECENT_WEEKS:
            continue
        weekly, origin = product.seen_at(now), np.array([now])
        of_product = model.product_shares(weekly, origin)
        for weeks in HORIZONS:
            forecast = model.split(whole.total(weeks), of_product)
            yield _block(Subject(source, product.product), product, weeks, of_product, forecast)
        for line in product.lines:
            subject = Subject(source, product.product, line=line)
            for total in by_line[product.product, line, product.end]:
                shares = model.line_shares(product.seen_at(now, line), origin, of_product)
                ends = (np.array([total[name]]) for name in ("median", "lower_80", "upper_80"))
                forecast = model.split(CountForecast(*ends), shares)
                yield _block(subject, product, total["horizon_weeks"], shares, forecast)


def _block(
    subject: Subject, product: ComponentFaults, weeks: int, shares: Floats, forecast: CountForecast
) -> Block:
    """A row for each component that has a share."""
    has_share = shares > 0
    recent = product.at_each(
        np.array([product.end - product.first]), model.recent_faults, subject.line
    )
    columns = {
        "component": np.array([product.components], object)[has_share],
        "as_of": monday_of(product.end),
        "horizon_weeks": weeks,
        **vars(forecast.take(has_share)),
        "share": shares[has_share],
        "recent_faults": recent[has_share],
    }
    return block(subject.kind.tables["component_forecasts"], subject.key | columns)
