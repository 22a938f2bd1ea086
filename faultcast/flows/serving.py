"""The deployments of `faultcast serve`."""

import logging
from datetime import timedelta
from typing import Any

from prefect import serve
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from faultcast.config.operation import ScheduleSettings
from faultcast.errors import FaultcastError
from faultcast.flows.api import announced, local_server, pointed_at, require_free
from faultcast.flows.backfill import backfill
from faultcast.flows.nightly import nightly
from faultcast.flows.recovery import close_killed_flow_runs
from faultcast.tasks.running.markers import record_killed_runs
from faultcast.warehouse.store import Warehouse

log = logging.getLogger(__name__)


def serve_schedule(paths: dict[str, Any], schedule: ScheduleSettings, port: int) -> None:
    """Serves until it is interrupted. `paths` are the flows' `config_file` and `warehouse`."""
    try:
        every_night = Cron(schedule.nightly, timezone=schedule.timezone)
        every_week = Cron(schedule.weekly_full, timezone=schedule.timezone)
        deployments = [
            _deployment(nightly, "nightly", paths, every_night),
            _deployment(nightly, "weekly-full", paths | {"full": True}, every_week),
            _deployment(backfill, "backfill", paths, None),
        ]
    except ValueError:
        raise FaultcastError(
            '[schedule] needs cron lines such as "0 2 * * *", and a timezone such as "Europe/Oslo".'
        ) from None
    require_free(port)
    log.info("Starting Prefect's server")
    with (
        local_server(port, lasting=True) as url,
        announced(url),
        pointed_at(url),
    ):
        warehouse = Warehouse(paths["warehouse"])
        record_killed_runs(warehouse)
        # Nothing is being started yet, so a run that seems to be is from before.
        close_killed_flow_runs(warehouse, [each.apply() for each in deployments], timedelta(0))
        log.info("Prefect's UI is at %s", url.removesuffix("/api"))
        log.info("Nightly at `%s` %s. Stop with Ctrl-C.", schedule.nightly, schedule.timezone)
        serve(*deployments, limit=1, print_starting_message=False)


def _deployment(flow: Any, name: str, parameters: dict[str, Any], schedule: Any) -> Any:
    # No concurrency limit: a run that is killed with the server keeps its slot for ever. `serve`
    # starts one run at a time, and the warehouse's lock keeps out all others.
    return flow.to_deployment(
        name,
        parameters=parameters,
        schedule=schedule,
        concurrency_limit=None,
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
