"""Spreads batches of work over this machine's cores or a Dask cluster. Workers only return rows.

On this machine, the run's own process is one of the workers, and the others are its *helpers*. It
works alone until helpers are seen to pay. From then on every batch is queued for them, and while it
waits for a result, it takes batches back from the queue and does them itself.
"""

import atexit
import contextlib
import gc
import logging
import os
import threading
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any

from faultcast.config.operation import ComputeSettings
from faultcast.errors import FaultcastError
from faultcast.tasks.running.mapper import Batch, Result

log = logging.getLogger(__name__)

# A new process takes about a second to import scipy and the models.
SECONDS_WORTH_A_POOL = 2.0
SECONDS_WORTH_SENDING = 0.02  # a quicker batch is not worth pickling
DASK_TIMEOUT_SECONDS = 30
_MOST_STARTED_AHEAD = 3  # helpers that start before it is known how much work there is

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


class _Helpers:
    """A pool of processes, in which a batch can be cancelled until a process is free for it.

    `ProcessPoolExecutor` alone commits itself to more batches than it has processes. So they queue
    for as many threads as there are processes, and each thread sees one batch through at a time.
    """

    def __init__(self, count: int) -> None:
        # Slow to import, and most commands need no helpers.
        from concurrent.futures import ProcessPoolExecutor
        from multiprocessing import get_context

        # A fork would copy DuckDB's locks without its threads.
        self._processes = ProcessPoolExecutor(count, get_context("spawn"), _start_worker)
        self._threads = ThreadPoolExecutor(count)

    def start_one(self) -> None:
        self._processes.submit(_import_the_steps)

    def submit(self, function: Callable[[Batch], Result], batch: Batch) -> Future[Result]:
        return self._threads.submit(lambda: self._processes.submit(function, batch).result())

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._processes.shutdown(cancel_futures=True)


class _OnThisMachine(Workers):
    """This process, and helpers once they are seen to pay."""

    def __init__(self, workers: int) -> None:
        super().__init__()
        self._helper_count = workers - 1
        self._helpers: _Helpers | None = None

    def __call__(
        self, function: Callable[[Batch], Result], batches: Sequence[Batch], /
    ) -> Iterator[Result]:
        if self._helpers is None:
            return self._alone_at_first(function, batches)
        return self._with_helpers(function, batches)

    def expect_work(self) -> None:
        for _ in range(min(self._helper_count, _MOST_STARTED_AHEAD)):
            self._started_helpers().start_one()

    def _alone_at_first(
        self, function: Callable[[Batch], Result], batches: Sequence[Batch]
    ) -> Iterator[Result]:
        """Does one batch after another, until their pace shows that the rest are worth sharing."""
        seconds = 0.0
        for done, batch in enumerate(batches, start=1):
            start = time.perf_counter()
            result = function(batch)
            seconds += time.perf_counter() - start
            if self._helper_count and _helpers_pay(seconds / done, len(batches) - done):
                rest = self._with_helpers(function, batches[done:])
                yield result
                yield from rest
                return
            yield result

    def _with_helpers(
        self, function: Callable[[Batch], Result], batches: Sequence[Batch]
    ) -> Iterator[Result]:
        """Queues every batch at once, and gives the results in order."""
        helpers = self._started_helpers()
        futures = {number: helpers.submit(function, batch) for number, batch in enumerate(batches)}

        def result_of(awaited: int) -> Result:
            for number in range(awaited, len(batches)):
                if futures[awaited].done():
                    break
                if futures[number].cancel():  # no helper has begun it
                    futures[number] = _done_here(function, batches[number])
            return futures.pop(awaited).result()

        return (result_of(number) for number in range(len(batches)))

    def _started_helpers(self) -> _Helpers:
        if self._helpers is None:
            self._helpers = _Helpers(self._helper_count)
            self._stack.callback(self._helpers.close)
        return self._helpers


def _helpers_pay(seconds_a_batch: float, batches_left: int) -> bool:
    return (
        batches_left > 1
        and seconds_a_batch > SECONDS_WORTH_SENDING
        and seconds_a_batch * batches_left > SECONDS_WORTH_A_POOL
    )


def _done_here(function: Callable[[Batch], Result], batch: Batch) -> Future[Result]:
    """Does a batch in this process. Its error, like a helper's, is kept until its turn."""
    future: Future[Result] = Future()
    try:
        future.set_result(function(batch))
    except Exception as error:
        future.set_exception(error)
    return future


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
    import scipy.optimize  # noqa: F401

    import faultcast.tasks.refit  # noqa: F401


def _code_version() -> str:
    from faultcast.tasks.running.fingerprints import fingerprint

    return fingerprint()


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _start_worker() -> None:
    """Sets a helper up, and has it end when the run does, even if the run is killed."""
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
