"""Release steps that fit the NHPP growth models to releases and to their major components."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from faultcast.config import Config
from faultcast.config.growth import GrowthSettings
from faultcast.models.growth.assessment import Assessment, assess
from faultcast.models.growth.catalog import MODELS
from faultcast.models.growth.results import ModelFit
from faultcast.models.growth.series import Series
from faultcast.tasks.papers.component_weights import mean_network_output
from faultcast.tasks.papers.growth_curves import (
    add_component_curve,
    add_laplace_trend,
    add_measures,
    add_prediction_errors,
)
from faultcast.tasks.papers.inputs.release import ReleaseInputs
from faultcast.tasks.papers.outputs.rows import Rows
from faultcast.warehouse.tables.growth import COMPONENT_FITS
from faultcast.warehouse.tables.results import MODEL_FITS

_LABELS = {"series": "faults", "family": "nhpp"}


def fit_release_growth(releases: Sequence[ReleaseInputs], config: Config, out: Rows) -> None:
    settings = config.growth
    for release in releases:
        if obstacle := release.obstacle:
            status = {"status": obstacle.status, "reason": obstacle.reason, "is_selected": False}
            out.add(MODEL_FITS, release, model=list(MODELS), **_LABELS, **status)
    releases = [release for release in releases if not release.obstacle]
    series = [Series.weekly(release.faults) for release in releases]
    shown: dict[str, list[ReleaseInputs]] = {name: [] for name in MODELS}
    for release, found in zip(releases, assess(series, MODELS, settings.select_by), strict=True):
        log_poisson = _with_theta(found.fits["log_poisson"], mean_network_output(out, release))
        found = replace(found, fits={**found.fits, "log_poisson": log_poisson})
        methods = ["maximum_likelihood" if name in found.bands else None for name in MODELS]
        out.add(MODEL_FITS, release, method=methods, **_LABELS, **_columns(found))
        add_laplace_trend(release, found.series, out)
        for name, band in found.bands.items():
            if name in settings.curves or name == found.selected:
                add_measures(release, name, band, settings, out)
                shown[name].append(release)
    for name, fitted in shown.items():
        add_prediction_errors(fitted, name, out)


def fit_component_growth(releases: Sequence[ReleaseInputs], config: Config, out: Rows) -> None:
    major = [(release, at) for release in releases for at in _major(release, config.growth)]
    series = [Series.weekly(release.components.faults[at]) for release, at in major]
    for (release, at), found in zip(
        major, assess(series, MODELS, config.growth.select_by), strict=True
    ):
        out.add(COMPONENT_FITS, release, component=release.components.names[at], **_columns(found))
        add_component_curve(release, release.components.names[at], found, out)


def _major(release: ReleaseInputs, settings: GrowthSettings) -> list[int]:
    if release.obstacle:
        return []
    totals = release.components.faults[: settings.components].sum(axis=1)
    return np.flatnonzero(totals >= settings.component_min_faults).tolist()


def _with_theta(fit: ModelFit, mean_output: float | None) -> ModelFit:
    """Adds the paper's θ = decay + P. The curve does not depend on how the sum is split."""
    decay = fit.parameters.get("decay")
    if decay is None or mean_output is None:
        return fit
    lower, upper = (None if end is None else end + mean_output for end in fit.intervals["decay"])
    return replace(
        fit,
        reason="The component weights set theta, but do not change this curve.",
        parameters={**fit.parameters, "theta": decay + mean_output},
        intervals={**fit.intervals, "theta": (lower, upper)},
    )


def _columns(found: Assessment) -> dict[str, Any]:
    fits = found.fits.values()
    plain = ("model", "status", "reason", "log_likelihood", "aic", "mse", "dispersion")
    return {
        **{name: [getattr(fit, name) for fit in fits] for name in plain},
        "weeks": len(found.series.times),
        "params": [fit.parameters or None for fit in fits],
        "intervals": [fit.intervals or None for fit in fits],
        "is_selected": [fit.model == found.selected for fit in fits],
    }
