"""Replays the targets' forecasts, and a burn-down, from every past Monday."""

from collections.abc import Iterator

import numpy as np

from faultcast.models.targets.replay import Replay
from faultcast.models.weeks import mondays
from faultcast.tasks.forecast.replaying import Backtest, case_rows
from faultcast.tasks.forecast.rows import Block
from faultcast.tasks.forecast.targets.inputs import (
    HORIZONS,
    ProductTargets,
    load_targets,
    replay_of,
)
from faultcast.tasks.running.context import StepContext
from faultcast.warehouse.tables.targets import TARGET_BACKTESTS, TARGET_SCORES

_BACKTEST = Backtest("target backtest", {"target": TARGET_BACKTESTS}, TARGET_SCORES, ["burn_down"])


def backtest_targets(context: StepContext, source: str) -> int:
    products = [each for each in load_targets(context, source) if each.history]
    cases = (each for product in products for each in case_blocks(context, source, product))
    inputs = [product.as_replayed() for product in products]
    return _BACKTEST.refresh(context.tx, source, inputs, cases)


def case_blocks(context: StepContext, source: str, product: ProductTargets) -> Iterator[Block]:
    """A product's rows of `target_backtests`."""
    replay = replay_of(context, source, product)
    if not isinstance(replay, Replay):
        return
    for weeks in HORIZONS:
        is_case, cases = replay.is_case(weeks), replay.cases(weeks)
        known = {
            "source": source,
            "product": product.product,
            "target": np.array(list(product.plans), object)[replay.targets[is_case]],
            "as_of": mondays(replay.origins[is_case]),
            "horizon_weeks": weeks,
            "open_at_origin": replay.open_now[is_case],
            "actual": cases.actual,
        }
        yield from case_rows(TARGET_BACKTESTS, known, cases.methods())
