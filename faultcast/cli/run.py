"""`faultcast run`."""

from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

from faultcast.cli.import_options import NO_IMPORT_OPTIONS, ImportOptions
from faultcast.cli.options import DEFAULTS, AsFlow, Common
from faultcast.cli.printing.counted import print_counted, print_imported
from faultcast.cli.printing.first_screen import print_first_screen
from faultcast.cli.printing.sources import print_warnings
from faultcast.cli.printing.verdicts import print_freshness
from faultcast.cli.running import held_sources, run_pipeline
from faultcast.config import Config
from faultcast.errors import FaultcastError
from faultcast.pipelines.commands import FileRun, PartlyFailedError
from faultcast.pipelines.stages import source_named_after
from faultcast.warehouse.store import Warehouse


def command(
    file: Path | None = None,
    /,
    *,
    source: str | None = None,
    full: bool = False,
    backtest: bool | None = None,
    options: ImportOptions = NO_IMPORT_OPTIONS,
    prefect: AsFlow = None,
    common: Common = DEFAULTS,
) -> None:
    """Import an export, or pull the configured trackers. Then analyse, report, give the verdicts.

    Parameters
    ----------
    file
        A tracker's export, as `import` reads it. Without one, the configured trackers are pulled.
    source
        A name for the export's tracker, by default the file's. Without a file, the one to pull.
    full
        Pull everything again, to find renames and bugs that are no longer visible.
    backtest
        Replay past forecasts too, as is the default for a file. Once that has been done, every
        pull keeps them up to date.
    """
    config = common.load()
    shared = {"source": source, "release_dates": options.releases and _absolute(options.releases)}
    if file:
        if full:
            raise FaultcastError("--full is for pulling a tracker. Leave it out with a file.")

        def print_file_run(done: FileRun) -> None:
            print_imported(done.imported, config, source or source_named_after(file))
            print()
            _print_outcome(config, done.report)

        export: dict[str, Any] = {"file": _absolute(file), "options": options.for_export()}
        export["changes"] = options.changes and _absolute(options.changes)
        parameters = shared | export | {"backtest": backtest is not False}
        _print_either_way(
            lambda: run_pipeline("from_file", common, prefect, **parameters), print_file_run
        )
    else:
        _refuse_options_of_a_file(options)
        if not options.releases:
            _require_tracker(config, source)
        held_before = held_sources(config)

        def print_night(report: str) -> None:
            for pulled_first in sorted(held_sources(config) - held_before):
                print_counted(config, pulled_first)
                print()
            _print_outcome(config, report)

        parameters = shared | {"full": full, "backtest": bool(backtest)}
        _print_either_way(
            lambda: run_pipeline("nightly", common, prefect, **parameters), print_night
        )


def _print_either_way(run: Callable[[], Any], print_result: Callable[[Any], None]) -> None:
    """Prints the run's result, also where a part of it failed and the exit code will say so."""
    try:
        result = run()
    except PartlyFailedError as error:
        print_result(error.result)
        raise
    print_result(result)


def _print_outcome(config: Config, report: str) -> None:
    warehouse = Warehouse(config.warehouse)
    state = warehouse.state()
    with warehouse.read() as con:
        if print_warnings(con):
            print()
        if print_freshness(con, state, config):
            print_first_screen(con, state.get("as_of"))
    print(f"Report: {report}")


def _require_tracker(config: Config, source: str | None) -> None:
    try:
        config.trackers()
    except FaultcastError as error:
        raise FaultcastError(f"{error} For an export, use `faultcast run FILE`.") from None
    config.trackers(source)


def _refuse_options_of_a_file(options: ImportOptions) -> None:
    for field in fields(options):
        if field.name != "releases" and getattr(options, field.name) != field.default:
            raise FaultcastError(
                f"--{field.name.replace('_', '-')} says how to read an export. Name the export, as "
                "in `faultcast run FILE`, or leave the option out."
            )


def _absolute(path: Path) -> str:
    return str(path.expanduser().absolute())
