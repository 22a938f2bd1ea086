"""All that is said about a series: each model's fit with its intervals, and which is best."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from faultcast.models.arrays import Floats
from faultcast.models.growth import reasons
from faultcast.models.growth.engine import RUNAWAY_FACTOR, Fits, fit_growth, runs_away
from faultcast.models.growth.intervals import (
    dispersion,
    height_margin,
    likely_shapes,
    parameter_intervals,
)
from faultcast.models.growth.results import ByName, LikelyCurves, ModelFit, OpenInterval
from faultcast.models.growth.series import Series

Criterion = Literal["aic", "mse"]


@dataclass(frozen=True, eq=False)
class Assessment:
    """Every model's fit to one series.

    `bands` holds the models that have a curve, and `selected` names the best of them.
    """

    series: Series
    fits: Mapping[str, ModelFit]
    bands: Mapping[str, LikelyCurves]
    selected: str | None


def assess(series: Sequence[Series], models: Iterable[str], by: Criterion) -> list[Assessment]:
    """Fits the named models to each series, with intervals, and selects the best by a criterion."""
    described = {name: list(_describe(fits)) for name, fits in fit_growth(series, models).items()}
    assessments = []
    for row, each in enumerate(series):
        fits, bands = {}, {}
        for name, descriptions in described.items():
            fits[name], likely = descriptions[row]
            if likely:
                bands[name] = likely
        assessments.append(Assessment(each, fits, bands, _select(fits.values(), by)))
    return assessments


def _select(fits: Iterable[ModelFit], by: Criterion) -> str | None:
    scores = {fit.model: score for fit in fits if (score := getattr(fit, by)) is not None}
    # Several models often end on the same limiting curve: rounding must not choose among them.
    least = min(scores.values(), default=0.0)
    return next((name for name in scores if math.isclose(scores[name], least, rel_tol=1e-7)), None)


def _describe(fits: Fits) -> Iterator[tuple[ModelFit, LikelyCurves | None]]:
    """For each series, its fit and, where it has a curve, the other curves that are likely."""
    model, curves, has_curve = fits.model, fits.curves, fits.has_curve
    dispersions = np.full(len(has_curve), np.nan)
    for at in np.flatnonzero(has_curve).tolist():
        dispersions[at] = dispersion(fits.series[at], fits.expected[at], model.size)
    shapes = likely_shapes(fits, dispersions)
    margins = height_margin(curves.faults, dispersions)
    estimates = parameter_intervals(curves, shapes, margins)
    running, aic = runs_away(curves), fits.aic
    for row, (series, status) in enumerate(zip(fits.series, fits.status, strict=True)):
        if not has_curve[row]:
            yield ModelFit(model.name, status, reasons.no_curve(status, series, model)), None
            continue
        if status == "ok":
            values, intervals = _finite_estimates(estimates, row, series)
            reason = _remarks(values, intervals)
        else:
            values, intervals = {}, {}
            reason = reasons.no_total(status, series, bool(running[row]))
        fit = ModelFit(
            model.name,
            status,
            reason,
            ByName(values),
            ByName(intervals),
            log_likelihood=float(fits.log_likelihood[row]),
            aic=float(aic[row]),
            mse=float(fits.mse[row]),
            dispersion=float(dispersions[row]),
        )
        likely = curves.take([row]).reshaped(shapes[:, :, row])
        yield fit, LikelyCurves(likely, float(margins[row]), "total" in values)


def _finite_estimates(
    estimates: dict[str, Floats], row: int, series: Series
) -> tuple[dict[str, float | None], dict[str, OpenInterval]]:
    """One series' parameters and their intervals, with None for what the data do not bound."""
    values, intervals = {}, {}
    for name, estimate in estimates.items():
        value, lower, upper = (
            each if math.isfinite(each) else None for each in estimate[:, row].tolist()
        )
        if name == "total" and upper and upper > RUNAWAY_FACTOR * series.faults:
            upper = None
        values[name], intervals[name] = value, (lower, upper)
    return values, intervals


def _remarks(values: dict[str, float | None], intervals: dict[str, OpenInterval]) -> str | None:
    remarks = []
    if None in values.values():
        remarks.append(reasons.AT_LIMIT)
    if "total" in intervals:
        _, highest_total = intervals["total"]
        if highest_total is None:
            remarks.append(reasons.OPEN_TOTAL)
    return " ".join(remarks) or None
