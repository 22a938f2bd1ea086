"""The weekly rows that follow from a release's growth fits."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from faultcast.config.growth import GrowthSettings
from faultcast.models.arrays import Ints
from faultcast.models.growth.assessment import Assessment
from faultcast.models.growth.holdout import predictions
from faultcast.models.growth.results import LikelyCurves
from faultcast.models.growth.series import Series
from faultcast.models.growth.trend import laplace_factors, trend_of
from faultcast.tasks.papers.inputs.release import ReleaseInputs
from faultcast.tasks.papers.outputs.rows import Rows
from faultcast.tasks.papers.outputs.stored_weeks import charted_weeks
from faultcast.warehouse.tables.growth import COMPONENT_CURVES, LAPLACE_TRENDS, PREDICTION_ERRORS
from faultcast.warehouse.tables.results import RELIABILITY_MEASURES

_WITH_UNITS = {
    "intensity": "faults_per_week",
    "intensity_lower_90": "faults_per_week_lower_90",
    "intensity_upper_90": "faults_per_week_upper_90",
    "instantaneous_mtbf": "instantaneous_mtbf_weeks",
    "cumulative_mtbf": "cumulative_mtbf_weeks",
    "detection_rate": "detection_rate_per_week",
}


def add_measures(
    release: ReleaseInputs, model: str, band: LikelyCurves, settings: GrowthSettings, out: Rows
) -> None:
    """Adds a model's measures over the release's weeks, and on into the future if it is live."""
    ahead = settings.horizon_weeks if release.is_live else 0
    weeks = np.arange(1, len(release.faults) + ahead + 1)
    measures = band.measures(weeks.astype(float), settings.reliability_span_weeks)
    columns = {_WITH_UNITS.get(name, name): values for name, values in measures.items()}
    out.add(RELIABILITY_MEASURES, release, model=model, **_calendar(release, weeks), **columns)


def add_component_curve(
    release: ReleaseInputs, component: str, found: Assessment, out: Rows
) -> None:
    """The selected model's curve over the fitted weeks, beside the component's faults."""
    if found.selected is None:
        return
    weeks = charted_weeks(len(release.faults))
    out.add(
        COMPONENT_CURVES,
        release,
        component=component,
        model=found.selected,
        week=weeks,
        expected_faults=found.bands[found.selected].shapes.cumulative(weeks)[0],
        actual_faults=found.series.counts.cumsum()[weeks.astype(int) - 1],
    )


def add_laplace_trend(release: ReleaseInputs, series: Series, out: Rows) -> None:
    factors = laplace_factors(series)
    defined = np.flatnonzero(np.isfinite(factors))
    out.add(
        LAPLACE_TRENDS,
        release,
        laplace_factor=factors[defined],
        trend=[trend_of(factor) for factor in factors[defined].tolist()],
        **_calendar(release, defined + 1),
    )


def add_prediction_errors(releases: Sequence[ReleaseInputs], model: str, out: Rows) -> None:
    series = [Series.weekly(release.faults) for release in releases]
    for release, made in zip(releases, predictions(series, model), strict=True):
        names = [name for name in vars(made[0]) if name != "time"]
        columns = {name: [getattr(each, name) for each in made] for name in names}
        weeks = [int(each.time) for each in made]
        out.add(PREDICTION_ERRORS, release, model=model, week=weeks, **columns)


def _calendar(release: ReleaseInputs, weeks: Ints) -> dict[str, Any]:
    return {"week": weeks, "week_start": np.datetime64(release.first_week) + 7 * (weeks - 1)}
