"""The ingest flow: every source in turn, whatever becomes of the others."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from prefect import flow, task
from prefect.cache_policies import NO_CACHE

from faultcast.config import Config
from faultcast.errors import FaultcastError
from faultcast.flows.context import prepare, start_run
from faultcast.tasks.ingest import ingest_source
from faultcast.tasks.running.ledger import Run
from faultcast.tasks.series.build import build_series
from faultcast.warehouse.store import Warehouse


@dataclass
class Pulls:
    """The number of bugs new or changed, or the failure, of each source."""

    changed: dict[str, int]
    failures: dict[str, Exception]

    def raise_failures(self) -> None:
        for error in self.failures.values():
            if not isinstance(error, FaultcastError):
                raise error
        if self.failures:
            lines = (f"Source {name} failed. {error}" for name, error in self.failures.items())
            raise FaultcastError("\n".join(lines))


@task(name="pull", task_run_name="pull {source}", cache_policy=NO_CACHE)
def pull(source: str, work: Callable[[], int]) -> int:
    return work()


@task(name="series", cache_policy=NO_CACHE)
def refresh_series(config: Config) -> None:
    with Warehouse(config.warehouse).transaction() as tx:
        build_series(tx, config)


def pull_each(warehouse: Warehouse, step: str, work: dict[str, Callable[[], int]]) -> Pulls:
    if warehouse.exists():
        warehouse.verify()
    pulls = Pulls({}, {})
    unrecorded: list[tuple[Run, int | None, str | None]] = []
    for source, pull_source in work.items():
        run = start_run(step, source)
        try:
            pulls.changed[source] = pull(source, pull_source)
            unrecorded.append((run, pulls.changed[source], None))
        except Exception as error:
            pulls.failures[source] = error
            # Only our own messages are known to be free of secrets.
            reason = str(error) if isinstance(error, FaultcastError) else type(error).__name__
            unrecorded.append((run, None, reason))
        if warehouse.exists():  # a first run that fails leaves none behind
            with warehouse.transaction() as tx:
                for ended, changed, failure in unrecorded:
                    ended.record(tx, changed, failure)
            unrecorded.clear()
    return pulls


def pull_sources(config: Config, source: str | None, *, full: bool) -> Pulls:
    warehouse = Warehouse(config.warehouse)
    work: dict[str, Callable[[], int]] = {
        name: partial(ingest_source, warehouse, name, tracker, full=full)
        for name, tracker in config.trackers(source).items()
    }
    return pull_each(warehouse, "ingest", work)


@flow(name="faultcast-ingest")
def ingest(
    config_file: str | None = None,
    warehouse: str | None = None,
    source: str | None = None,
    full: bool = False,
) -> dict[str, int]:
    """Pulls what changed in each source, or in one, and rebuilds the series."""
    config = prepare(config_file, warehouse)
    with Warehouse(config.warehouse).lock():
        pulls = pull_sources(config, source, full=full)
        if pulls.changed:
            refresh_series(config)
    pulls.raise_failures()
    return pulls.changed
