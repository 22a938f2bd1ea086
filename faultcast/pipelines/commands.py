"""One pipeline for each flow, with the flow's name, parameters and result."""

from datetime import date
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from faultcast.connectors.files.bugs.options import ExportOptions
from faultcast.errors import FaultcastError
from faultcast.pipelines import stages
from faultcast.pipelines.pulls import Pulls, pull_each
from faultcast.pipelines.release_dates import GivenDates
from faultcast.pipelines.runner import Runner
from faultcast.tasks.analyze import raise_step_failures
from faultcast.tasks.import_export import Imported
from faultcast.warehouse.store import Warehouse

# On a first run, workers start while a file of this size is read. A smaller one leaves them nothing
# to do, and a larger one needs the memory first, so they start once it has been stored.
_BYTES_WORTH_STARTING_AHEAD = range(50_000, 50_000_000)
_BUGS_WORTH_STARTING_AHEAD = 5000  # of a first pull


class PartlyFailedError(FaultcastError):
    """A source or a step failed, and the rest was done. `result` is what the pipeline gives."""

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result


class FileRun(NamedTuple):
    imported: Imported
    report: str


def from_file(
    runner: Runner,
    file: str,
    source: str | None = None,
    options: ExportOptions | None = None,
    release_dates: str | None = None,
    backtest: bool = True,
    changes: str | None = None,
) -> FileRun:
    """Import, analyze, backtest, report."""
    path = Path(file)
    size = path.stat().st_size if path.is_file() else 0
    is_first_run = not runner.warehouse.exists()
    if is_first_run and size in _BYTES_WORTH_STARTING_AHEAD:
        runner.workers.expect_work()
    imported = stages.import_file(runner, path, source, options, release_dates, changes)
    if is_first_run and size >= _BYTES_WORTH_STARTING_AHEAD.stop:
        runner.workers.expect_work()
    with runner.warehouse.lock():
        stages.analyze(runner)
        if backtest:
            stages.backtest(runner, source or stages.source_named_after(path))
        result = FileRun(imported, stages.report(runner))
        _raise_failures(runner, Pulls(), result)
    return result


def nightly(
    runner: Runner,
    full: bool = False,
    backtest: bool = False,
    source: str | None = None,
    release_dates: str | None = None,
) -> str | None:
    """Ingest, analyze, report; returns the report's path. A failure fails the run last.

    The backtest runs too if it is asked for, or has ever run: a scorecard should not go stale.
    """
    from faultcast.tasks.ingest import ingest_source

    dates = GivenDates(runner, Path(release_dates), source) if release_dates else None
    is_first_run = not runner.warehouse.exists()
    with runner.warehouse.lock():
        pulls = Pulls()
        if dates is None or not dates.are_for_an_export:
            pulls = pull_each(runner, "ingest", partial(ingest_source, full=full), source)
        if pulls.failures and not pulls.changed:
            if runner.warehouse.exists():
                stages.report(runner)  # it tells its readers of the failure
            pulls.raise_failures()
        if dates:
            runner.step("store release dates", dates.store)
        if is_first_run and sum(pulls.changed.values()) >= _BUGS_WORTH_STARTING_AHEAD:
            runner.workers.expect_work()
        stages.analyze(runner)
        for replayed in [None] if backtest else _backtested_sources(runner.warehouse):
            stages.backtest(runner, replayed)
        index = stages.report(runner)
        _raise_failures(runner, pulls, index)
    return index


def ingest(runner: Runner, source: str | None = None, full: bool = False) -> dict[str, int]:
    """Pulls what changed in each source, or in one, and rebuilds the series."""
    from faultcast.tasks.ingest import ingest_source

    with runner.warehouse.lock():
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
    with runner.warehouse.lock():
        pulls = pull_each(runner, "backfill", pull_source, source)
        if not pulls.changed:
            pulls.raise_failures()
        stages.analyze(runner)
        _raise_failures(runner, pulls, pulls.changed)
    return pulls.changed


def analyze(runner: Runner, as_of: date | None = None) -> int:
    """Builds the series, fits the models and forecasts. Returns the releases refitted."""
    refitted = stages.analyze(runner, as_of)
    raise_step_failures(runner.warehouse)
    return refitted


def backtest(runner: Runner, source: str | None = None) -> int:
    """Replays past forecasts and scores them. Returns the cases that were new or had changed."""
    return stages.backtest(runner, source)


def _raise_failures(runner: Runner, pulls: Pulls, result: Any) -> None:
    """Fails once for all the sources and steps that did."""
    messages = []
    for check in (pulls.raise_failures, partial(raise_step_failures, runner.warehouse)):
        try:
            check()
        except FaultcastError as error:
            messages.append(str(error))
    if messages:
        raise PartlyFailedError("\n".join(messages), result)


def _backtested_sources(warehouse: Warehouse) -> list[str | None]:
    """The sources that have ever been backtested and still have bugs. None stands for all."""
    with warehouse.read() as con:
        runs = con.execute(
            "select distinct source from runs where step = 'backtest' "
            "and (source is null or source in (select source from releases))"
        ).fetchall()
    return [None] if (None,) in runs else sorted(source for (source,) in runs)
