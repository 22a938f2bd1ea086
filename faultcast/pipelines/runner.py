"""What a pipeline asks of whoever runs it."""

import uuid
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import TypeVar

from faultcast.config import Config
from faultcast.pipelines.spreading import spread
from faultcast.tasks.running.ledger import Run
from faultcast.tasks.running.mapper import Mapper

Result = TypeVar("Result")


class Runner:
    """Runs a pipeline in this process, with no orchestration. The flows have a subclass."""

    def __init__(self, config: Config, run_id: str | None = None) -> None:
        self.config = config
        self._run_id = run_id or str(uuid.uuid4())

    def start(self, step: str, source: str | None = None) -> Run:
        """The ledger's entry for a step that starts now."""
        return Run(step, source, self._run_id)

    def step(self, name: str, work: Callable[[], Result], /) -> Result:
        """Runs one step."""
        return work()

    def pull(self, source: str, work: Callable[[], int]) -> int:
        """Runs the pull of one source."""
        return work()

    def spread(self) -> AbstractContextManager[Mapper]:
        """Spreads batches as `[compute]` says."""
        return spread(self.config.compute)

    def announce(self) -> None:
        """Tells whoever watches what the warehouse now says. Nobody watches a local run."""
