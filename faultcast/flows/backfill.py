"""The backfill flow."""

from datetime import date

from prefect import flow

from faultcast.flows.runner import FlowRunner
from faultcast.pipelines import commands


@flow(name="faultcast-backfill")
def backfill(
    config_file: str | None = None,
    warehouse: str | None = None,
    source: str | None = None,
    releases: list[str] | None = None,
    since: date | None = None,
    until: date | None = None,
) -> dict[str, int]:
    """Pulls releases or a range of dates, and analyses them. The nightly watermark stays put."""
    with FlowRunner(config_file, warehouse) as runner:
        return commands.backfill(runner, source, releases, since, until)
