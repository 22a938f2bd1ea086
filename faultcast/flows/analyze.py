"""The analyze flow."""

from datetime import date

from prefect import flow

from faultcast.flows.runner import FlowRunner
from faultcast.pipelines import commands


@flow(name="faultcast-analyze")
def analyze(
    config_file: str | None = None, warehouse: str | None = None, as_of: date | None = None
) -> int:
    """Builds the series, fits the models and forecasts. Returns the releases refitted."""
    with FlowRunner(config_file, warehouse) as runner:
        return commands.analyze(runner, as_of)
