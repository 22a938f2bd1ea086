"""The `faultcast` command. A command's module is imported only when it is run."""

import logging
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version

from cyclopts import App

from faultcast.cli.output import print_any_text, printable
from faultcast.errors import FaultcastError

COMMANDS = {
    "demo": "Run the whole nightly flow on a simulated project.",
    "init": "Detect a tracker, check the product and write the configuration.",
    "run": "The nightly flow: ingest, analyze, report.",
    "ingest": "Pull the bugs that changed since the last pull.",
    "backfill": "Pull and analyse earlier releases.",
    "import": "Load a tracker's export from a file.",
    "analyze": "Build the series, fit the models, forecast.",
    "backtest": "Replay past forecasts and score them.",
    "report": "Write the report as static HTML.",
    "status": "Show each source's freshness and each live release's verdict.",
    "check": "Exit non-zero unless a release's fault rate is low enough.",
    "sql": "Run a read-only SQL query.",
    "fit": "Fit the growth models to a file of counts.",
    "serve": "Run Prefect's server, its UI and the nightly schedule.",
    "repair": "Go on without damaged warehouse files.",
}

_SHARED_OPTIONS = ("--config", "--warehouse")


def build_app() -> App:
    app = App(
        name="faultcast",
        help="Backtested fault forecasts and upgrade dates from a bug tracker.",
        version=lambda: version("faultcast"),
        help_format="markdown",
    )
    for position, (name, summary) in enumerate(COMMANDS.items()):
        module = "import_" if name == "import" else name
        app.command(f"faultcast.cli.{module}:command", name=name, help=summary, sort_key=position)
    return app


class _ProgressFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        prefix = "Warning: " if record.levelno >= logging.WARNING else ""
        return prefix + printable(record.getMessage())


def _show_progress() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_ProgressFormatter())
    logger = logging.getLogger("faultcast")
    logger.handlers = [handler]
    logger.setLevel(logging.INFO)
    logger.propagate = False


def _command_first(words: Sequence[str]) -> list[str]:
    """Lets the options that every command shares stand before the command, too."""
    at = 0
    while at < len(words) and words[at].split("=")[0] in _SHARED_OPTIONS:
        at += 1 if "=" in words[at] else 2
    return [*words[at : at + 1], *words[:at], *words[at + 1 :]]


def main(argv: Sequence[str] | None = None) -> None:
    # The models' arrays are small, and the cores go to whole batches.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _show_progress()
    print_any_text()
    try:
        build_app()(_command_first(sys.argv[1:] if argv is None else argv))
    except FaultcastError as error:
        print(f"Error: {printable(str(error), keep_lines=True)}", file=sys.stderr)
        sys.exit(1)
    except BrokenPipeError:  # as under `| head`; Python would complain again when it flushes
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
