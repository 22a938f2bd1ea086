"""The flow from an export to the report."""

from prefect import flow

from faultcast.connectors.files.bugs.options import ExportOptions
from faultcast.flows.runner import FlowRunner
from faultcast.pipelines import commands


@flow(name="faultcast-from-file")
def from_file(
    file: str,
    config_file: str | None = None,
    warehouse: str | None = None,
    source: str | None = None,
    options: ExportOptions | None = None,
    release_dates: str | None = None,
    backtest: bool = True,
    changes: str | None = None,
) -> commands.FileRun:
    """Import, analyze, backtest, report. By default the source is named after the file.

    `release_dates` is the path of a file of them, or of a git clone. `changes` is that of a file
    of the bugs' changes.
    """
    with FlowRunner(config_file, warehouse) as runner:
        return commands.from_file(runner, file, source, options, release_dates, backtest, changes)
