"""Runs a pipeline inside a flow: each source and each step is a task, and our log is the run's."""

import contextlib
import logging
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.exceptions import MissingContextError
from prefect.logging import get_run_logger
from prefect.runtime import flow_run

from faultcast.config.load import load_config
from faultcast.pipelines import spreading
from faultcast.pipelines.runner import Result, Runner
from faultcast.tasks.running.mapper import Mapper


@task(cache_policy=NO_CACHE, persist_result=False)
def _call(work: Callable[[], Any]) -> Any:
    """`work` is one opaque object, because Prefect would walk through every list it is given."""
    return work()


class FlowRunner(Runner):
    def __init__(self, config_file: str | None, warehouse: str | None) -> None:
        _join_logs()
        file = config_file or os.environ.get("FAULTCAST_CONFIG")
        folder = warehouse or os.environ.get("FAULTCAST_WAREHOUSE")
        config = load_config(Path(file) if file else None, Path(folder) if folder else None)
        super().__init__(config, flow_run.id)

    def step(self, name: str, work: Callable[[], Result], /) -> Result:
        return _call.with_options(name=name, task_run_name=_literal(name))(work)

    def pull(self, source: str, work: Callable[[], int]) -> int:
        return _call.with_options(name="pull", task_run_name=_literal(f"pull {source}"))(work)

    def spread(self) -> contextlib.AbstractContextManager[Mapper]:
        return spreading.spread(self.config.compute, _dask_task_runner)


@contextlib.contextmanager
def _dask_task_runner(address: str) -> Iterator[spreading.Submit]:
    """Connects to a Dask scheduler through Prefect, so that each batch is a task."""
    from prefect_dask.task_runners import DaskTaskRunner

    batch = _call.with_options(name="batch")
    timeout = spreading.DASK_TIMEOUT_SECONDS
    with DaskTaskRunner(address=address, client_kwargs={"timeout": timeout}) as runner:
        runner.client.wait_for_workers(1, timeout=timeout)
        yield lambda work: runner.submit(batch, {"work": work})


def _literal(name: str) -> str:
    """Escapes a task's name, which Prefect reads as a format string."""
    return name.replace("{", "{{").replace("}", "}}")


class _ToRunLog(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        with contextlib.suppress(MissingContextError):
            get_run_logger().log(record.levelno, "%s", record.getMessage())


_TO_RUN_LOG = _ToRunLog()


def _join_logs() -> None:
    logger = logging.getLogger("faultcast")
    logger.addHandler(_TO_RUN_LOG)
    logger.propagate = False
    if logger.level == logging.NOTSET:
        logger.setLevel(logging.INFO)
