"""Spreads batches of work through Prefect's task runners. Workers only return results."""

import contextlib
import logging
import multiprocessing
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.task_runners import ProcessPoolTaskRunner, TaskRunner

from faultcast.config.operation import ComputeSettings
from faultcast.errors import FaultcastError
from faultcast.tasks.running.fingerprints import fingerprint
from faultcast.tasks.running.mapper import Batch, Mapper, Result

log = logging.getLogger(__name__)

# A process takes some four seconds to import Prefect and scipy, and a task about a tenth of one.
SECONDS_WORTH_A_POOL = 6.0
SECONDS_WORTH_A_TASK = 0.2
DASK_TIMEOUT_SECONDS = 30


@task(name="batch", cache_policy=NO_CACHE, persist_result=False)
def run_batch(work: Callable[[], Any], code: str) -> Any:
    """`work` is one opaque object, because Prefect would walk through every list it is given."""
    if code != fingerprint():
        raise FaultcastError("A worker has another version of Faultcast. Install this one on all.")
    return work()


@contextlib.contextmanager
def spread(settings: ComputeSettings) -> Iterator[Mapper]:
    """No process is started and no cluster is called until there is work for it."""
    with contextlib.ExitStack() as stack:
        if settings.dask_address:
            yield _OnDask(stack, settings.dask_address)
        else:
            yield _OnThisMachine(stack, settings.workers or _usable_cores())


def _submit(runner: TaskRunner[Any], function: Callable[[Batch], Any], batch: Batch) -> Any:
    return runner.submit(run_batch, {"work": partial(function, batch), "code": fingerprint()})


class _OnThisMachine:
    """This process is one of the workers, and calls in the others once that is seen to pay."""

    def __init__(self, stack: contextlib.ExitStack, workers: int) -> None:
        self._stack = stack
        self._helpers = workers - 1
        self._pool: TaskRunner[Any] | None = None

    def __call__(
        self, function: Callable[[Batch], Result], batches: Sequence[Batch], /
    ) -> Iterator[Result]:
        waiting = deque(range(len(batches)))
        sent: dict[int, Any] = {}
        results: dict[int, Result] = {}
        seconds: list[float] = []
        for wanted in range(len(batches)):
            while wanted not in results:
                busy = sum(not future.wrapped_future.done() for future in sent.values())
                if busy < 2 * self._helpers and self._pays(seconds, len(waiting) - busy):
                    at = waiting.popleft()
                    sent[at] = _submit(self._started_pool(), function, batches[at])
                elif wanted in sent and (sent[wanted].wrapped_future.done() or not waiting):
                    results[wanted] = sent.pop(wanted).result()
                else:
                    at, start = waiting.popleft(), time.perf_counter()
                    results[at] = function(batches[at])
                    seconds.append(time.perf_counter() - start)
            yield results.pop(wanted)

    def _pays(self, seconds: list[float], batches_left: int) -> bool:
        if batches_left < 2:
            return False
        if not seconds:
            return self._pool is not None and batches_left > 2
        each = sum(seconds) / len(seconds)
        is_worth_a_pool = self._pool is not None or each * batches_left > SECONDS_WORTH_A_POOL
        return each > SECONDS_WORTH_A_TASK and is_worth_a_pool

    def _started_pool(self) -> TaskRunner[Any]:
        if self._pool is None:
            pool = ProcessPoolTaskRunner(self._helpers, initializer=_end_with_parent)
            self._pool = self._stack.enter_context(pool)
        return self._pool


class _OnDask:
    def __init__(self, stack: contextlib.ExitStack, address: str) -> None:
        self._stack = stack
        self._address = address
        self._cluster: TaskRunner[Any] | None = None

    def __call__(
        self, function: Callable[[Batch], Result], batches: Sequence[Batch], /
    ) -> Iterator[Result]:
        futures = deque(_submit(self._connected(), function, batch) for batch in batches)
        while futures:
            yield futures.popleft().result()

    def _connected(self) -> TaskRunner[Any]:
        if self._cluster is None:
            try:
                from prefect_dask.task_runners import DaskTaskRunner
            except ImportError:
                raise FaultcastError(
                    "`compute.dask_address` needs the `dask` extra: install `faultcast[dask]`."
                ) from None
            log.info("Connecting to the Dask scheduler at %s", self._address)
            options = {"timeout": DASK_TIMEOUT_SECONDS}
            runner = DaskTaskRunner(address=self._address, client_kwargs=options)
            try:
                self._stack.enter_context(runner).client.wait_for_workers(1, **options)
            except (OSError, ValueError) as error:
                raise FaultcastError(
                    f"No Dask scheduler with a worker answers at {self._address} ({error}). Start "
                    "them, or remove `compute.dask_address` to work on this machine."
                ) from None
            self._cluster = runner
        return self._cluster


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _end_with_parent() -> None:
    """A pool's worker would otherwise outlive a run that was killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
