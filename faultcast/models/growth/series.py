"""The data that a growth model is fitted to: counts in intervals, or the times of failures."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from faultcast.models.arrays import Floats


@dataclass(frozen=True, eq=False)
class Series:
    """The faults found over time, to which a curve is fitted.

    `counts[k]` faults were found after `times[k - 1]` (or 0) and by `times[k]`.

    With `exact` they were found at `times[k]` itself. Observation ends at the last time. Nothing is
    checked here: `checks` builds a series from what a user gives.
    """

    times: Floats
    counts: Floats
    exact: bool = False

    @classmethod
    def weekly(cls, counts: Floats) -> "Series":
        return cls(np.arange(1.0, len(counts) + 1), np.asarray(counts, dtype=float))

    @cached_property
    def starts(self) -> Floats:
        return np.concatenate(([0.0], self.times))[:-1]

    @cached_property
    def faults(self) -> float:
        return float(self.counts.sum())

    @cached_property
    def occupied(self) -> int:
        """How many intervals, or distinct times, have a fault."""
        return int(np.count_nonzero(self.counts))

    @property
    def end(self) -> float:
        return float(self.times[-1]) if len(self.times) else 0.0

    def until(self, time: float) -> "Series":
        """What was known at `time`: whole intervals only."""
        known = int(np.searchsorted(self.times, time, side="right"))
        times, counts = self.times[:known], self.counts[:known]
        if self.exact and not (known and times[-1] == time):
            times, counts = np.append(times, time), np.append(counts, 0.0)
        return Series(times, counts, self.exact)
