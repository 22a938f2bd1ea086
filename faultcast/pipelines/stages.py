"""The stages that the pipelines share: series, analysis, backtest and report."""

import logging
from datetime import date
from functools import partial

from faultcast.pipelines.runner import Runner
from faultcast.warehouse.store import Warehouse

log = logging.getLogger(__name__)


def refresh_series(runner: Runner) -> None:
    from faultcast.tasks.series.build import build_series

    with Warehouse(runner.config.warehouse).transaction() as tx:
        runner.step("build series", partial(build_series, tx, runner.config))


def analyze(runner: Runner, as_of: date | None = None) -> int:
    """Returns the number of releases that were refitted."""
    from faultcast.tasks import analyze as analysis

    warehouse, run = Warehouse(runner.config.warehouse), runner.start("analyze")
    with runner.spread() as mapper:
        return analysis.analyze(warehouse, runner.config, mapper, as_of, run)


def backtest(runner: Runner, source: str | None = None) -> int:
    """Returns the number of cases that were new or had changed."""
    from faultcast.tasks import backtest as replay

    warehouse, run = Warehouse(runner.config.warehouse), runner.start("backtest", source)
    with runner.spread() as mapper:
        return replay.backtest(warehouse, runner.config, mapper, source, run)


def report(runner: Runner) -> str:
    """Returns the path of the report's first page."""
    from faultcast.report.site import write_report

    warehouse, folder = Warehouse(runner.config.warehouse), runner.config.report
    log.info("Writing the report to %s", folder)
    return str(runner.step("write report", partial(write_report, warehouse, folder)))
