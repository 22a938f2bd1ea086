"""The ingest flow."""

from prefect import flow

from faultcast.flows.runner import FlowRunner
from faultcast.pipelines import commands


@flow(name="faultcast-ingest")
def ingest(
    config_file: str | None = None,
    warehouse: str | None = None,
    source: str | None = None,
    full: bool = False,
) -> dict[str, int]:
    """Pulls what changed in each source, or in one, and rebuilds the series."""
    with FlowRunner(config_file, warehouse) as runner:
        return commands.ingest(runner, source, full)
