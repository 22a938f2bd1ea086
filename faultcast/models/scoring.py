"""Forecasts of counts with their 80 % intervals, and how they are scored against what came."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from faultcast.models.arrays import Bools, Floats, Ints


def log_error(forecast: Floats, actual: Floats) -> Floats:
    """|ln(1 + forecast) − ln(1 + actual)|: 0.1 is a miss by about a tenth."""
    return np.abs(np.log1p(forecast) - np.log1p(actual))


@dataclass(frozen=True)
class CountForecast:
    """Medians, and the ends of their 80 % intervals. The fields are named as the columns are."""

    median: Floats
    lower_80: Floats
    upper_80: Floats

    def take(self, rows: Bools | Ints | slice) -> "CountForecast":
        return CountForecast(self.median[rows], self.lower_80[rows], self.upper_80[rows])

    def whole(self, most: Floats | float = np.inf) -> "CountForecast":
        """In whole numbers, from zero to `most`."""
        ends = (self.median, self.lower_80, self.upper_80)
        return CountForecast(*(np.round(values.clip(0, most)) for values in ends))

    def holds(self, actual: Floats) -> Bools:
        return (self.lower_80 <= actual) & (actual <= self.upper_80)


@dataclass(frozen=True)
class Replayed:
    """Some past cases of an answer: our forecasts, each baseline's medians, and what came."""

    ours: CountForecast
    actual: Floats
    baselines: Mapping[str, Floats] = field(default_factory=dict)

    def take(self, rows: Bools | Ints | slice) -> "Replayed":
        baselines = {method: medians[rows] for method, medians in self.baselines.items()}
        return Replayed(self.ours.take(rows), self.actual[rows], baselines)

    def methods(self) -> dict[str, dict[str, Floats]]:
        """Each method's columns in a table of backtests."""
        baselines = {method: {"median": medians} for method, medians in self.baselines.items()}
        return {"faultcast": vars(self.ours)} | baselines


@dataclass(frozen=True)
class TrackRecord:
    """How an answer's past cases fared. Errors are means of `log_error`."""

    cases: int
    error: float
    coverage_80: float
    baseline_errors: Mapping[str, float]

    @property
    def error_factor(self) -> float:
        """The factor by which a forecast missed, on average."""
        return math.exp(self.error)

    def baseline_factor(self, method: str) -> float:
        """The same for a baseline."""
        return math.exp(self.baseline_errors[method])


def record_of(replayed: Iterable[Replayed]) -> TrackRecord | None:
    """The record over all these cases; None if there is none."""
    parts = [part for part in replayed if len(part.actual)]
    if not parts:
        return None
    actual = np.concatenate([part.actual for part in parts])

    def mean_error(medians: list[Floats]) -> float:
        return float(log_error(np.concatenate(medians), actual).mean())

    return TrackRecord(
        cases=len(actual),
        error=mean_error([part.ours.median for part in parts]),
        coverage_80=float(np.concatenate([part.ours.holds(part.actual) for part in parts]).mean()),
        baseline_errors={
            method: mean_error([part.baselines[method] for part in parts])
            for method in parts[0].baselines
        },
    )
