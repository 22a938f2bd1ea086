"""One model's fit to one series, holding only what means something."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from faultcast.models.arrays import Floats
from faultcast.models.growth.curves import Curves
from faultcast.models.growth.intervals import BEYOND_MEANING, span

OpenInterval = tuple[float | None, float | None]
_Value = TypeVar("_Value")


class ByName(Mapping[str, _Value]):
    """A read-only dict. Unlike MappingProxyType it can be pickled, and prints as a dict."""

    def __init__(self, values: Mapping[str, _Value]) -> None:
        self._values = dict(values)

    def __getitem__(self, name: str) -> _Value:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return repr(self._values)


@dataclass(frozen=True)
class ModelFit:
    """A growth model fitted to a series.

    `parameters` and their 90 % `intervals` are empty unless `status` is `ok`; None stands for a
    value or an end that has no finite estimate. `dispersion` is the variance about the curve as a
    multiple of Poisson's, by which the intervals are widened.
    """

    model: str
    status: str
    reason: str | None
    parameters: Mapping[str, float | None] = field(default_factory=dict)
    intervals: Mapping[str, OpenInterval] = field(default_factory=dict)
    log_likelihood: float | None = None
    aic: float | None = None
    mse: float | None = None
    dispersion: float | None = None


@dataclass(frozen=True, eq=False)
class LikelyCurves:
    """A fitted curve (the first of `shapes`) among the other likely ones."""

    shapes: Curves
    margin: float
    has_total: bool

    @np.errstate(all="ignore")
    def measures(self, times: Floats, reliability_span: float) -> dict[str, Floats]:
        """The reliability measures at positive `times`; NaN where one has no value."""
        curve = self.shapes.reshaped(self.shapes.coordinates[:, :1])
        cumulative, intensity = self.shapes.cumulative(times), self.shapes.intensity(times)
        lower, upper = span(cumulative, self.margin)
        intensity_lower, intensity_upper = span(intensity, self.margin)
        remaining = curve.between(times, np.inf)[0] if self.has_total else times * np.nan
        longest = BEYOND_MEANING * curve.end[0]
        measures = {
            "expected_faults": cumulative[0],
            "expected_faults_lower_90": lower,
            "expected_faults_upper_90": upper,
            "intensity": intensity[0],
            "intensity_lower_90": intensity_lower,
            "intensity_upper_90": intensity_upper,
            "instantaneous_mtbf": _up_to(longest, 1 / intensity[0]),
            "cumulative_mtbf": _up_to(longest, times / cumulative[0]),
            "remaining_faults": remaining,
            "detection_rate": intensity[0] / np.where(remaining > 1e-300, remaining, np.nan),
            "reliability": np.exp(-curve.between(times, times + reliability_span)[0]),
        }
        return {name: np.where(np.isfinite(each), each, np.nan) for name, each in measures.items()}


def _up_to(limit: float, values: Floats) -> Floats:
    return np.where(values <= limit, values, np.nan)
