"""Spreads batches of work over this machine's cores or a Dask cluster. Workers only return rows."""

import contextlib
import gc
import logging
import os
import threading
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future
from functools import partial
from typing import Any

from faultcast.config.operation import ComputeSettings
from faultcast.errors import FaultcastError
from faultcast.tasks.running.mapper import Batch, Result

log = logging.getLogger(__name__)

# A new process takes about a second to import scipy and the models.
SECONDS_WORTH_A_POOL = 2.0
SECONDS_WORTH_SENDING = 0.02
DASK_TIMEOUT_SECONDS = 30
_MOST_STARTED_AHEAD = 3

# Starts work on a cluster, and gives something with a `result()`.
Submit = Callable[[Callable[[], Any]], Any]
# Connects to the scheduler at an address, and waits until it has a worker.
Connect = Callable[[str], contextlib.AbstractContextManager[Submit]]


@contextlib.contextmanager
def dask_client(address: str) -> Iterator[Submit]:
    """Connects to a Dask scheduler directly."""
    from distributed import Client

    client: Any = Client(address, timeout=DASK_TIMEOUT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    with client:
        client.wait_for_workers(1, timeout=DASK_TIMEOUT_SECONDS)
        yield partial(client.submit, pure=False)


class Workers(ABC):
    """A mapper that starts no process and calls no cluster until it has work for them."""

    def __init__(self) -> None:
        self._stack = contextlib.ExitStack()

    @abstractmethod
    def __call__(
        self, function: Callable[[Batch], Result], batches: Sequence[Batch], /
    ) -> Iterator[Result]: ...

    def expect_work(self) -> None:  # noqa: B027
        """Gets ready in the background for an analysis that is known to be coming."""

    def close(self) -> None:
        """Stops the processes, or leaves the cluster."""
        self._stack.close()


def workers_for(settings: ComputeSettings, connect: Connect = dask_client) -> Workers:
    """The workers that `[compute]` asks for. Close them when the work is done."""
    if settings.dask_address:
        return _OnDask(settings.dask_address, connect)
    return _OnThisMachine(settings.workers or _usable_cores())


class _OnThisMachine(Workers):
    """This process is one of the workers, and calls in the others once that is seen to pay."""

    def __init__(self, workers: int) -> None:
        super().__init__()
        self._helpers = workers - 1
        self._pool: Executor | None = None

    def __call__(
        self, function: Callable[[Batch], Result], batches: Sequence[Batch], /
    ) -> Iterator[Result]:
        waiting = deque(range(len(batches)))
        sent: dict[int, Future[Result]] = {}
        results: dict[int, Result] = {}
        seconds: list[float] = []
        for wanted in range(len(batches)):
            while wanted not in results:
                busy = sum(not future.done() for future in sent.values())
                if busy < 2 * self._helpers and self._pays(seconds, len(waiting) - busy):
                    at = waiting.popleft()
                    sent[at] = self._started_pool().submit(function, batches[at])
                elif wanted in sent and (sent[wanted].done() or not waiting):
                    results[wanted] = sent.pop(wanted).result()
                else:
                    at, start = waiting.popleft(), time.perf_counter()
                    results[at] = function(batches[at])
                    seconds.append(time.perf_counter() - start)
            yield results.pop(wanted)

    def expect_work(self) -> None:
        for _ in range(min(self._helpers, _MOST_STARTED_AHEAD)):
            self._started_pool().submit(_import_the_steps)

    def _pays(self, seconds: list[float], batches_left: int) -> bool:
        """Whether to send a batch away, given the time that those done here have taken."""
        if batches_left < 2:
            return False
        if not seconds:
            return self._pool is not None
        each = sum(seconds) / len(seconds)
        is_worth_a_pool = self._pool is not None or each * batches_left > SECONDS_WORTH_A_POOL
        return each > SECONDS_WORTH_SENDING and is_worth_a_pool

    def _started_pool(self) -> Executor:
        if self._pool is None:
            import multiprocessing
            from concurrent.futures import ProcessPoolExecutor

            # A fork would copy DuckDB's locks without its threads.
            fresh = multiprocessing.get_context("spawn")
            self._pool = ProcessPoolExecutor(self._helpers, fresh, initializer=_start_worker)
            self._stack.callback(self._pool.shutdown, cancel_futures=True)
        return self._pool


class _OnDask(Workers):
    """Sends every batch to the cluster."""

    def __init__(self, address: str, connect: Connect) -> None:
        super().__init__()
        self._address = address
        self._connect = connect
        self._submit: Submit | None = None

    def __call__(
        self, function: Callable[[Batch], Result], batches: Sequence[Batch], /
    ) -> Iterator[Result]:
        code = _code_version()
        futures = deque(
            self._connected()(partial(_run_on_worker, function, batch, code)) for batch in batches
        )
        while futures:
            yield futures.popleft().result()

    def _connected(self) -> Submit:
        if self._submit is None:
            log.info("Connecting to the Dask scheduler at %s", self._address)
            try:
                self._submit = self._stack.enter_context(self._connect(self._address))
            except ImportError:
                raise FaultcastError(
                    "`compute.dask_address` needs the `dask` extra: install `faultcast[dask]`."
                ) from None
            except (OSError, ValueError) as error:
                raise FaultcastError(
                    f"No Dask scheduler with a worker answers at {self._address} ({error}). Start "
                    "them, or remove `compute.dask_address` to work on this machine."
                ) from None
        return self._submit


def _run_on_worker(function: Callable[[Batch], Result], batch: Batch, code: str) -> Result:
    if code != _code_version():
        raise FaultcastError("A worker has another version of Faultcast. Install this one on all.")
    return function(batch)


def _import_the_steps() -> None:
    import faultcast.tasks.refit  # noqa: F401


def _code_version() -> str:
    from faultcast.tasks.running.fingerprints import fingerprint

    return fingerprint()


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _start_worker() -> None:
    """Has this worker end when the run does, even if the run is killed."""
    import multiprocessing
    import signal

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    gc.set_threshold(50_000)  # as in the command
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the run to answer
    threading.Thread(target=watch, daemon=True).start()
