"""The backfill flow."""

from datetime import date
from functools import partial

from prefect import flow

from faultcast.flows.analyze import run_analysis
from faultcast.flows.context import prepare
from faultcast.flows.ingest import pull_each
from faultcast.tasks.backfill import backfill_source
from faultcast.warehouse.store import Warehouse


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
    config = prepare(config_file, warehouse)
    store = Warehouse(config.warehouse)
    pull = partial(backfill_source, store, releases=releases or [], since=since, until=until)
    with store.lock():
        pulls = pull_each(
            store,
            "backfill",
            {name: partial(pull, name, site) for name, site in config.trackers(source).items()},
        )
        if pulls.changed:
            run_analysis(config)
    pulls.raise_failures()
    return pulls.changed
