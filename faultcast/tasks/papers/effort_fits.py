"""Fits the effort SDE to each release's faults, reporter effort and total effort."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from faultcast.config import Config
from faultcast.models.arrays import Floats
from faultcast.models.effort.curve import EffortCurve, EffortFit
from faultcast.models.effort.fit import fit_effort
from faultcast.models.estimates import LEAST_SQUARES
from faultcast.models.obstacle import Obstacle
from faultcast.models.sufficiency import poor_fit
from faultcast.tasks.papers.inputs.release import ReleaseInputs
from faultcast.tasks.papers.outputs.path_rows import add_sample_paths
from faultcast.tasks.papers.outputs.rows import Rows
from faultcast.tasks.papers.outputs.stored_weeks import charted_weeks, stored_weeks
from faultcast.tasks.papers.outputs.wiener_rows import add_measures
from faultcast.warehouse.tables.results import MODEL_FITS

IS_S_SHAPED = {"sde_exponential": False, "sde_s_shaped": True}

_NOT_SHRINKING = Obstacle(
    "not_shrinking", "The noise outweighs the decay (β ≤ σ²/2): the expected remainder never falls."
)
_BY_LEAST_SQUARES = "The likelihood has no interior maximum, so least squares was used."


def fit_effort_models(releases: Sequence[ReleaseInputs], config: Config, out: Rows) -> None:
    for release in releases:
        for model in IS_S_SHAPED:
            _add_fits(out, release, model)
            curve = fitted_curve(out, release, "faults", model)
            if isinstance(curve, EffortCurve):
                _add_fault_curve(out, release, model, curve, config.maintenance.sample_paths)


def fitted_curve(
    out: Rows, release: ReleaseInputs, series: str, model: str
) -> EffortCurve | Obstacle:
    """What this step found, for the steps after it."""
    [row] = (r for r in out.of(MODEL_FITS, release) if (r["series"], r["model"]) == (series, model))
    if row["status"] != "ok":
        return Obstacle(row["status"], row["reason"])
    return EffortCurve(**row["params"], s_shaped=IS_S_SHAPED[model])


def _add_fits(out: Rows, release: ReleaseInputs, model: str) -> None:
    no_total_effort = release.obstacle or release.effort_obstacle
    for series, weekly, obstacle, effort_basis in (
        ("faults", release.faults, release.obstacle, None),
        ("reporter_effort", release.reporter_effort, release.obstacle, "assumed"),
        ("total_effort", release.total_effort, no_total_effort, release.effort_basis),
    ):
        out.add(
            MODEL_FITS,
            release,
            series=series,
            model=model,
            family="effort_sde",
            effort_basis=effort_basis,
            weeks=None if obstacle else len(weekly),
            **_columns(obstacle or fit_effort(weekly, IS_S_SHAPED[model]), weekly),
        )


def _add_fault_curve(
    out: Rows, release: ReleaseInputs, model: str, curve: EffortCurve, paths: int
) -> None:
    weeks = stored_weeks(release)
    expected, intensity = curve.cumulative(weeks), curve.intensity(weeks)
    add_measures(out, release, model, expected, intensity, remaining_faults=curve.remaining(weeks))
    weeks = charted_weeks(weeks[-1])
    add_sample_paths(out, release, model, "remaining_faults", curve.remaining, weeks, paths)


def _columns(fit: EffortFit | Obstacle, weekly: Floats) -> dict[str, Any]:
    if isinstance(fit, Obstacle):
        return asdict(fit)
    curve, reason = fit.curve, _BY_LEAST_SQUARES if fit.quality.method == LEAST_SQUARES else None
    objection = poor_fit(fit.quality.mse, weekly) if curve.shrinks else _NOT_SHRINKING
    return {
        **(asdict(objection) if objection else {"status": "ok", "reason": reason}),
        "params": {"alpha": curve.alpha, "beta": curve.beta, "sigma": curve.sigma},
        "intervals": fit.intervals,
        **asdict(fit.quality),
    }
