"""A source's products and their forecasts, which the steps of one run share."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from faultcast.config import Config
from faultcast.models import component_faults
from faultcast.models.arrays import Ints
from faultcast.models.forecast.history import LIVE_WEEKS
from faultcast.models.gaps import is_unspoilt
from faultcast.models.obstacle import Obstacle
from faultcast.models.product.forecast import ProductForecast, forecast_product
from faultcast.models.product.reports import Reports
from faultcast.models.scoring import Replayed
from faultcast.models.weeks import monthly
from faultcast.tasks.forecast.components.inputs import ComponentFaults, load_components
from faultcast.tasks.forecast.inputs import READ_FOR_ANY_KIND, YOUNG_PRODUCT
from faultcast.tasks.forecast.loading import LEAST_HISTORY
from faultcast.tasks.forecast.missing import read_missing
from faultcast.tasks.running.context import StepContext
from faultcast.warehouse.fetching import Row, fetch_rows
from faultcast.warehouse.queries import query
from faultcast.warehouse.views import Connection

CASE_WEEKS = 26
CASE_FAULTS = 15

_NOT_FOLLOWED = Obstacle(
    "not_followed", "It is no longer followed, so its new faults are not seen."
)
_INCOMPLETE = Obstacle(
    "incomplete", "Only some of its releases are pulled. Run `faultcast ingest` for all its bugs."
)
_MISSING_WEEK = Obstacle("missing_weeks", "Its latest week is missing from the data.")
_NOT_LIVE = Obstacle("not_live", f"It has had no new fault in {LIVE_WEEKS} weeks.")


@dataclass(frozen=True)
class ProductInputs:
    """A product, and its forecasts, which are made when first asked for.

    `about` is its row of whole_products.sql. It has no `faults` if no whole week has one.
    `unseen_reason` is set while its faults cannot be counted.
    """

    about: Row
    faults: ComponentFaults | None
    unseen_reason: str | None

    @property
    def key(self) -> Row:
        return {name: self.about[name] for name in ("source", "product")}

    @cached_property
    def reports(self) -> Reports:
        assert self.faults is not None
        return self.faults.reports()

    @cached_property
    def forecast(self) -> ProductForecast:
        """From each monthly origin that had a recent fault, from last week, and lastly from now."""
        reports = self.reports
        live = np.unique(np.unique(reports.week)[:, None] + np.arange(1, LIVE_WEEKS + 1))
        latest = [origin for origin in (reports.end - 1, reports.end) if origin > reports.first]
        return forecast_product(reports, np.union1d(monthly(live[live < reports.end]), latest))

    def at(self, origins: Ints) -> ProductForecast:
        """The forecasts from some of the origins of `forecast`."""
        return self.forecast.take(np.searchsorted(self.forecast.origins, origins))

    @cached_property
    def latest(self) -> ProductForecast | Obstacle:
        """The forecast from now, or why there is none."""
        return self._obstacle() or self.forecast.take(slice(-1, None))

    def cases(self, weeks: int) -> tuple[Ints, Replayed]:
        """The origins of the backtest, and the forecasts from them beside what came."""
        assert self.faults is not None
        origins = case_origins(self.faults, weeks)
        then = self.at(self.faults.first + origins)
        actual = component_faults.faults_between(self.faults.weekly(), origins, 0, weeks)
        return then.origins, Replayed(then.total(weeks), actual.sum(axis=1), then.baselines(weeks))

    def _obstacle(self) -> Obstacle | None:
        if not self.about["is_followed"]:
            return _NOT_FOLLOWED
        if not self.about["is_held"]:
            return _INCOMPLETE
        if self.unseen_reason:
            return Obstacle("changed_habits", self.unseen_reason)
        if self.faults is None:
            return YOUNG_PRODUCT
        if self.faults.end - 1 in self.faults.missing:
            return _MISSING_WEEK
        seen = self.reports.seen_at(self.faults.end)
        if not seen[-LIVE_WEEKS:].any():
            return _NOT_LIVE
        if seen.sum() < LEAST_HISTORY["least_faults"] or len(seen) < LEAST_HISTORY["least_weeks"]:
            return YOUNG_PRODUCT
        return None


def case_origins(product: ComponentFaults, weeks: int) -> Ints:
    """The monthly origins with 26 weeks of faults behind them, 15 faults in the last 13, and
    `weeks` known after them. They are counted from the product's first week.
    """
    origins = np.arange(CASE_WEEKS, product.end - product.first - weeks + 1)
    recent = component_faults.recent_faults(product.weekly().sum(axis=1, keepdims=True), origins)
    is_seen = is_unspoilt(product.missing, product.first + origins, weeks)
    return monthly(product.first + origins[(recent[:, 0] >= CASE_FAULTS) & is_seen]) - product.first


def shared_products(
    context: StepContext, source: str, as_of: date | None = None
) -> list[ProductInputs]:
    """`load_products`, once for all the steps of a run, so that they share the forecasts."""
    return context.memo.get(
        ("products", source),
        made_from=(as_of, context.tx.version(*READ_FOR_ANY_KIND)),
        make=lambda: load_products(context.tx.con, context.config, source, as_of),
    )


def load_products(
    con: Connection, config: Config, source: str, as_of: date | None = None
) -> list[ProductInputs]:
    """Every product of the source, as it was on the day `as_of`, or as it is now."""
    select = (
        f"with products as ({query('series/products')}), "
        f"product_spans as ({query('forecast/product_spans')}) "
        f"from ({query('forecast/whole_products')})"
    )
    faults = {each.product: each for each in load_components(con, config, source, as_of)}
    missing = read_missing(con, source, by_version=False)
    return [
        ProductInputs(row, faults.get(row["product"]), missing[row["product"]].reason)
        for row in fetch_rows(con, select, {"source": source, "as_of": as_of})
    ]
