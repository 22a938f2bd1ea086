"""How long work tells of its progress: as plain lines in the log, unless a display is set.

    with counting("Fitting releases", total=40) as count:
        count.advance(8)

    with waiting("bugs.example.org asks for a pause", seconds=120):
        time.sleep(120)

Both may be used from any thread.
"""

import contextlib
import logging
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Protocol

log = logging.getLogger(__name__)

SECONDS_BETWEEN_LINES = 10.0
SHORTEST_WAIT_SHOWN_SECONDS = 2.0


@dataclass(eq=False)
class Count:
    """Work that is under way. `total` is None while it is unknown, and may be set at any time."""

    title: str
    total: int | None = None
    done: int = 0
    _lock: threading.Lock = field(default_factory=threading.Lock, repr=False)

    def advance(self, amount: int = 1) -> None:
        with self._lock:
            self.done += amount
        _display.advanced(self)

    def amount(self) -> str:
        """Such as "1,200 of 8,151"."""
        if self.total is None or self.done > self.total:
            return f"{self.done:,}"
        return f"{self.done:,} of {self.total:,}"


class Display(Protocol):
    def counting(self, count: Count) -> contextlib.AbstractContextManager[None]: ...

    def advanced(self, count: Count) -> None: ...

    def waiting(self, reason: str, seconds: float) -> contextlib.AbstractContextManager[None]: ...


class LogLines:
    """A line now and then while work goes on, and one when it is done."""

    def __init__(self) -> None:
        self._last_line_at: dict[Count, float] = {}

    @contextlib.contextmanager
    def counting(self, count: Count) -> Iterator[None]:
        self._last_line_at[count] = time.monotonic()
        try:
            yield
        finally:
            del self._last_line_at[count]
        if count.done:
            log.info("%s: %s, done", count.title, f"{count.done:,}")

    def advanced(self, count: Count) -> None:
        now = time.monotonic()
        if now - self._last_line_at.get(count, now) >= SECONDS_BETWEEN_LINES:
            self._last_line_at[count] = now
            log.info("%s: %s", count.title, count.amount())

    @contextlib.contextmanager
    def waiting(self, reason: str, seconds: float) -> Iterator[None]:
        log.info("Waiting %s: %s", duration(seconds), reason)
        yield


_display: Display = LogLines()


@contextlib.contextmanager
def counting(title: str, total: int | None = None) -> Iterator[Count]:
    """Shows the work inside as a count. The title names what is counted: "Fitting releases"."""
    count = Count(title, total)
    with _display.counting(count):
        yield count


@contextlib.contextmanager
def waiting(reason: str, seconds: float) -> Iterator[None]:
    """Shows the pause inside as a wait, so that it is not taken for a hang. It does not sleep."""
    if seconds < SHORTEST_WAIT_SHOWN_SECONDS:
        yield
    else:
        with _display.waiting(reason, seconds):
            yield


@contextlib.contextmanager
def shown_on(display: Display) -> Iterator[None]:
    """Sends the progress of every thread to this display."""
    global _display
    previous, _display = _display, display
    try:
        yield
    finally:
        _display = previous


def duration(seconds: float) -> str:
    """Such as "45 s" or "12 min"."""
    return f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.0f} min"
