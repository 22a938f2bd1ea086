"""Fits the weighted SDE to each release's faults, with weights by component and by severity."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from faultcast.config import Config
from faultcast.models.arrays import Floats
from faultcast.models.estimates import LEAST_SQUARES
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
from faultcast.tasks.papers.weighted_errors import Chosen, add_prediction_errors
from faultcast.tasks.papers.weightings import Weighting, by_component, by_severity
from faultcast.warehouse.tables.results import MODEL_FITS

FAMILY = "weighted_sde"
_LABELS = {"series": "faults", "family": FAMILY}
NO_GROWTH = Obstacle("no_growth", "The fault rate is not falling yet, so no end of it can be told.")

# A model's name is its weighting's prefix, then its variant, then perhaps `_least_squares`.
_BY_COMPONENT, _BY_SEVERITY = "weighted", "severity"
_VARIANTS = {
    "exponential": Variant(s_shaped=False, free_factor=False),
    "s_shaped": Variant(s_shaped=True, free_factor=False),
    "exponential_free": Variant(s_shaped=False, free_factor=True),
    "s_shaped_free": Variant(s_shaped=True, free_factor=True),
}
_RUNAWAY = Obstacle(
    "runaway_total", f"The total is past {RUNAWAY_FACTOR} times the faults seen: no estimate."
)
_OPEN_ESTIMATES = "Estimates without an interval are not determined by the data; only the curve is."

_FitRow = dict[str, Any]


def fit_weighted_models(releases: Sequence[ReleaseInputs], config: Config, out: Rows) -> None:
    """Every variant's fit, the curves of the closest, and the predicted relative error of the
    closest of all. A release's weightings share their searches, which halves the steps."""
    for release in releases:
        obstacle = release.obstacle or too_few_weeks(release.faults)
        found = {
            _BY_COMPONENT: obstacle or by_component(release, out),
            _BY_SEVERITY: obstacle or by_severity(release),
        }
        weightings = {prefix: each for prefix, each in found.items() if isinstance(each, Weighting)}
        fitted = _fit_variants(release, weightings) if weightings else {}
        chosen = []
        for prefix, weighting in found.items():
            if isinstance(weighting, Obstacle):
                models = [model for variant in _VARIANTS for model in _models(prefix, variant)]
                out.add(MODEL_FITS, release, model=models, **_LABELS, **asdict(weighting))
            elif best := _add_fits(out, release, fitted[prefix]):
                by_least_squares = best["method"] == LEAST_SQUARES
                chosen.append(Chosen(best["model"], weighting, _variant_of(best), by_least_squares))
        if chosen:
            start, _ = _start(release)
            add_prediction_errors(out, release, start, chosen)


def best_weighted_curve(out: Rows, release: ReleaseInputs) -> tuple[str, WeightedCurve] | Obstacle:
    """The usable fit by component with the least MSE; else why the most flexible is not usable."""
    rows = [row for row in out.of(MODEL_FITS, release) if row["model"].startswith(_BY_COMPONENT)]
    if usable := [row for row in rows if row["status"] == "ok"]:
        best = _closest(usable)
        return best["model"], _curve_of(best)
    return Obstacle(rows[-1]["status"], rows[-1]["reason"])


def _add_fits(out: Rows, release: ReleaseInputs, rows: list[_FitRow]) -> _FitRow | None:
    """Adds one weighting's fits, and the curves of the closest with a fixed factor and with a free
    one. Returns the closest of all, if any is usable."""
    for row in rows:
        out.add(MODEL_FITS, release, **_LABELS, **row)
    usable = [row for row in rows if row["status"] == "ok"]
    for free_factor in (False, True):
        if alike := [row for row in usable if _variant_of(row).free_factor == free_factor]:
            _add_curves(out, release, _closest(alike))
    return _closest(usable) if usable else None


def _models(prefix: str, variant: str) -> tuple[str, str]:
    """The variant's name when it is fitted by likelihood, and by least squares."""
    return f"{prefix}_{variant}", f"{prefix}_{variant}_least_squares"


def _variant_of(row: _FitRow) -> Variant:
    _, _, variant = row["model"].removesuffix("_least_squares").partition("_")
    return _VARIANTS[variant]


