"""One backtest: every step that replays the past, for each source, all in one commit."""

from datetime import date
from functools import partial

from faultcast.config import Config
from faultcast.errors import FaultcastError
from faultcast.tasks import steps
from faultcast.tasks.running.context import Memo, StepContext
from faultcast.tasks.running.ledger import Run
from faultcast.tasks.running.mapper import Mapper, StepRunner, run_directly
from faultcast.tasks.series.build import build_series
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.subjects import source_names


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
        cut = tx.state.get("as_of")
        build_series(tx, config)
        sources = source_names(tx.con)
        if source is not None and source not in sources:
            raise FaultcastError(
                f"The warehouse has no bugs of a source {source!r}. "
                f"Name one of: {', '.join(sources) or '(it has none)'}."
            )
        context = StepContext(tx, config, mapper, memo or Memo())
        changed = 0
        for name in [source] if source else sources:
            for step in steps.BACKTEST_STEPS:
                title = f"{step.__name__.replace('_', ' ')} of {name}"
                changed += run_step(title, partial(step, context, name))
        if cut:  # by `analyze --as-of`, whose results have to stay in step with the series
            build_series(tx, config, date.fromisoformat(cut))
        run.record(tx, changed=changed)
    return changed
