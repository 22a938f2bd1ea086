"""The nightly flow."""

from prefect import flow

from faultcast.flows.analyze import run_analysis
from faultcast.flows.context import prepare
from faultcast.flows.ingest import pull_sources
from faultcast.warehouse.store import Warehouse


@flow(name="faultcast-nightly")
def nightly(
    config_file: str | None = None, warehouse: str | None = None, full: bool = False
) -> None:
    """Ingest, analyze, report. A failing source fails the run, after the rest is done."""
    config = prepare(config_file, warehouse)
    with Warehouse(config.warehouse).lock():
        pulls = pull_sources(config, None, full=full)
        if pulls.changed:
            run_analysis(config)
    pulls.raise_failures()
