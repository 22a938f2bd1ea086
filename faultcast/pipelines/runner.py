"""What a pipeline asks of whoever runs it."""

import uuid
from collections.abc import Callable
from typing import Self, TypeVar

from faultcast.config import Config
from faultcast.pipelines.spreading import Connect, dask_client, workers_for
from faultcast.tasks.running.context import Memo
from faultcast.tasks.running.ledger import Run
from faultcast.tasks.running.markers import WHOLE_RUN, Marker, record_killed_runs
from faultcast.warehouse.store import Warehouse

Result = TypeVar("Result")


class Runner:
    """Runs a pipeline in this process, with no orchestration. The flows have a subclass.

    Use it in a `with`, at whose end its workers stop. If it never gets there, the next run
    records it as killed.
    """

    def __init__(
        self, config: Config, run_id: str | None = None, connect: Connect = dask_client
    ) -> None:
        self.config = config
        self.warehouse = Warehouse(config.warehouse)
        self.workers = workers_for(config.compute, connect)
        self.memo = Memo()
        self._run_id = run_id or str(uuid.uuid4())
        self._marker = Marker(self.warehouse)

    def __enter__(self) -> Self:
        record_killed_runs(self.warehouse)  # first, or it would wait to see if this run is alive
        self.start(WHOLE_RUN)
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        is_interrupted = kind is not None and not issubclass(kind, Exception)
        self._marker.close(has_ended=not is_interrupted)
        self.workers.close()

    def start(self, step: str, source: str | None = None) -> Run:
        """The ledger's entry for a step that starts now."""
        run = Run(step, source, self._run_id)
        self._marker.note(run)
        return run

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
