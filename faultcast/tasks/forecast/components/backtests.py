"""Replays the products' component forecasts and their baseline from past origins."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from faultcast.config import Config
from faultcast.models import component_faults as model
from faultcast.models.arrays import Floats, Ints
from faultcast.models.forecast.forecaster import HORIZONS
from faultcast.models.forecast.history import monday_of
from faultcast.tasks.forecast.batches import block, replace_source
from faultcast.tasks.forecast.components.inputs import ComponentFaults, load_components
from faultcast.tasks.forecast.rows import mondays
from faultcast.tasks.running.fingerprints import Fingerprints
from faultcast.tasks.running.mapper import Mapper
from faultcast.warehouse.queries import query
from faultcast.warehouse.tables.component_forecasts import COMPONENT_BACKTESTS, COMPONENT_SCORES
from faultcast.warehouse.transaction import Transaction

_LEAST_WEEKS = 26
_LEAST_RECENT_FAULTS = 15
_CASES = "select count(distinct (product, as_of)) from component_backtests where source = ?"


def backtest_components(tx: Transaction, config: Config, mapper: Mapper, source: str) -> int:
    """Replays and scores one source's forecasts by component.

    Returns the number of products and origins that were replayed, or 0 if nothing changed.
    """
    products = load_components(tx.con, source, as_of=None)
    memory = Fingerprints(tx, f"component backtest of {source}")
    if not memory.changed((source,), products):
        return 0
    blocks = (rows for product in products for rows in _blocks(source, product))
    replace_source(tx, COMPONENT_BACKTESTS, source, blocks)
    tx.replace(COMPONENT_SCORES, query("components/scores"))
    memory.save()
    [(cases,)] = tx.con.execute(_CASES, [source]).fetchall()
    return int(cases)


def case_origins(weekly: Floats, first: int, weeks: int) -> Ints:
    """The first Mondays of months with 26 weeks of faults behind them, 15 faults in the last 13,
    and `weeks` known after them. They are counted from `first`, the week of `weekly`'s first row.
    """
    origins = np.arange(_LEAST_WEEKS, len(weekly) - weeks + 1)
    recent = model.faults_between(weekly, origins, -model.RECENT_WEEKS, 0).sum(axis=1)
    busy = origins[recent >= _LEAST_RECENT_FAULTS].tolist()
    return np.array([origin for origin in busy if monday_of(first + origin).day <= 7], np.int64)


def _blocks(source: str, product: ComponentFaults) -> Iterator[pa.Table]:
    weekly = product.weekly()
    for weeks in HORIZONS:
        origins = case_origins(weekly, product.first, weeks)
        shares = model.product_shares(weekly, origins)
        cases = shares > 0
        origin, component = np.nonzero(cases)
        known = {
            "source": source,
            "product": product.product,
            "component": np.array(product.components, object)[component],
            "as_of": mondays(product.first + origins[origin]),
            "horizon_weeks": weeks,
            "actual": model.faults_between(weekly, origins, 0, weeks)[cases].astype(np.int32),
        }
        ours = model.product_forecast(weekly, origins, shares, weeks).take(cases)
        baseline = model.carried_forward(weekly, origins, weeks)[cases]
        yield block(COMPONENT_BACKTESTS, known | {"method": "faultcast"} | vars(ours))
        yield block(COMPONENT_BACKTESTS, known | {"method": "recent_rate", "median": baseline})
