"""The backtest flow."""

from prefect import flow

from faultcast.flows.runner import FlowRunner
from faultcast.pipelines import commands


@flow(name="faultcast-backtest")
def backtest(
    config_file: str | None = None, warehouse: str | None = None, source: str | None = None
) -> int:
    """Replays past forecasts and scores them. Returns the cases that were new or had changed."""
    with FlowRunner(config_file, warehouse) as runner:
        return commands.backtest(runner, source)
