"""What every flow does first: reads the configuration, and joins our log to the run's."""

import contextlib
import logging
import os
import uuid
from pathlib import Path

from prefect.exceptions import MissingContextError
from prefect.logging import get_run_logger
from prefect.runtime import flow_run

from faultcast.config import Config
from faultcast.config.load import load_config
from faultcast.tasks.running.ledger import Run


class _ToRunLog(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        with contextlib.suppress(MissingContextError):
            get_run_logger().log(record.levelno, "%s", record.getMessage())


_TO_RUN_LOG = _ToRunLog()


def prepare(config_file: str | None, warehouse: str | None) -> Config:
    logger = logging.getLogger("faultcast")
    logger.addHandler(_TO_RUN_LOG)
    logger.propagate = False
    if logger.level == logging.NOTSET:
        logger.setLevel(logging.INFO)
    file = config_file or os.environ.get("FAULTCAST_CONFIG")
    folder = warehouse or os.environ.get("FAULTCAST_WAREHOUSE")
    return load_config(Path(file) if file else None, Path(folder) if folder else None)


def start_run(step: str, source: str | None = None) -> Run:
    return Run(step, source, flow_run.id or str(uuid.uuid4()))
