"""Tells Prefect of the runs that were killed, which it would show as running for ever."""

import logging
from collections.abc import Collection
from datetime import UTC, datetime, timedelta
from uuid import UUID

from prefect.client.orchestration import get_client
from prefect.client.schemas import FlowRun, StateType
from prefect.client.schemas.filters import FlowFilter, FlowRunFilter, TaskRunFilter
from prefect.exceptions import PrefectException
from prefect.states import Crashed

from faultcast.errors import FaultcastError
from faultcast.tasks.running.markers import KILLED, marked_runs
from faultcast.warehouse.store import Warehouse

log = logging.getLogger(__name__)

# How long a worker may take to bring a run to the point where it leaves its marker.
LONGEST_START = timedelta(hours=1)

_UNFINISHED = {"type": {"any_": [StateType.PENDING, StateType.RUNNING, StateType.CANCELLING]}}


def close_killed_flow_runs(
    warehouse: Warehouse,
    deployments: Collection[UUID],
    longest_start: timedelta = LONGEST_START,
    own_run: str | None = None,
) -> None:
    """Sets the killed runs of this warehouse, and their tasks, to Crashed.

    A run of one of `deployments` that never left a marker was killed while it started.
    """
    try:
        with get_client(sync_client=True) as client:
            unfinished = client.read_flow_runs(
                flow_filter=FlowFilter.model_validate({"name": {"like_": "faultcast-"}}),
                flow_run_filter=FlowRunFilter.model_validate({"state": _UNFINISHED}),
            )
            others = [run for run in unfinished if str(run.id) != own_run]
            for run in _killed(others, warehouse, deployments, longest_start) if others else ():
                log.warning("The run %s was killed. It is now marked as crashed.", run.name)
                for task in client.read_task_runs(
                    flow_run_filter=FlowRunFilter.model_validate({"id": {"any_": [run.id]}}),
                    task_run_filter=TaskRunFilter.model_validate({"state": _UNFINISHED}),
                ):
                    client.set_task_run_state(task.id, Crashed(message=KILLED), force=True)
                # Not forced, so that Prefect refuses it for a run that has ended meanwhile.
                client.set_flow_run_state(run.id, Crashed(message=KILLED))
    except (PrefectException, FaultcastError) as error:  # tidying up must not cost a night
        log.warning("Cannot look for runs that were killed (%s).", type(error).__name__)


def _killed(
    runs: list[FlowRun],
    warehouse: Warehouse,
    deployments: Collection[UUID],
    longest_start: timedelta,
) -> list[FlowRun]:
    marked = marked_runs(warehouse)
    spared = {each.run.run_id for each in marked if each.reason != KILLED}
    with warehouse.read() as con:
        recorded = con.execute("select run_id from runs where finished_at is null").fetchall()
    dead = {each.run.run_id for each in marked} | {run_id for (run_id,) in recorded}
    long_ago = datetime.now(UTC) - longest_start

    def never_started(run: FlowRun) -> bool:
        return bool(
            run.deployment_id in deployments and run.state and run.state.timestamp < long_ago
        )

    return [
        run
        for run in runs
        if str(run.id) not in spared and (str(run.id) in dead or never_started(run))
    ]
