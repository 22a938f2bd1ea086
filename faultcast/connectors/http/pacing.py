"""How fast, how large and how many at once: the limits that keep a pull polite."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from faultcast.errors import FaultcastError

Item = TypeVar("Item")
Result = TypeVar("Result")


class RateLimit:
    """Spaces the requests of all threads, allowing a burst of one second's worth."""

    def __init__(self, per_second: float, clock: Callable[[], float] = time.monotonic) -> None:
        self._interval = 1 / per_second
        self._burst = max(0.0, 1 - self._interval)
        self._clock = clock
        self._next_turn = float("-inf")
        self._lock = threading.Lock()

    def reserve(self) -> float:
        """Take a turn, and return the seconds to wait for it."""
        with self._lock:
            now = self._clock()
            turn = max(self._next_turn, now - self._burst)
            self._next_turn = turn + self._interval
            return max(0.0, turn - now)

    def pause(self, seconds: float) -> None:
        """Give no thread a turn for a while: a server in trouble is in trouble for all of them."""
        with self._lock:
            self._next_turn = max(self._next_turn, self._clock() + seconds)


class PageSize:
    """A page size that halves when the server cannot cope, and recovers slowly when it can."""

    SMALLEST = 10
    PAGES_BEFORE_GROWING = 20

    def __init__(self, parameter: str, largest: int) -> None:
        self.parameter = parameter
        self.value = self._largest = largest
        self._good_pages = 0

    def failed(self) -> bool:
        """Shrink, and say whether there was room to."""
        before, self._good_pages = self.value, 0
        self.value = min(before, max(before // 2, self.SMALLEST))
        return self.value < before

    def succeeded(self) -> None:
        self._good_pages += 1
        if self._good_pages >= self.PAGES_BEFORE_GROWING:
            self.value, self._good_pages = min(2 * self.value, self._largest), 0


def in_order(
    work: Callable[[Item], Result], items: Iterable[Item], workers: int
) -> Iterator[Result]:
    """`map` on threads, never more than `workers` items ahead of the reader.

    If `items` fails, what it gave before is still delivered, so that the progress can be saved.
    """
    pool = ThreadPoolExecutor(workers)
    pending: deque[Future[Result]] = deque()

    def submitted() -> Iterator[Future[Result]]:
        try:
            for item in items:
                yield pool.submit(work, item)
        except FaultcastError as error:
            failure: Future[Result] = Future()
            failure.set_exception(error)
            yield failure

    try:
        for future in submitted():
            pending.append(future)
            while pending and (len(pending) > workers or pending[0].done()):
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
