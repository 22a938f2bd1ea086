"""Series that are fitted together, and the work on them that all models share."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from faultcast.models.arrays import Bools, Ints
from faultcast.models.growth.likelihood import Clocked, level_log_likelihood, on_clock
from faultcast.models.growth.model import Clock
from faultcast.models.growth.series import Series
from faultcast.models.growth.trend import shows_growth

_VALUES_AT_ONCE = 48_000  # keeps the arrays of a search in the processor's cache


class SeriesBatch:
    def __init__(self, series: tuple[Series, ...]) -> None:
        self.series = series
        self.faults = np.array([each.faults for each in series])
        self.ends = np.array([each.end for each in series])
        self._clocked: dict[tuple[tuple[int, ...], Clock], Clocked] = {}

    @cached_property
    def shows_growth(self) -> list[bool]:
        return [shows_growth(each) for each in self.series]

    @cached_property
    def level_log_likelihood(self) -> list[float]:
        return [level_log_likelihood(each) for each in self.series]

    def groups(
        self, wanted: Bools, clock: Clock, points: int = 6
    ) -> Iterator[tuple[Ints, Clocked]]:
        """The wanted rows and their layout on a clock, in groups of one kind of series that are
        small enough to score at `points` shapes at once."""
        for rows in self._grouped_rows(wanted.nonzero()[0].tolist(), points):
            key = (tuple(rows), clock)
            if key not in self._clocked:
                self._clocked[key] = on_clock([self.series[row] for row in rows], clock)
            yield np.array(rows), self._clocked[key]

    def _grouped_rows(self, wanted: list[int], points: int) -> Iterator[list[int]]:
        for exact in (False, True):
            group: list[int] = []
            terms = 0
            for row in wanted:
                if self.series[row].exact == exact:
                    group.append(row)
                    terms += self.series[row].occupied
                    if terms * points >= _VALUES_AT_ONCE:
                        yield group
                        group, terms = [], 0
            if group:
                yield group
