"""The nightly flow."""

import logging

from prefect import flow, task
from prefect.cache_policies import NO_CACHE

from faultcast.config import Config
from faultcast.flows.analyze import run_analysis
from faultcast.flows.backtest import run_backtest
from faultcast.flows.context import prepare
from faultcast.flows.ingest import pull_sources
from faultcast.report.site import write_report
from faultcast.warehouse.store import Warehouse

log = logging.getLogger(__name__)


@task(name="report", cache_policy=NO_CACHE)
def run_report(config: Config) -> str:
    log.info("Writing the report to %s", config.report)
    return str(write_report(Warehouse(config.warehouse), config.report))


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
    config = prepare(config_file, warehouse)
    store = Warehouse(config.warehouse)
    with store.lock():
        pulls = pull_sources(config, None, full=full)
        if pulls.changed:
            run_analysis(config)
            for source in [None] if backtest else _backtested_sources(store):
                run_backtest(config, source)
        index = run_report(config) if store.exists() else None
    pulls.raise_failures()
    return index


def _backtested_sources(warehouse: Warehouse) -> list[str | None]:
    """None stands for all of them."""
    with warehouse.read() as con:
        runs = con.execute("select distinct source from runs where step = 'backtest'").fetchall()
    return [None] if (None,) in runs else sorted(source for (source,) in runs)
