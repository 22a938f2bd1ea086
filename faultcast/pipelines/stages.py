"""The stages that the pipelines share: import, series, analysis, backtest and report."""

import logging
from datetime import date
from functools import partial
from pathlib import Path

from faultcast.connectors.files.bugs.options import ExportOptions
from faultcast.pipelines.runner import Runner
from faultcast.tasks import analyze as analysis
from faultcast.tasks import backtest as replay
from faultcast.tasks.import_export import Imported, import_export

log = logging.getLogger(__name__)


def import_file(
    runner: Runner,
    path: Path,
    source: str | None,
    options: ExportOptions | None,
    release_dates: str | None,
    changes: str | None,
) -> Imported:
    """Loads an export into the source, or into one that is named after the file."""
    name = source_named_after(path) if source is None else source
    log.info("Reading %s into the source %s", path.name, name)
    load = partial(
        import_export,
        runner.warehouse,
        runner.config,
        path,
        name,
        options or ExportOptions(),
        Path(release_dates) if release_dates else None,
        is_source_guessed=source is None,
        changes=Path(changes) if changes else None,
    )
    return runner.step("import export", load)


def source_named_after(export: Path) -> str:
    """`hive-2.4` for exports/hive-2.4.csv."""
    return export.stem.strip() or "export"


def refresh_series(runner: Runner) -> None:
    from faultcast.tasks.series.build import build_series

    with runner.warehouse.transaction() as tx:
        runner.step("build series", partial(build_series, tx, runner.config))


def analyze(runner: Runner, as_of: date | None = None) -> int:
    """Analyses, and announces the verdicts. Returns the number of releases that were refitted."""
    run = runner.start("analyze")
    refitted = analysis.analyze(
        runner.warehouse, runner.config, runner.workers, as_of, run, runner.step, runner.memo
    )
    runner.announce_verdicts()
    return refitted


def backtest(runner: Runner, source: str | None = None) -> int:
    """Replays the past. Returns the number of cases that were new or had changed."""
    run = runner.start("backtest", source)
    return replay.backtest(
        runner.warehouse, runner.config, runner.workers, source, run, runner.step, runner.memo
    )


def report(runner: Runner) -> str:
    """Writes the report, and returns the path of its first page."""
    from faultcast.report.site import write_report

    log.info("Writing the report to %s", runner.config.report)
    write = partial(write_report, runner.warehouse, runner.config.report, runner.config)
    return str(runner.step("write report", write))
