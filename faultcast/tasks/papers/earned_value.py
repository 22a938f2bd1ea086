"""The rows of a release's earned value, on expected values and on sample paths."""

import numpy as np

from faultcast.models.arrays import Floats
from faultcast.models.effort.evm import EarnedValue, EffortBudget, wiener_paths
from faultcast.tasks.papers.inputs.release import ReleaseInputs
from faultcast.tasks.papers.outputs.rows import Rows
from faultcast.tasks.papers.outputs.stored_weeks import charted_weeks, stored_weeks, week_starts
from faultcast.tasks.papers.outputs.wiener_rows import positive
from faultcast.tasks.running.seeds import generator_for
from faultcast.warehouse.tables.effort import EVM_METRICS, EVM_PATHS

_LEAST_REMAINDER_DAYS = 0.01
_NOTHING_LEFT = "Next to no effort remains, so ratios of the remainders mean nothing."


def add_earned_value(
    out: Rows, release: ReleaseInputs, model: str, effort: EffortBudget, paths: int
) -> None:
    weeks = stored_weeks(release)
    earned, spent = (positive(curve.cumulative(weeks)) for curve in (effort.reporter, effort.total))
    expected = _value_columns(effort.earned_value(weeks))
    is_over = np.isnan(expected["cpi"])
    out.add(
        EVM_METRICS,
        release,
        model=model,
        status=["nothing_left" if over else "ok" for over in is_over],
        reason=[_NOTHING_LEFT if over else None for over in is_over],
        week=weeks,
        week_start=week_starts(release, weeks),
        cumulative_ev_days=earned,
        cumulative_ac_days=spent,
        textbook_cpi=earned / spent,
        effort_basis=release.effort_basis,
        **expected,
    )
    weeks = charted_weeks(weeks[-1])
    rng = generator_for("paths", *release.key.values(), model)
    for path, wiener in enumerate(wiener_paths(weeks, paths, rng), 1):
        value = effort.earned_value(weeks, wiener)
        labels = {"model": model, "path": path, "effort_basis": release.effort_basis}
        out.add(EVM_PATHS, release, **labels, week=weeks, **_value_columns(value))


def _value_columns(value: EarnedValue) -> dict[str, Floats]:
    is_over = np.minimum(value.remaining_reporter, value.remaining_total) < _LEAST_REMAINDER_DAYS
    # On a sample path the remainder can also wander above the budget.
    has_no_estimate = is_over | (value.etc < 0)
    return {
        "remaining_reporter_days": value.remaining_reporter,
        "remaining_total_days": value.remaining_total,
        "cv": value.cv,
        "cpi": np.where(is_over, np.nan, value.cpi),
        "etc": np.where(has_no_estimate, np.nan, value.etc),
        "eac": np.where(has_no_estimate, np.nan, value.eac),
    }
