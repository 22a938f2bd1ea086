"""Shows the log and the progress of long work on standard error: bars on a terminal, else lines."""

import contextlib
import logging
import os
import sys
import threading
from collections.abc import Iterator
from typing import TYPE_CHECKING

from faultcast import progress
from faultcast.cli.output import printable

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID


@contextlib.contextmanager
def progress_shown() -> Iterator[None]:
    """Takes over Faultcast's log, and draws bars inside if standard error is a terminal."""
    logger = logging.getLogger("faultcast")
    logger.handlers = [_ToStandardError()]
    logger.setLevel(logging.INFO)
    logger.propagate = False
    can_draw = sys.stderr.isatty() and os.environ.get("TERM") not in ("dumb", "unknown")
    with progress.shown_on(Bars() if can_draw else progress.LogLines()):
        yield


class _ToStandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "Warning: " if record.levelno >= logging.WARNING else ""
        # Looked up each time: while bars are drawn, `sys.stderr` prints above them.
        with contextlib.suppress(OSError):
            sys.stderr.write(prefix + printable(record.getMessage()) + "\n")


class Bars(progress.LogLines):
    """A row on the screen for each count and each wait. A count that ends leaves a log line."""

    def __init__(self) -> None:
        super().__init__()
        self._lock = threading.RLock()
        self._screen: Progress | None = None
        self._rows: dict[progress.Count, TaskID] = {}

    @contextlib.contextmanager
    def counting(self, count: progress.Count) -> Iterator[None]:
        with super().counting(count), self._row(count):
            yield

    def advanced(self, count: progress.Count) -> None:
        with self._lock:
            if self._screen and count in self._rows:
                row = self._rows[count]
                self._screen.update(
                    row, completed=count.done, total=count.total, amount=count.amount()
                )

    @contextlib.contextmanager
    def waiting(self, reason: str, seconds: float) -> Iterator[None]:
        with self._row(progress.Count(f"Waiting {progress.duration(seconds)}: {reason}")):
            yield

    @contextlib.contextmanager
    def _row(self, count: progress.Count) -> Iterator[None]:
        with self._lock:
            screen = self._screen = self._screen or _started_screen()
            self._rows[count] = screen.add_task(
                printable(count.title), total=count.total, amount=""
            )
        try:
            yield
        finally:
            with self._lock:
                screen.remove_task(self._rows.pop(count))
                if not self._rows:
                    screen.stop()
                    self._screen = None


def _started_screen() -> "Progress":
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn
    from rich.table import Column

    screen = Progress(
        SpinnerColumn("line"),
        TextColumn("{task.description}", markup=False, table_column=Column(overflow="fold")),
        BarColumn(bar_width=24),
        TextColumn("{task.fields[amount]}"),
        TimeElapsedColumn(),
        console=Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=5,
    )
    screen.start()
    return screen
