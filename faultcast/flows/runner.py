"""Runs a pipeline inside a flow: each source and each step is a task, and our log is the run's."""

import contextlib
import logging
import os
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, Self
from uuid import UUID

from prefect import State, Task, task
from prefect.blocks.system import Secret
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas import TaskRun
from prefect.runtime import deployment, flow_run

from faultcast.config.load import load_config
from faultcast.connectors.http.credentials import secrets_from
from faultcast.connectors.http.errors import HttpError
from faultcast.flows import announcing
from faultcast.flows.recovery import close_killed_flow_runs
from faultcast.flows.run_log import join_logs
from faultcast.pipelines import spreading
from faultcast.pipelines.runner import Result, Runner
from faultcast.progress import duration

log = logging.getLogger(__name__)

# A pull has already retried each request. These outlast a restart of the tracker, and are short
# because the other sources wait. A pull resumes where it stopped.
PULL_RETRY_SECONDS = [60.0, 120.0]


@task(cache_policy=NO_CACHE, persist_result=False)
def _call(work: Callable[[], Any]) -> Any:
    """Does the work, which is one opaque object as Prefect would walk through any list in it."""
    return work()


class _StaysHere:
    """A step's work, which is pickled as a mere note.

    Prefect sends a task's parameters along with each Dask task that it starts, and a step's hold
    the warehouse's open connection.
    """

    def __init__(self, work: Callable[[], Any]) -> None:
        self._work = work

    def __call__(self) -> Any:
        return self._work()

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, ("a step in the flow's own process",)


class FlowRunner(Runner):
    """The runner of the flow run that is under way."""

    def __init__(self, config_file: str | None, warehouse: str | None) -> None:
        join_logs()
        file = config_file or os.environ.get("FAULTCAST_CONFIG")
        folder = warehouse or os.environ.get("FAULTCAST_WAREHOUSE")
        config = load_config(Path(file) if file else None, Path(folder) if folder else None)
        super().__init__(config, flow_run.id, _dask_task_runner)

    def __enter__(self) -> Self:
        deployments = [UUID(deployment.id)] if deployment.id else []
        super().__enter__()
        close_killed_flow_runs(self.warehouse, deployments, own_run=flow_run.id)
        return self

    def step(self, name: str, work: Callable[[], Result], /) -> Result:
        return _call.with_options(name=name, task_run_name=_literal(name))(_StaysHere(work))

    def pull(self, source: str, work: Callable[[], int]) -> int:
        def with_secret_blocks() -> int:
            with secrets_from(_secret_block):
                return work()

        wants_retries = getattr(self.config.sources[source], "retries", 0) > 0
        pull = _call.with_options(
            name="pull",
            task_run_name=_literal(f"pull {source}"),
            retries=len(PULL_RETRY_SECONDS) if wants_retries else 0,
            retry_delay_seconds=PULL_RETRY_SECONDS,
            retry_condition_fn=_may_pass_soon,
        )
        return pull(with_secret_blocks)

    def announce_stale_sources(self) -> None:
        self.step("check sources", partial(announcing.announce_stale_sources, self.config))

    def announce_verdicts(self) -> None:
        self.step("announce verdicts", partial(announcing.announce_verdicts, self.config))


def _may_pass_soon(task: Task[..., Any], run: TaskRun, state: State[Any]) -> bool:
    """Whether a failed pull is worth another try. A wrong key or product is not."""
    error = state.data
    is_worth_it = (
        isinstance(error, HttpError)
        and error.is_passing
        and error.retry_after <= PULL_RETRY_SECONDS[0]
    )
    if is_worth_it and run.run_count == 1:  # the cause is told once, if the last try fails too
        longest = duration(sum(PULL_RETRY_SECONDS))
        log.info("Waiting up to %s to try again: %s", longest, run.name)
    return is_worth_it


def _secret_block(variable: str) -> str | None:
    """The Secret block that stands in for a variable: `github-token` for GITHUB_TOKEN."""
    try:
        block: Any = Secret.load(variable.lower().replace("_", "-"))
    except ValueError:
        return None
    return str(block.get())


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
