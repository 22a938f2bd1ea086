"""Replays the backlog forecasts and their baselines from past origins, and scores them."""

from collections.abc import Iterator

from faultcast.models.backlog.replay import FIRST_BASELINE, Replay
from faultcast.models.forecast.forecaster import HORIZONS
from faultcast.models.weeks import mondays
from faultcast.tasks.forecast.backlog.inflows import Inflows, with_inflows
from faultcast.tasks.forecast.backlog.inputs import BacklogReader, ProductBacklogs
from faultcast.tasks.forecast.replaying import Backtest, case_rows
from faultcast.tasks.forecast.rows import Block, stacked
from faultcast.tasks.running.context import StepContext
from faultcast.warehouse.subjects import LINE, PRODUCT, Subject
from faultcast.warehouse.tables.backlog import BACKLOG_SCORES

_BACKTEST = Backtest(
    "backlog backtest",
    {kind.name: kind.tables["backlog_backtests"] for kind in (PRODUCT, LINE)},
    BACKLOG_SCORES,
    tuple(FIRST_BASELINE.values()),
)


def backtest_backlogs(context: StepContext, source: str) -> int:
    products = BacklogReader(context.tx.con, context.config, source).products(is_backtest=True)
    timed = [product for product in products if product.has_times]
    inflows = Inflows.shared(context, source)

    def cases() -> Iterator[Block]:
        for blocks in context.mapper(_of_product, with_inflows(timed, inflows)):
            yield from blocks

    return _BACKTEST.refresh(context.tx, source, (timed, inflows), cases())


def _of_product(product: ProductBacklogs) -> list[Block]:
    """The rows of a product and of its lines, in one block for each table."""
    blocks = [each for pair in product.replays().items() for each in _blocks(*pair)]
    return [Block(table, stacked(blocks, table)) for table in _BACKTEST.tables.values()]


def _blocks(subject: Subject, replay: Replay) -> Iterator[Block]:
    for weeks in HORIZONS:
        is_case = replay.is_case(weeks)
        if not is_case.any():
            continue
        for measure, cases in replay.cases(weeks).items():
            known = subject.key | {
                "as_of": mondays(replay.origins[is_case]),
                "horizon_weeks": weeks,
                "measure": measure,
                "actual": cases.actual,
                "open_at_origin": replay.open_now[is_case],
            }
            yield from case_rows(subject.kind.tables["backlog_backtests"], known, cases.methods())
