"""A stand-in whose products number their own bugs, as Jira's projects and GitHub's repos do."""

from collections.abc import Iterable
from datetime import datetime

from faultcast.demo.bugs import Bug
from faultcast.demo.server import StandIn


class NumberingStandIn(StandIn):
    """A stand-in whose bugs are numbered within each product.

    A bug's number is its id where that is still free. One that moves takes the next number.
    """

    def __init__(
        self, bugs: Iterable[Bug] = (), *, now: datetime | None = None, latency: float = 0.0
    ) -> None:
        super().__init__(now=now, latency=latency)
        self.numbers: dict[int, int] = {}
        self.highest_numbers: dict[str, int] = {}
        self._ids: dict[tuple[str, int], int] = {}  # by every place that a bug has ever had
        self._listings: dict[str, list[Bug]] = {}
        for bug in sorted(bugs, key=lambda bug: bug.id):
            self.put(bug)

    def put(self, bug: Bug) -> None:
        with self._lock:
            before = self.bugs.get(bug.id)
            if before is None or before.product != bug.product:
                number = self.highest_numbers.get(bug.product, 0) + 1
                if before is None:
                    number = max(number, bug.id)
                self.numbers[bug.id] = self.highest_numbers[bug.product] = number
                self._ids[bug.product, number] = bug.id
            super().put(bug)

    def delete(self, bug_id: int) -> None:
        with self._lock:
            del self.bugs[bug_id]
            self._forget_indexes()

    def _forget_indexes(self) -> None:
        self._listings = {}

    def _listing(self, product: str) -> list[Bug]:
        """The product's bugs, in the order in which they are served."""
        if product not in self._listings:
            own = (bug for bug in self.bugs.values() if bug.product == product)
            self._listings[product] = sorted(own, key=self._place)
        return self._listings[product]

    def _place(self, bug: Bug) -> tuple[float, ...]:
        """What a listing is sorted by, and what a cursor holds."""
        return (self.numbers[bug.id],)

    def _bug_at(self, product: str, number: int) -> Bug | None:
        """The bug that has, or once had, this number."""
        return self.bugs.get(self._ids.get((product, number), -1))
