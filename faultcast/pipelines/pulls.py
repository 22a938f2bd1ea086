"""Pulls every source in turn, whatever becomes of the others."""

import contextlib
import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

from faultcast import progress
from faultcast.config.sources import Source
from faultcast.errors import FaultcastError
from faultcast.pipelines.runner import Runner
from faultcast.tasks.running.ledger import Run
from faultcast.warehouse.store import Warehouse

# Pulls the source of this name and these settings, and gives the number of bugs new or changed.
PullSource = Callable[[Warehouse, str, Source], int]


@dataclass
class Pulls:
    """The number of bugs new or changed, or the failure, of each source."""

    changed: dict[str, int] = field(default_factory=dict)
    failures: dict[str, Exception] = field(default_factory=dict)

    def raise_failures(self) -> None:
        for error in self.failures.values():
            if not isinstance(error, FaultcastError):
                raise error
        if self.failures:
            lines = (f"Source {name} failed. {error}" for name, error in self.failures.items())
            raise FaultcastError("\n".join(lines))


def pull_each(runner: Runner, step: str, pull_source: PullSource, only: str | None) -> Pulls:
    """Pulls every source, or the one named, and records each outcome in `runs` under `step`."""
    warehouse = runner.warehouse
    if warehouse.exists():
        warehouse.verify()
    pulls = Pulls()
    unrecorded: list[tuple[Run, int | None, str | None]] = []
    for name, settings in runner.config.trackers(only).items():
        run = runner.start(step, name)
        try:
            pull = partial(pull_source, warehouse, name, settings)
            with _waits_told_once():
                pulls.changed[name] = runner.pull(name, pull)
            unrecorded.append((run, pulls.changed[name], None))
        except Exception as error:
            pulls.failures[name] = error
            # Only our own messages are known to be free of secrets.
            reason = str(error) if isinstance(error, FaultcastError) else type(error).__name__
            unrecorded.append((run, None, reason))
        if warehouse.exists():  # a first run that fails leaves none behind
            with warehouse.transaction() as tx:
                for ended, changed, failure in unrecorded:
                    ended.record(tx, changed, failure)
            unrecorded.clear()
    runner.announce_stale_sources()
    return pulls


@contextlib.contextmanager
def _waits_told_once() -> Iterator[None]:
    """Inside, a wait is not logged if the last line of progress was a wait for the same reason."""
    last_reason = None

    def is_news(record: logging.LogRecord) -> bool:
        nonlocal last_reason
        line, before = record.getMessage(), last_reason
        last_reason = line.partition(": ")[2] if line.startswith("Waiting ") else None
        return last_reason is None or last_reason != before

    progress.log.addFilter(is_news)
    try:
        yield
    finally:
        progress.log.removeFilter(is_news)
