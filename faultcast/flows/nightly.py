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
    source: str | None = None,
    release_dates: str | None = None,
) -> str | None:
    """Ingest, analyze, report; returns the report's path. A failure fails the run last.

    The backtest runs too if it is asked for, or has ever run: a scorecard should not go stale.
    `release_dates` is the path of a file of them, or of a git clone.
    """
    with FlowRunner(config_file, warehouse) as runner:
        return commands.nightly(runner, full, backtest, source, release_dates)
