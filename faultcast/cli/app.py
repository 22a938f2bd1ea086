"""The `faultcast` command. A command's module is imported only when it is run."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence

from cyclopts import App

from faultcast.cli.output import print_any_text, printable
from faultcast.cli.progress import progress_shown
from faultcast.errors import FaultcastError

COMMANDS = {
    "demo": "Pull, analyse and report on a simulated project.",
    "init": "Detect a tracker, check the product and write the configuration.",
    "run": "From an export, or the configured trackers, to the report and the verdicts.",
    "ingest": "Pull the bugs that changed since the last pull.",
    "backfill": "Pull and analyse earlier releases.",
    "import": "Load a tracker's export from a file.",
    "analyze": "Build the series, fit the models, forecast.",
    "backtest": "Replay past forecasts and score them.",
    "report": "Write the report as static HTML.",
    "status": "Show the first screen, or one target, line or release in full.",
    "check": "Exit non-zero unless a release, a line or a target is within your limits.",
    "bugs": "List the bugs behind a count.",
    "sql": "Run a read-only SQL query.",
    "fit": "Fit the growth models to a file of counts.",
    "serve": "Run Prefect's server, its UI and the nightly schedule.",
    "repair": "Go on without damaged warehouse files.",
    "forget": "Remove a source or product, after saying what will go.",
}

_SHARED_OPTIONS = ("--config", "--warehouse")


def build_app() -> App:
    app = App(
        name="faultcast",
        help="Backtested fault forecasts and maintenance plans from a bug tracker.",
        version=_version,
        help_format="markdown",
    )
    for position, (name, summary) in enumerate(COMMANDS.items()):
        module = "import_" if name == "import" else name
        app.command(f"faultcast.cli.{module}:command", name=name, help=summary, sort_key=position)
    return app


def _version() -> str:
    from importlib.metadata import version

    return version("faultcast")


def _command_first(words: Sequence[str]) -> list[str]:
    """Lets the options that every command shares stand before the command, too."""
    at = 0
    while at < len(words) and words[at].split("=")[0] in _SHARED_OPTIONS:
        at += 1 if "=" in words[at] else 2
    return [*words[at : at + 1], *words[:at], *words[at + 1 :]]


def main(argv: Sequence[str] | None = None) -> None:
    # The models' arrays are small, and the cores go to whole batches.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # At its usual pace, the collector would walk the libraries' objects again and again.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    print_any_text()
    try:
        with progress_shown():
            build_app()(_command_first(sys.argv[1:] if argv is None else argv))
    except FaultcastError as error:
        print(f"Error: {printable(str(error), keep_lines=True)}", file=sys.stderr)
        sys.exit(1)
    except BrokenPipeError:  # as under `| head`; Python would complain again when it flushes
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
