"""What a pipeline asks of whoever runs it."""

import uuid
from collections.abc import Callable
from typing import Self, TypeVar

from faultcast.config import Config
from faultcast.pipelines.spreading import Connect, dask_client, workers_for
from faultcast.tasks.running.context import Memo
from faultcast.tasks.running.ledger import Run
from faultcast.warehouse.store import Warehouse

Result = TypeVar("Result")


class Runner:
    """Runs a pipeline in this process, with no orchestration. The flows have a subclass.

    Use it in a `with`, at whose end its workers stop.
    """

    def __init__(
        self, config: Config, run_id: str | None = None, connect: Connect = dask_client
    ) -> None:
        self.config = config
        self.warehouse = Warehouse(config.warehouse)
        self.workers = workers_for(config.compute, connect)
        self.memo = Memo()
        self._run_id = run_id or str(uuid.uuid4())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.workers.close()

    def start(self, step: str, source: str | None = None) -> Run:
        """The ledger's entry for a step that starts now."""
        return Run(step, source, self._run_id)

    def step(self, name: str, work: Callable[[], Result], /) -> Result:
        """Runs one step."""
        return work()

    def pull(self, source: str, work: Callable[[], int]) -> int:
        """Runs the pull of one source."""
        return work()

    def announce_stale_sources(self) -> None:
        """Tells whoever watches which sources are stale. Nobody watches a local run."""

    def announce_verdicts(self) -> None:
        """Tells whoever watches what the analysis found."""
