"""The deployments of `faultcast serve`."""

import logging
from typing import Any

from prefect import serve
from prefect.client.schemas.objects import ConcurrencyLimitConfig, ConcurrencyLimitStrategy
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from faultcast.config.operation import ScheduleSettings
from faultcast.errors import FaultcastError
from faultcast.flows.api import announced, local_server, pointed_at, require_free
from faultcast.flows.backfill import backfill
from faultcast.flows.nightly import nightly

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
        log.info("Prefect's UI is at %s", url.removesuffix("/api"))
        log.info("Nightly at `%s` %s. Stop with Ctrl-C.", schedule.nightly, schedule.timezone)
        serve(*deployments, limit=1, print_starting_message=False)


def _deployment(flow: Any, name: str, parameters: dict[str, Any], schedule: Any) -> Any:
    # A night that falls due while the last is still going is dropped: the next one catches up.
    overlap = ConcurrencyLimitStrategy.CANCEL_NEW if schedule else ConcurrencyLimitStrategy.ENQUEUE
    return flow.to_deployment(
        name,
        parameters=parameters,
        schedule=schedule,
        concurrency_limit=ConcurrencyLimitConfig(limit=1, collision_strategy=overlap),
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
