"""The rows that the effort SDE and the weighted SDE have in common."""

from collections.abc import Callable
from typing import Any

import numpy as np

from faultcast.models.arrays import Floats
from faultcast.tasks.papers.inputs.release import ReleaseInputs
from faultcast.tasks.papers.outputs.rows import Rows
from faultcast.tasks.papers.outputs.stored_weeks import charted_weeks, stored_weeks, week_starts
from faultcast.warehouse.tables.effort import REPORTED_PERCENTS, TRANSITION_PROBABILITIES
from faultcast.warehouse.tables.results import RELIABILITY_MEASURES

_LONGEST_MTBF_WEEKS = 5200


def positive(values: Floats) -> Floats:
    """The values above zero, and NaN for the others, which is stored as null."""
    return np.where(values > 0, values, np.nan)


def add_measures(
    out: Rows, release: ReleaseInputs, model: str, expected: Floats, intensity: Floats, **more: Any
) -> None:
    """Adds an SDE's reliability measures, from its values at `stored_weeks`."""
    weeks = stored_weeks(release)
    out.add(
        RELIABILITY_MEASURES,
        release,
        model=model,
        week=weeks,
        week_start=week_starts(release, weeks),
        expected_faults=positive(expected),
        faults_per_week=positive(intensity),
        instantaneous_mtbf_weeks=_mtbf(intensity),
        **{"cumulative_mtbf_weeks": _mtbf(expected / weeks)} | more,
    )


def _mtbf(rate: Floats) -> Floats:
    return 1 / np.where(rate > 1 / _LONGEST_MTBF_WEEKS, rate, np.nan)


def add_transitions(
    out: Rows,
    release: ReleaseInputs,
    model: str,
    probability_reached: Callable[[float, Floats], Floats],
    last_week: float,
) -> None:
    weeks = charted_weeks(last_week)
    probabilities = {
        f"probability_{percent}": probability_reached(percent / 100, weeks).round(6)
        for percent in REPORTED_PERCENTS
    }
    out.add(TRANSITION_PROBABILITIES, release, model=model, week=weeks, **probabilities)
