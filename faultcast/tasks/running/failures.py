"""Lets an analysis go on after one of its warehouse steps has failed."""

import contextlib
import logging
from collections.abc import Iterator

import duckdb

from faultcast.errors import FaultcastError
from faultcast.warehouse.tables.bookkeeping import STEP_FAILURES
from faultcast.warehouse.transaction import Transaction

log = logging.getLogger(__name__)

# Bad input and a failing disk would stop the other steps too, and have messages of their own.
_NOT_THE_STEPS_FAULT = (FaultcastError, OSError, duckdb.IOException)


@contextlib.contextmanager
def failure_recorded(tx: Transaction, step: str) -> Iterator[None]:
    """If the work inside fails, undoes its writes and adds a row to `step_failures`.

    Its fingerprints are undone too, so the next analysis tries it again.
    """
    try:
        with tx.savepoint():
            yield
    except _NOT_THE_STEPS_FAULT:
        raise
    except Exception as error:
        log.warning("The step %s failed. The analysis goes on without it.", step, exc_info=True)
        tx.append(STEP_FAILURES, [{"step": step, "reason": describe(error)}])


def forget_warehouse_step_failures(tx: Transaction) -> None:
    """Clears the failures of the steps that work on the whole warehouse.

    Those of release steps are replaced with the release's other rows.
    """
    tx.replace(STEP_FAILURES, [], scope=[{"release": None}])


def describe(error: Exception) -> str:
    """The kind of error, and its first line."""
    first_line = str(error).partition("\n")[0]
    return f"{type(error).__name__}: {first_line}" if first_line else type(error).__name__
