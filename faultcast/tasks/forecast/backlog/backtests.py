"""Replays the backlog forecasts and their baselines from past origins, and scores them."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pyarrow as pa

from faultcast.config import Config
from faultcast.models.backlog.replay import Replay
from faultcast.models.forecast.forecaster import HORIZONS
from faultcast.tasks.forecast.backlog.inputs import BacklogReader, ProductBacklog
from faultcast.tasks.forecast.batches import block, replace_source
from faultcast.tasks.forecast.rows import mondays, stacked
from faultcast.tasks.running.fingerprints import Fingerprints
from faultcast.tasks.running.mapper import Mapper
from faultcast.warehouse.queries import query
from faultcast.warehouse.schema import Table
from faultcast.warehouse.tables.backlog import (
    BACKLOG_BACKTESTS,
    BACKLOG_SCORES,
    LINE_BACKLOG_BACKTESTS,
)
from faultcast.warehouse.transaction import Transaction

_CASES = "select count(distinct (product, as_of)) from backlog_backtests where source = ?"


def backtest_backlogs(tx: Transaction, config: Config, mapper: Mapper, source: str) -> int:
    """Replays and scores one source's backlog forecasts.

    Returns the number of the products' cases, or 0 if nothing has changed.
    """
    products = BacklogReader(tx.con, config, source).products(is_backtest=True)
    timed = [product for product in products if product.has_times]
    memory = Fingerprints(tx, f"backlog backtest of {source}")
    if not memory.changed((source,), timed):
        return 0
    of_lines = mapper(partial(_of_lines, source), timed)
    replace_source(tx, BACKLOG_BACKTESTS, source, _of_products(source, timed))
    replace_source(tx, LINE_BACKLOG_BACKTESTS, source, of_lines)
    tx.replace(BACKLOG_SCORES, query("backlog/scores"))
    memory.save()
    [(cases,)] = tx.con.execute(_CASES, [source]).fetchall()
    return int(cases)


def _of_products(source: str, products: list[ProductBacklog]) -> Iterator[pa.Table]:
    for product in products:
        if product.is_whole:
            yield from _blocks(
                BACKLOG_BACKTESTS, product.replay(), source=source, product=product.name
            )


def _of_lines(source: str, product: ProductBacklog) -> pa.Table:
    replays = product.line_replays()
    blocks: list[pa.Table] = []
    for line in product.lines:
        if line.is_whole:
            key = {"source": source, "product": product.name, "line": line.name}
            blocks += _blocks(LINE_BACKLOG_BACKTESTS, replays[line.name], **key)
    return stacked(blocks)


def _blocks(table: Table, replay: Replay, **key: str) -> Iterator[pa.Table]:
    """A block of rows for each horizon, measure and method."""
    for weeks in HORIZONS:
        cases = replay.is_case(weeks)
        if not cases.any():
            continue
        actuals, baselines = replay.actuals(weeks), replay.baselines(weeks)
        for measure, ours in replay.forecasts(weeks).items():
            known = key | {
                "as_of": mondays(replay.origins[cases]),
                "horizon_weeks": weeks,
                "measure": measure,
                "actual": actuals[measure][cases].astype(np.int32),
                "open_at_origin": replay.open_now[cases].astype(np.int32),
            }
            yield block(table, known | {"method": "faultcast"} | vars(ours.take(cases)))
            for method, medians in baselines[measure].items():
                yield block(table, known | {"method": method, "median": medians[cases]})