def _fit_variants(
    release: ReleaseInputs, weightings: dict[str, Weighting]
) -> dict[str, list[_FitRow]]:
    """By prefix, two rows for each variant. Those that cannot suit the release are not fitted."""
    start, start_note = _start(release)
    obstacles = {
        name: _unsuitable(variant, start, release.faults) for name, variant in _VARIANTS.items()
    }
    models = {
        (prefix, name): (weighting.weights, _VARIANTS[name])
        for prefix, weighting in weightings.items()
        for name, obstacle in obstacles.items()
        if obstacle is None
    }
    fits = dict(zip(models, fit_weighted(release.faults, start, [*models.values()]), strict=True))
    rows: dict[str, list[_FitRow]] = {prefix: [] for prefix in weightings}
    for prefix, weighting in weightings.items():
        given = {"v": start, weighting.kind: weighting.names, "weights": weighting.weights.tolist()}
        for name, obstacle in obstacles.items():
            if obstacle:
                both = [asdict(obstacle)] * 2
            else:
                both = [
                    _columns(fit, release.faults, given, start_note) for fit in fits[prefix, name]
                ]
            for model, columns in zip(_models(prefix, name), both, strict=True):
                rows[prefix].append({"model": model, **columns})
    return rows


def _start(release: ReleaseInputs) -> tuple[float, str | None]:
    """v, and a note where it is not the paper's."""
    if release.predecessor and release.predecessor.faults_at_handover:
        return release.predecessor.faults_at_handover, None
    first = float(release.faults[release.faults > 0][0])
    return first, "No previous release had faults, so v is this one's first week's count."


def _unsuitable(variant: Variant, start: float, weekly: Floats) -> Obstacle | None:
    """Why no estimates could make this variant follow the faults, if none could."""
    ceiling = start * np.expm1(1)
    if not variant.free_factor and weekly.sum() > ceiling:
        return Obstacle(
            "outgrown",
            f"It has {weekly.sum():.0f} faults, but this model's median cannot pass "
            f"{ceiling:.0f}. See the variant with a free factor.",
        )
    return None if shows_growth(Series.weekly(weekly)) else NO_GROWTH


def _columns(
    fit: WeightedFit, weekly: Floats, given: dict[str, Any], start_note: str | None
) -> _FitRow:
    """The columns of one fit's row. `given` are the parameters that were not estimated."""
    row = {"weeks": len(weekly), **asdict(fit.quality)}
    if fit.curve.median_total > RUNAWAY_FACTOR * weekly.sum():
        return row | asdict(_RUNAWAY)
    estimates = {name: fit.curve.estimates[name] for name in fit.intervals}
    row |= {"params": given | estimates, "intervals": fit.intervals}
    if obstacle := poor_fit(fit.quality.mse, weekly):
        return row | asdict(obstacle)
    notes = [start_note] if start_note else []
    if None in fit.intervals.values():
        notes.append(_OPEN_ESTIMATES)
    return row | {"status": "ok", "reason": " ".join(notes) or None}


def _closest(rows: list[_FitRow]) -> _FitRow:
    return min(rows, key=lambda row: row["mse"])


def _curve_of(row: _FitRow) -> WeightedCurve:
    params = row["params"]
    weights = np.array(params["weights"])
    rates = np.array([params[f"alpha_{at + 1}"] for at in range(len(weights))])
    s_shaped, factor = _variant_of(row).s_shaped, params.get("factor", 1.0)
    return WeightedCurve(params["v"], weights, rates, params["sigma"], s_shaped, factor)


def _add_curves(out: Rows, release: ReleaseInputs, row: _FitRow) -> None:
    curve, weeks = _curve_of(row), stored_weeks(release)
    expected = curve.expected(weeks)
    add_measures(
        out,
        release,
        row["model"],
        expected - curve.start,
        curve.intensity(weeks),
        cumulative_mtbf_weeks=weeks / expected,
        deviation_faults=curve.deviation(weeks),
        variation=curve.variation(weeks),
    )
    add_transitions(out, release, row["model"], curve.probability_reached, weeks[-1])
