"""Fits the component-weighted SDE to each release's faults."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from faultcast.config import Config
from faultcast.models.arrays import Floats
from faultcast.models.growth.series import Series
from faultcast.models.growth.trend import shows_growth
from faultcast.models.obstacle import Obstacle
from faultcast.models.sufficiency import RUNAWAY_FACTOR, poor_fit, too_few_weeks
from faultcast.models.weighted_sde.curve import WeightedCurve
from faultcast.models.weighted_sde.fit import WeightedFit, fit_weighted
from faultcast.models.weighted_sde.problem import Variant
from faultcast.tasks.papers.inputs.release import ReleaseInputs
from faultcast.tasks.papers.outputs.rows import Rows
from faultcast.tasks.papers.outputs.stored_weeks import stored_weeks
from faultcast.tasks.papers.outputs.wiener_rows import add_measures, add_transitions
from faultcast.warehouse.tables.components import COMPONENT_WEIGHTS, POOLED
from faultcast.warehouse.tables.results import MODEL_FITS

FAMILY = "weighted_sde"
_VARIANTS = {
    "weighted_exponential": Variant(s_shaped=False, free_factor=False),
    "weighted_s_shaped": Variant(s_shaped=True, free_factor=False),
    "weighted_exponential_free": Variant(s_shaped=False, free_factor=True),
    "weighted_s_shaped_free": Variant(s_shaped=True, free_factor=True),
}
_GROUPS = 3
NO_GROWTH = Obstacle("no_growth", "The fault rate is not falling yet, so no end of it can be told.")
_OPEN_ESTIMATES = "Estimates without an interval are not determined by the data; only the curve is."


def fit_weighted_models(releases: Sequence[ReleaseInputs], config: Config, out: Rows) -> None:
    for release in releases:
        obstacle = release.obstacle or too_few_weeks(release.faults)
        rows = (
            [
                {"model": model, **asdict(obstacle)}
                for name in _VARIANTS
                for model in _by_method(name)
            ]
            if obstacle
            else _fit_all(release, out)
        )
        for row in rows:
            out.add(MODEL_FITS, release, series="faults", family=FAMILY, **row)
        usable = [row for row in rows if row["status"] == "ok"]
        for free_factor in (False, True):
            if kind := [row for row in usable if ("factor" in row["params"]) == free_factor]:
                _add_curves(out, release, *_closest(kind))


def best_weighted_curve(out: Rows, release: ReleaseInputs) -> tuple[str, WeightedCurve] | Obstacle:
    """The usable fit with the least MSE; else why the most flexible of them is not usable."""
    rows = [row for row in out.of(MODEL_FITS, release) if row["family"] == FAMILY]
    if usable := [row for row in rows if row["status"] == "ok"]:
        return _closest(usable)
    return Obstacle(rows[-1]["status"], rows[-1]["reason"])


def _by_method(name: str) -> tuple[str, str]:
    return name, f"{name}_least_squares"


def _fit_all(release: ReleaseInputs, out: Rows) -> list[dict[str, Any]]:
    names, weights = _groups(out.of(COMPONENT_WEIGHTS, release))
    start, start_notes = _start(release)
    given = {"v": start, "components": names, "weights": weights.tolist()}
    rows = []
    for name, variant in _VARIANTS.items():
        fits = fit_weighted(release.faults, start, weights, variant)
        for model, fit in zip(_by_method(name), fits, strict=True):
            row = {"model": model, "weeks": len(release.faults), **asdict(fit.quality)}
            if obstacle := _objection(fit, variant, release.faults):
                row |= asdict(obstacle)
            else:
                notes = start_notes + [_OPEN_ESTIMATES] * (None in fit.intervals.values())
                row |= {"status": "ok", "reason": " ".join(notes) or None}
            if row["status"] not in ("no_growth", "runaway_total"):
                estimates = {name: fit.curve.estimates[name] for name in fit.intervals}
                row |= {"params": given | estimates, "intervals": fit.intervals}
            rows.append(row)
    return rows


def _groups(rows: list[dict[str, Any]]) -> tuple[list[str], Floats]:
    """The heaviest components and the rest as one: a few rates are all that the data can carry."""
    weighed = [row for row in rows if row["weight"]]
    weighed.sort(key=lambda row: (row["component"] == POOLED, -row["weight"]))
    names, weights = [row["component"] for row in weighed], [row["weight"] for row in weighed]
    if len(names) <= _GROUPS:
        return names, np.array(weights)
    kept = _GROUPS - 1
    return [*names[:kept], POOLED], np.array([*weights[:kept], sum(weights[kept:])])


def _start(release: ReleaseInputs) -> tuple[float, list[str]]:
    """v, and a note where it is not the paper's."""
    if release.predecessor and release.predecessor.faults_at_handover:
        return release.predecessor.faults_at_handover, []
    first = float(release.faults[release.faults > 0][0])
    return first, ["No previous release had faults, so v is this one's first week's count."]


def _objection(fit: WeightedFit, variant: Variant, weekly: Floats) -> Obstacle | None:
    curve, seen = fit.curve, weekly.sum()
    if not variant.free_factor and seen > curve.median_total:
        return Obstacle(
            "outgrown",
            f"It has {seen:.0f} faults, but this model's median cannot pass "
            f"{curve.median_total:.0f}. See the variant with a free factor.",
        )
    if not shows_growth(Series.weekly(weekly)):
        return NO_GROWTH
    if curve.median_total > RUNAWAY_FACTOR * seen:
        return Obstacle(
            "runaway_total",
            f"The total is past {RUNAWAY_FACTOR} times the faults seen: no estimate.",
        )
    return poor_fit(fit.quality.mse, weekly)


def _closest(rows: list[dict[str, Any]]) -> tuple[str, WeightedCurve]:
    row = min(rows, key=lambda row: row["mse"])
    params, variant = row["params"], _VARIANTS[row["model"].removesuffix("_least_squares")]
    weights = np.array(params["weights"])
    rates = np.array([params[f"alpha_{at + 1}"] for at in range(len(weights))])
    factor = params.get("factor", 1.0)
    return row["model"], WeightedCurve(
        params["v"], weights, rates, params["sigma"], variant.s_shaped, factor
    )


def _add_curves(out: Rows, release: ReleaseInputs, model: str, curve: WeightedCurve) -> None:
    weeks = stored_weeks(release)
    expected = curve.expected(weeks)
    add_measures(
        out,
        release,
        model,
        expected - curve.start,
        curve.intensity(weeks),
        cumulative_mtbf_weeks=weeks / expected,
        deviation_faults=curve.deviation(weeks),
        variation=curve.variation(weeks),
    )
    add_transitions(out, release, model, curve.probability_reached, weeks[-1])
