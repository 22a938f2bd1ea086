"""The weighted SDE's predicted relative error: how well the first weeks foretold the last count."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np

from faultcast.models.obstacle import Obstacle
from faultcast.models.sufficiency import RUNAWAY_FACTOR, too_few_weeks
from faultcast.models.weighted_sde.holdout import refit_first_weeks
from faultcast.models.weighted_sde.problem import Problem, Variant
from faultcast.tasks.papers.inputs.release import ReleaseInputs
from faultcast.tasks.papers.outputs.rows import Rows
from faultcast.tasks.papers.weightings import Weighting
from faultcast.warehouse.tables.growth import PREDICTION_ERRORS

_TENTHS = range(2, 10)
_RUNAWAY = Obstacle(
    "runaway_total", f"The prediction is past {RUNAWAY_FACTOR} times the faults that came."
)


@dataclass(frozen=True)
class Chosen:
    """The model that fitted a weighting best, and how it was fitted."""

    model: str
    weighting: Weighting
    variant: Variant
    by_least_squares: bool


def add_prediction_errors(
    out: Rows, release: ReleaseInputs, start: float, models: Sequence[Chosen]
) -> None:
    """Refits each model to the whole weeks within 20, 30, ... 90 % of the release's time. Each
    refit predicts E[S] − v at the last week, with the weights that its own weeks show."""
    weekly = release.faults
    last_week, actual = len(weekly), int(weekly.sum())

    def add(chosen: Chosen, week: int, **result: object) -> None:
        seen = {"week": week, "share_of_time": week / last_week, "actual_faults": actual}
        out.add(PREDICTION_ERRORS, release, model=chosen.model, **seen, **result)

    refits = []
    for chosen in models:
        for week in sorted({last_week * tenths // 10 for tenths in _TENTHS} - {0}):
            if obstacle := too_few_weeks(weekly[:week]):
                add(chosen, week, **asdict(obstacle))
            else:
                refits.append((chosen, week))
    if not refits:
        return
    problems = [
        Problem(week, chosen.weighting.known_after(week), chosen.variant) for chosen, week in refits
    ]
    by_least_squares = np.array([chosen.by_least_squares for chosen, _ in refits])
    curves = refit_first_weeks(weekly, start, problems, by_least_squares)
    for (chosen, week), curve in zip(refits, curves, strict=True):
        predicted = float(curve.expected(np.array([last_week]))[0] - start)
        if predicted > RUNAWAY_FACTOR * actual:
            add(chosen, week, **asdict(_RUNAWAY))
        else:
            error = predicted / actual - 1
            add(chosen, week, status="ok", predicted_faults=predicted, relative_error=error)
