"""What the steps of one run are given, and what they share."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from datetime import date
from typing import Any, TypeVar

from faultcast.config import Config
from faultcast.tasks.running.mapper import Mapper
from faultcast.warehouse.transaction import Transaction

Value = TypeVar("Value")


class Memo:
    """What one step of a run has worked out and a later one needs too, such as a forecaster.

    It lasts from the run's analysis to its backtest, and no longer.
    """

    def __init__(self) -> None:
        self._kept: dict[Hashable, tuple[object, Any]] = {}

    def get(self, name: Hashable, made_from: object, make: Callable[[], Value]) -> Value:
        """The value of that name. It is made anew unless `made_from` is what it was last time."""
        if name not in self._kept or self._kept[name][0] != made_from:
            self._kept[name] = (made_from, make())
        return self._kept[name][1]


@dataclass(frozen=True)
class StepContext:
    """The argument of a warehouse step, and of a backtest step."""

    tx: Transaction
    config: Config
    mapper: Mapper = map
    memo: Memo = field(default_factory=Memo)

    @property
    def as_of(self) -> date | None:
        """The day at which the series were cut, if they were."""
        day = self.tx.state.get("as_of")
        return date.fromisoformat(day) if day else None
