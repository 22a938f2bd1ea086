"""The shapes in which forecasts are given: medians with their intervals."""

from dataclasses import dataclass

import numpy as np

from faultcast.models.arrays import Bools, Floats, Ints

BOUNDS = {
    "lower_95": 0.025,
    "lower_80": 0.1,
    "lower_50": 0.25,
    "upper_50": 0.75,
    "upper_80": 0.9,
    "upper_95": 0.975,
}
LEVELS = np.array(list(BOUNDS.values()))


@dataclass(frozen=True)
class Band:
    """Medians, and `bounds` with one more axis, which runs over `BOUNDS`."""

    median: Floats
    bounds: Floats

    @staticmethod
    def stacked(bands: list["Band"]) -> "Band":
        """The rows of each band, one band after the other."""
        return Band(np.vstack([b.median for b in bands]), np.vstack([b.bounds for b in bands]))

    def __getitem__(
        self, index: int | Ints | Bools | tuple[slice | int | Ints | None, ...]
    ) -> "Band":
        return Band(self.median[index], self.bounds[index])

    def bound(self, name: str) -> Floats:
        return self.bounds[..., list(BOUNDS).index(name)]

    def at_most(self, other: "Band") -> "Band":
        return Band(np.minimum(self.median, other.median), np.minimum(self.bounds, other.bounds))

    def columns(self) -> dict[str, Floats]:
        return {"median": self.median} | {name: self.bound(name) for name in BOUNDS}


@dataclass(frozen=True)
class Totals:
    """Forecast totals, with their intervals.

    A row for each release and a column for each horizon.
    """

    release: Ints
    band: Band
    is_calibrated: Bools
    past_cases: Ints

    def at(self, columns: Ints) -> "Totals":
        others = (self.is_calibrated[:, columns], self.past_cases[:, columns])
        return Totals(self.release, self.band[:, columns], *others)


@dataclass(frozen=True)
class Outlook:
    """The forecasts of the coming year.

    A row for each release. `totals` has a column for each of the `HORIZONS`, and `cumulative` and
    `weekly` for each week of the coming year. `rate` is the weekly average of the four weeks that
    end 0, 1, ... 52 weeks ahead.
    """

    totals: Totals
    cumulative: Band
    weekly: Band
    rate: Band

    def take(self, rows: Ints | Bools) -> "Outlook":
        totals = Totals(**{name: value[rows] for name, value in vars(self.totals).items()})
        return Outlook(totals, self.cumulative[rows], self.weekly[rows], self.rate[rows])
