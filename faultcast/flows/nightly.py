"""The nightly flow."""

from prefect import flow

from faultcast.flows.runner import FlowRunner
from faultcast.pipelines import commands


@flow(name="faultcast-nightly")
def nightly(
    config_file: str | None = None,
    warehouse: str | None = None,
    full: bool = False,
    backtest: bool = False,
) -> str | None:
    """Ingest, analyze, report; returns the report's path. A failing source fails the run last.

    The backtest runs too if it is asked for, or has ever run: a scorecard should not go stale.
    """
    return commands.nightly(FlowRunner(config_file, warehouse), full, backtest)
