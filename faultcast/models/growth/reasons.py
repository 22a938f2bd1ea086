"""A fit's status in plain words."""

from faultcast.models.growth.engine import MIN_FAULTS, RUNAWAY_FACTOR, least_periods
from faultcast.models.growth.model import Model
from faultcast.models.growth.series import Series
from faultcast.models.growth.trend import shows_growth

_NOT_CONVERGED = "The search found no maximum of the likelihood. Use one of the other models."
_NO_GROWTH = "No growth is visible: the fault rate has not clearly fallen, so no total is given."
_NO_BETTER = "No growth is visible to this model: it fits no better than a constant rate."
_RUNS_AWAY = (
    f"The total runs away, past {RUNAWAY_FACTOR} times the faults seen, and is no estimate."
)
_STILL_USABLE = "The likelihood and the near-term curve remain usable."
AT_LIMIT = "The best fit is this model's exponential limit, where a parameter has no finite value."
OPEN_TOTAL = "The data set no upper limit on the total."
OVERFLOW = "The curve of this first part rises too steeply to give a number."


def no_curve(status: str, series: Series, model: Model) -> str:
    """Why a fit has no curve."""
    if status == "not_converged":
        return _NOT_CONVERGED
    least = least_periods(model)
    if series.exact:
        needed = f"{MIN_FAULTS} failures at {least} different times"
        found = f"{series.faults:.0f} at {series.occupied}"
    else:
        needed = f"{least} periods, with {MIN_FAULTS} faults in at least {model.size} of them"
        found = f"{len(series.times)}, with {series.faults:.0f} in {series.occupied}"
    return f"Too little data: this model needs {needed}; the series has {found}."


def no_total(status: str, series: Series, runs_away: bool) -> str:
    """Why a fit that has a curve gives no parameters."""
    if status == "no_growth" and shows_growth(series):
        return _NO_BETTER
    sentences = []
    if status == "no_growth":
        sentences.append(_NO_GROWTH)
    if runs_away:
        sentences.append(_RUNS_AWAY)
    return " ".join([*sentences, _STILL_USABLE])
