"""The predicted relative error: how well the first part of a series foretold its final count."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from faultcast.models.growth import reasons
from faultcast.models.growth.engine import fit_growth
from faultcast.models.growth.series import Series

_TENTHS = range(2, 10)


@dataclass(frozen=True)
class Prediction:
    """The final count as predicted by a fit that saw nothing after `time`."""

    time: float
    share_of_time: float
    status: str
    reason: str | None
    predicted_faults: float | None
    actual_faults: int
    relative_error: float | None


def predictions(series: Sequence[Series], model: str) -> list[list[Prediction]]:
    """For each series, from the whole periods within 20, 30, ... 90 % of its time."""
    parts = [(row, part) for row, whole in enumerate(series) for part in _first_parts(whole)]
    fits = fit_growth([part for _, part in parts], [model])[model]
    ends = np.array([series[row].end for row, _ in parts])
    finals = fits.curves.cumulative(ends[:, None])[:, 0].tolist()
    found: list[list[Prediction]] = [[] for _ in series]
    for at, ((row, part), final, has_curve) in enumerate(
        zip(parts, finals, fits.has_curve, strict=True)
    ):
        share, actual = part.end / series[row].end, int(series[row].faults)
        if has_curve and np.isfinite(final):
            made = Prediction(part.end, share, "ok", None, final, actual, final / actual - 1)
        else:
            status = "runaway_total" if has_curve else fits.why_no_curve(at)
            reason = reasons.OVERFLOW if has_curve else reasons.no_curve(status, part, fits.model)
            made = Prediction(part.end, share, status, reason, None, actual, None)
        found[row].append(made)
    return found


def _first_parts(series: Series) -> list[Series]:
    parts = (series.until(series.end * tenths / 10) for tenths in _TENTHS)
    return list({part.end: part for part in parts if part.end > 0}.values())
