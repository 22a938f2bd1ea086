"""Fits growth models to many series by maximum likelihood, and says what each fit is worth."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from faultcast.models.arrays import Bools, Floats
from faultcast.models.growth.catalog import MODELS
from faultcast.models.growth.curves import Curves
from faultcast.models.growth.likelihood import Clocked, level_log_likelihood, on_clock
from faultcast.models.growth.model import Clock, Model
from faultcast.models.growth.search import SETTLED, maximise
from faultcast.models.growth.series import Series
from faultcast.models.growth.trend import shows_growth

MIN_FAULTS = 5
RUNAWAY_FACTOR = 100  # times the faults seen
_SHORTFALL = 1e-4  # of log-likelihood, past which a search has not converged
_VALUES_AT_ONCE = 48_000  # keeps the arrays of a search in the processor's cache


@dataclass(frozen=True, eq=False)
class Fits:
    """One model's fits, a row for each series.

    `status` is `ok`, `no_growth` or `runaway_total`, which all have a curve and a likelihood, or
    `too_little_data` or `not_converged`, which have NaN.
    """

    series: Sequence[Series]
    curves: Curves
    log_likelihood: Floats
    status: tuple[str, ...]

    @property
    def model(self) -> Model:
        return self.curves.model

    @property
    def has_curve(self) -> Bools:
        return np.isfinite(self.log_likelihood)

    @property
    def aic(self) -> Floats:
        return 2 * self.model.size - 2 * self.log_likelihood

    @cached_property
    def expected(self) -> list[Floats]:
        """Each cumulative curve at its series' own times."""
        sizes = np.array([len(each.times) for each in self.series], dtype=np.int64)
        times = np.concatenate([np.empty(0), *(each.times for each in self.series)])
        flat = self.curves.take(np.arange(len(sizes)).repeat(sizes)).cumulative(times[:, None])[
            :, 0
        ]
        return np.split(flat, sizes.cumsum())[:-1]

    @cached_property
    def mse(self) -> Floats:
        """Mean squared error of the cumulative curve."""
        errors = np.full(len(self.series), np.nan)
        for row in np.flatnonzero(self.has_curve).tolist():
            errors[row] = np.mean((self.expected[row] - self.series[row].counts.cumsum()) ** 2)
        return errors


def least_periods(model: Model) -> int:
    """With fewer, a curve passes through nearly any data."""
    return model.size + 2


def has_enough_data(series: Series, model: Model) -> bool:
    return (
        series.faults >= MIN_FAULTS
        and len(series.times) >= least_periods(model)
        and series.occupied >= model.size
    )


@np.errstate(all="ignore")
def fit_growth(series: Sequence[Series], models: Iterable[str] = MODELS) -> dict[str, Fits]:
    """Each named model on each series. A result is the same whatever else is in the batch."""
    series = tuple(series)
    faults = np.array([each.faults for each in series])
    ends = np.array([each.end for each in series])
    level = np.array([level_log_likelihood(each) for each in series])
    growing = np.array([shows_growth(each) for each in series], dtype=bool)

    @cache
    def clocked(rows: tuple[int, ...], clock: Clock) -> Clocked:
        return on_clock([series[row] for row in rows], clock)

    def fit(model: Model) -> Fits:
        enough = np.array([has_enough_data(each, model) for each in series], dtype=bool)
        coordinates = np.full((model.size - 1, len(series)), np.nan)
        centre, unit, log_likelihood = np.full((3, len(series)), np.nan)
        for group in groups(series, enough):
            data, rows = clocked(tuple(group), model.clock), np.array(group)
            summit = maximise(model, data.terms)
            allowed = np.maximum(_SHORTFALL / data.faults, SETTLED)
            reached = (summit.shortfall < allowed) & np.isfinite(summit.score)
            coordinates[:, rows] = np.where(reached, summit.coordinates, np.nan)
            height = data.faults * summit.score + data.constant
            log_likelihood[rows] = np.where(reached, height, np.nan)
            centre[rows], unit[rows] = data.centre, data.unit
        curves = Curves(model, coordinates, centre, unit, faults, ends)
        verdicts = (
            (~enough, "too_little_data"),
            (np.isnan(log_likelihood), "not_converged"),
            (~growing, "no_growth"),
            (runs_away(curves), "runaway_total"),
            (log_likelihood < level + _SHORTFALL, "no_growth"),
        )
        status = np.select([holds for holds, _ in verdicts], [name for _, name in verdicts], "ok")
        return Fits(series, curves, log_likelihood, tuple(status.tolist()))

    return {name: fit(MODELS[name]) for name in models}


def runs_away(curves: Curves) -> Bools:
    """Whether the total is too far beyond the faults seen to be an estimate."""
    return (curves.total > RUNAWAY_FACTOR * curves.faults) & curves.model.has_total


def groups(series: Sequence[Series], wanted: Bools, points: int = 6) -> Iterator[list[int]]:
    """The wanted rows, in groups of one kind, small enough to score at `points` shapes at once."""
    for exact in (False, True):
        group: list[int] = []
        terms = 0
        for row in np.flatnonzero(wanted).tolist():
            if series[row].exact == exact:
                group.append(row)
                terms += series[row].occupied
                if terms * points >= _VALUES_AT_ONCE:
                    yield group
                    group, terms = [], 0
        if group:
            yield group
