"""One analysis: the series, then every step, all in one commit."""

import contextlib
import logging
from collections.abc import Iterable
from datetime import date, timedelta
from functools import partial

from faultcast.config import Config
from faultcast.errors import FaultcastError
from faultcast.tasks.running.context import Memo, StepContext
from faultcast.tasks.running.failures import (
    describe,
    failure_recorded,
    forget_warehouse_step_failures,
)
from faultcast.tasks.running.ledger import Run, now
from faultcast.tasks.running.mapper import Mapper, StepRunner, run_directly
from faultcast.warehouse import staleness
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.tables.bookkeeping import STEP_FAILURES
from faultcast.warehouse.transaction import Transaction

log = logging.getLogger(__name__)


def analyze(
    warehouse: Warehouse,
    config: Config,
    mapper: Mapper = map,
    as_of: date | None = None,
    run: Run | None = None,
    run_step: StepRunner = run_directly,
    memo: Memo | None = None,
) -> int:
    """Brings every result up to date, and returns the number of releases that were refitted.

    A step that fails does not stop the others. Call `raise_step_failures` afterwards.
    """
    run = run or Run("analyze")
    _refuse_future(as_of)
    warehouse.require()
    warehouse.verify()
    try:
        with warehouse.transaction() as tx:
            refitted = 0
            if as_of or not staleness.is_up_to_date(tx.con, tx.state, config):
                context = StepContext(tx, config, mapper, memo or Memo())
                refitted = _run_steps(context, as_of, run, run_step)
            run.record(tx, refitted, failure=" ".join(staleness.step_failures(tx.con)) or None)
    except FaultcastError:
        raise
    except Exception as error:
        with contextlib.suppress(Exception), warehouse.transaction() as tx:
            run.record(tx, failure=describe(error))
        raise
    return refitted


def raise_step_failures(warehouse: Warehouse) -> None:
    """Fails if a step of the last analysis did."""
    stored = warehouse.manifest().tables.get(STEP_FAILURES.name)
    if not stored or not stored.files:
        return
    with warehouse.read() as con:
        failures = staleness.step_failures(con)
    if failures:
        raise FaultcastError(
            f"{' '.join(failures)} The other results are stored. The next `faultcast analyze` "
            "tries again; the table step_failures has the details."
        )


def _run_steps(context: StepContext, as_of: date | None, run: Run, run_step: StepRunner) -> int:
    # Imported here, so that an analysis with nothing to do does not wait for the models.
    from faultcast.tasks import steps
    from faultcast.tasks.refit import Refit
    from faultcast.tasks.running.history import record_history
    from faultcast.tasks.series.build import build_series

    tx, config = context.tx, context.config
    log.info("Building the weekly series")
    run_step("build series", partial(build_series, tx, config, as_of))
    if as_of:
        _check_as_of(tx, as_of)
    # Taken before the long work, so that a file of dates that is edited meanwhile is noticed.
    tx.state["analysis"] = staleness.input_digests(tx.con, tx.state, config)
    forget_warehouse_step_failures(tx)

    def run_each(chosen: Iterable[steps.WarehouseStep]) -> None:
        for step in chosen:
            with failure_recorded(tx, step.__name__):
                run_step(step.__name__.replace("_", " "), partial(step, context))

    refit = Refit(tx, config, context.mapper)
    run_each(step for step in steps.WAREHOUSE_STEPS if step in steps.BESIDE_THE_FITS)
    refitted = run_step("fit releases", refit.finish)
    run_each(step for step in steps.WAREHOUSE_STEPS if step not in steps.BESIDE_THE_FITS)
    if not as_of:
        record_history(tx, run.started_at)
    return refitted


def _refuse_future(as_of: date | None) -> None:
    today = now().date()
    # Nothing from `as_of` on is seen, so tomorrow stands for all of today.
    if as_of and as_of > today + timedelta(days=1):
        raise FaultcastError(
            f"--as-of {as_of} is in the future: today is {today}. Give an earlier day, or none."
        )


def _check_as_of(tx: Transaction, as_of: date) -> None:
    if not tx.con.execute("from releases limit 1").fetchall():
        raise FaultcastError(f"No bug was opened before {as_of}. Give --as-of a later day.")
    for source, last_day in staleness.export_ends_before(tx.con, as_of - timedelta(1)).items():
        log.warning(
            "--as-of %s is past the end of the export of %s, whose last bug is of %s. The days "
            "between are taken to be empty, so these results last only until the next analysis.",
            *(as_of, source, last_day),
        )
