"""Spreads batches of work over this machine's cores or a Dask cluster. Workers only return rows."""

import atexit
import contextlib
import gc
import logging
import operator
import os
import threading
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future
from functools import partial
from typing import Any, Generic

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
    """A mapper that starts no process and calls no cluster until it has work for them.

    Workers that are there begin at the call, so the caller may do other work before it collects.
    """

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


class _Job(Generic[Batch, Result]):
    """The batches of one call, which several threads may take in turn, and their results."""

    def __init__(self, function: Callable[[Batch], Result], batches: Sequence[Batch]) -> None:
        self._function = function
        self.results: deque[Future[Result]] = deque(Future() for _ in batches)
        self.waiting = deque(zip(batches, self.results, strict=True))
        self.has_helpers = False

    def do_next(self, call: Callable[[Callable[[Batch], Result], Batch], Result]) -> bool:
        """Works off the next batch with `call`. False if none was left."""
        try:
            batch, result = self.waiting.popleft()
        except IndexError:
            return False
        try:
            result.set_result(call(self._function, batch))
        except Exception as error:
            result.set_exception(error)
        return True


def _pays_for_a_pool(seconds: list[float], batches_left: int) -> bool:
    """`seconds` are those that the batches so far have taken."""
    each = sum(seconds) / len(seconds)
    is_long = each > SECONDS_WORTH_SENDING and each * batches_left > SECONDS_WORTH_A_POOL
    return batches_left > 1 and is_long


class _OnThisMachine(Workers):
    """This process is one of the workers, and calls in the others once that is seen to pay."""

    def __init__(self, workers: int) -> None:
        super().__init__()
        self._helpers = workers - 1
        self._free_helpers = threading.Semaphore(self._helpers)
        self._pool: Executor | None = None

    def __call__(
        self, function: Callable[[Batch], Result], batches: Sequence[Batch], /
    ) -> Iterator[Result]:
        job = _Job(function, batches)
        if self._pool is not None:
            self._call_in_helpers(job)
        return self._results(job)

    def expect_work(self) -> None:
        for _ in range(min(self._helpers, _MOST_STARTED_AHEAD)):
            self._started_pool().submit(_import_the_steps)

    def _results(self, job: _Job[Batch, Result]) -> Iterator[Result]:
        """The results in order. While one is awaited, this process takes on batches too."""
        seconds: list[float] = []
        while job.results:
            start = time.perf_counter()
            if job.results[0].done() or not job.do_next(operator.call):
                yield job.results.popleft().result()
            else:
                seconds.append(time.perf_counter() - start)
                if not job.has_helpers and _pays_for_a_pool(seconds, len(job.waiting)):
                    self._call_in_helpers(job)

    def _call_in_helpers(self, job: _Job[Batch, Result]) -> None:
        """Starts a thread for each helper, which hands it one batch after another.

        A batch is only taken once a helper is free for it: until then, this process may do it.
        """

        def keep_busy(pool: Executor) -> None:
            while job.waiting:
                with self._free_helpers:
                    job.do_next(lambda function, batch: pool.submit(function, batch).result())

        job.has_helpers = True
        for _ in range(min(self._helpers, len(job.waiting))):
            threading.Thread(target=keep_busy, args=[self._started_pool()], daemon=True).start()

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
        return (futures.popleft().result() for _ in batches)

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
    import pandas  # noqa: F401  # pyarrow imports it for its first array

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
    atexit.register(gc.freeze)
    # Once glibc has freed a block this large, it keeps smaller ones for use again. Until then, it
    # would ask the system for each of the fits' arrays anew.
    bytes(16 * 2**20)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the run to answer
    threading.Thread(target=watch, daemon=True).start()
