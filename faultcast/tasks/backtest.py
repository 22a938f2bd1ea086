"""One backtest: every step that replays the past, for each source, all in one commit."""

from functools import partial

from faultcast.config import Config
from faultcast.errors import FaultcastError
from faultcast.progress import counting
from faultcast.tasks.running.context import Memo, StepContext
from faultcast.tasks.running.kept import everything, keep, kept
from faultcast.tasks.running.ledger import Run
from faultcast.tasks.running.mapper import Mapper, StepRunner, run_directly
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.subjects import source_names
from faultcast.warehouse.transaction import Transaction


def backtest(
    warehouse: Warehouse,
    config: Config,
    mapper: Mapper = map,
    source: str | None = None,
    run: Run | None = None,
    run_step: StepRunner = run_directly,
    memo: Memo | None = None,
) -> int:
    """Replays past forecasts and scores them.

    Returns the number of cases that were new or had changed.
    """
    run = run or Run("backtest", source)
    warehouse.require()
    warehouse.verify()
    with warehouse.transaction() as tx:
        changed = 0
        if not _is_up_to_date(tx, config, source):
            changed = _run_steps(StepContext(tx, config, mapper, memo or Memo()), source, run_step)
        run.record(tx, changed=changed)
    return changed


def _is_up_to_date(tx: Transaction, config: Config, source: str | None) -> bool:
    """Whether nothing at all was loaded or set since the last backtest of these sources."""
    if tx.state.get("as_of"):
        return False
    sources = [source] if source else source_names(tx.con)
    inputs = everything(tx, config)
    return bool(sources) and all(kept(tx, name, "backtest", inputs) for name in sources)


def _run_steps(context: StepContext, source: str | None, run_step: StepRunner) -> int:
    # Imported here, so that a backtest with nothing to do does not wait for the models.
    from faultcast.tasks.series.build import build_series
    from faultcast.tasks.steps import BACKTEST_STEPS

    tx, config, cut = context.tx, context.config, context.as_of
    build_series(tx, config)
    sources = source_names(tx.con)
    if source is not None and source not in sources:
        raise FaultcastError(
            f"The warehouse has no bugs of a source {source!r}. "
            f"Name one of: {', '.join(sources) or '(it has none)'}."
        )
    sources = [source] if source else sources
    changed = 0
    with counting("Running backtests", len(sources) * len(BACKTEST_STEPS)) as count:
        for name in sources:
            for step in BACKTEST_STEPS:
                title = f"{step.__name__.replace('_', ' ')} of {name}"
                changed += run_step(title, partial(step, context, name))
                count.advance()
            keep(tx, name, "backtest", everything(tx, config), value=True)
    if cut:  # by `analyze --as-of`, whose results have to stay in step with the series
        build_series(tx, config, cut)
    return changed
