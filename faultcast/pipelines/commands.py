"""One pipeline for each flow, with the flow's name and parameters."""

from datetime import date
from functools import partial

from faultcast.pipelines import stages
from faultcast.pipelines.pulls import pull_each
from faultcast.pipelines.runner import Runner
from faultcast.warehouse.store import Warehouse


def nightly(runner: Runner, full: bool = False, backtest: bool = False) -> str | None:
    """Ingest, analyze, report; returns the report's path. A failing source fails the run last.

    The backtest runs too if it is asked for, or has ever run: a scorecard should not go stale.
    """
    from faultcast.tasks.ingest import ingest_source

    warehouse = Warehouse(runner.config.warehouse)
    index = None
    with warehouse.lock():
        pulls = pull_each(runner, "ingest", partial(ingest_source, full=full), None)
        if pulls.changed:
            stages.analyze(runner)
            for source in [None] if backtest else _backtested_sources(warehouse):
                stages.backtest(runner, source)
        if warehouse.exists():
            index = stages.report(runner)
        runner.announce()
    pulls.raise_failures()
    return index


def ingest(runner: Runner, source: str | None = None, full: bool = False) -> dict[str, int]:
    """Pulls what changed in each source, or in one, and rebuilds the series."""
    from faultcast.tasks.ingest import ingest_source

    with Warehouse(runner.config.warehouse).lock():
        pulls = pull_each(runner, "ingest", partial(ingest_source, full=full), source)
        if pulls.changed:
            stages.refresh_series(runner)
    pulls.raise_failures()
    return pulls.changed


def backfill(
    runner: Runner,
    source: str | None = None,
    releases: list[str] | None = None,
    since: date | None = None,
    until: date | None = None,
) -> dict[str, int]:
    """Pulls releases or a range of dates, and analyses them."""
    from faultcast.tasks.backfill import backfill_source

    pull_source = partial(backfill_source, releases=releases or [], since=since, until=until)
    with Warehouse(runner.config.warehouse).lock():
        pulls = pull_each(runner, "backfill", pull_source, source)
        if pulls.changed:
            stages.analyze(runner)
    pulls.raise_failures()
    return pulls.changed


def analyze(runner: Runner, as_of: date | None = None) -> int:
    """Builds the series, fits the models and forecasts. Returns the releases refitted."""
    refitted = stages.analyze(runner, as_of)
    if as_of is None:
        runner.announce()
    return refitted


def backtest(runner: Runner, source: str | None = None) -> int:
    """Replays past forecasts and scores them. Returns the cases that were new or had changed."""
    return stages.backtest(runner, source)


def _backtested_sources(warehouse: Warehouse) -> list[str | None]:
    """The sources that have ever been backtested. None stands for all of them."""
    with warehouse.read() as con:
        runs = con.execute("select distinct source from runs where step = 'backtest'").fetchall()
    return [None] if (None,) in runs else sorted(source for (source,) in runs)
