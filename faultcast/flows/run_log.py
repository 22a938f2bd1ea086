"""A flow run's log: it has Faultcast's lines, and an expected failure is one of them."""

import contextlib
import logging

from prefect.exceptions import MissingContextError
from prefect.logging import get_run_logger

from faultcast.errors import FaultcastError


class _ToRunLog(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        with contextlib.suppress(MissingContextError):
            get_run_logger().log(record.levelno, "%s", record.getMessage())


_TO_RUN_LOG = _ToRunLog()


def join_logs() -> None:
    """Sends Faultcast's log to the flow run's as well, and spares that Prefect's repeats."""
    logger = logging.getLogger("faultcast")
    logger.addHandler(_TO_RUN_LOG)
    logger.propagate = False
    if logger.level == logging.NOTSET:
        logger.setLevel(logging.INFO)
    for name in ("prefect.flow_runs", "prefect.task_runs"):
        logging.getLogger(name).addFilter(_tell_a_failure_once)


def _tell_a_failure_once(record: logging.LogRecord) -> bool:
    """Of all that Prefect logs of an expected failure, keeps the flow's line, as the message alone.

    Prefect tells of it at each try of a task, twice each when the task and the flow end, and again
    when a deployment's process exits. Any other exception keeps its traceback.
    """
    words = str(record.msg)
    if words.startswith("Finished in state Failed("):
        return not getattr(record, "flow_name", "").startswith("faultcast-")
    about = [*(record.exc_info or ()), *(record.args or ())]
    error = next((each for each in about if isinstance(each, FaultcastError)), None)
    if error is None:
        return True
    record.msg, record.args, record.exc_info = "%s", (str(error),), None
    return record.name == "prefect.flow_runs" and not words.startswith("Engine execution exited")
