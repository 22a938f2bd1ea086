"""Fits growth models to many series by maximum likelihood, and says what each fit is worth."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from faultcast.models.arrays import Bools, Floats
from faultcast.models.growth.batch import SeriesBatch
from faultcast.models.growth.catalog import MODELS
from faultcast.models.growth.curves import Curves
from faultcast.models.growth.model import Model
from faultcast.models.growth.search import SETTLED, maximise
from faultcast.models.growth.series import Series

MIN_FAULTS = 5
RUNAWAY_FACTOR = 100  # times the faults seen
_SHORTFALL = 1e-4  # of log-likelihood, past which a search has not converged


@dataclass(frozen=True, eq=False)
class Fits:
    """One model's fits, a row for each series. What follows from them is worked out when asked."""

    batch: SeriesBatch
    curves: Curves
    log_likelihood: Floats

    @property
    def series(self) -> Sequence[Series]:
        return self.batch.series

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
    def status(self) -> tuple[str, ...]:
        """`ok`, `no_growth` or `runaway_total`, which all have a curve and a likelihood, or
        `too_little_data` or `not_converged`, which have NaN."""
        runaway = runs_away(self.curves)
        return tuple(self._status(row, runaway[row]) for row in range(len(self.series)))

    def why_no_curve(self, row: int) -> str:
        """The status of a row that has no curve."""
        has_data = has_enough_data(self.series[row], self.model)
        return "not_converged" if has_data else "too_little_data"

    def _status(self, row: int, is_runaway: bool) -> str:
        if np.isnan(self.log_likelihood[row]):
            return self.why_no_curve(row)
        if not self.batch.shows_growth[row]:
            return "no_growth"
        if is_runaway:
            return "runaway_total"
        if self.log_likelihood[row] < self.batch.level_log_likelihood[row] + _SHORTFALL:
            return "no_growth"
        return "ok"

    @cached_property
    def expected(self) -> list[Floats]:
        """Each cumulative curve at its series' own times."""
        sizes = np.array([len(each.times) for each in self.series], dtype=np.int64)
        times = np.concatenate([np.empty(0), *(each.times for each in self.series)])
        flat = self.curves.cumulative_at(np.arange(len(sizes)).repeat(sizes), times)
        return np.split(flat, sizes.cumsum())[:-1]

    @cached_property
    def mse(self) -> Floats:
        """Mean squared error of the cumulative curve."""
        errors = np.full(len(self.series), np.nan)
        for row in np.flatnonzero(self.has_curve).tolist():
            errors[row] = np.mean((self.expected[row] - self.series[row].counts.cumsum()) ** 2)
        return errors


def least_periods(model: Model) -> int:
    """The periods that a fit needs. With fewer, a curve passes through nearly any data."""
    return model.size + 2


def has_enough_data(series: Series, model: Model) -> bool:
    return (
        series.faults >= MIN_FAULTS
        and len(series.times) >= least_periods(model)
        and series.occupied >= model.size
    )


@np.errstate(all="ignore")
def fit_growth(series: Sequence[Series], models: Iterable[str] = MODELS) -> dict[str, Fits]:
    """Fits each named model to each series. A result is the same whatever else is in the batch."""
    batch = SeriesBatch(tuple(series))
    return {name: _fit(MODELS[name], batch) for name in models}


def _fit(model: Model, batch: SeriesBatch) -> Fits:
    count = len(batch.series)
    enough = np.array([has_enough_data(each, model) for each in batch.series], dtype=bool)
    coordinates = np.full((model.size - 1, count), np.nan)
    centre, unit, log_likelihood = np.full((3, count), np.nan)
    for rows, data in batch.groups(enough, model.clock):
        summit = maximise(model, data.terms)
        allowed = np.maximum(_SHORTFALL / data.faults, SETTLED)
        reached = (summit.shortfall < allowed) & np.isfinite(summit.score)
        coordinates[:, rows] = np.where(reached, summit.coordinates, np.nan)
        log_likelihood[rows] = np.where(reached, data.faults * summit.score + data.constant, np.nan)
        centre[rows], unit[rows] = data.centre, data.unit
    curves = Curves(model, coordinates, centre, unit, batch.faults, batch.ends)
    return Fits(batch, curves, log_likelihood)


def runs_away(curves: Curves) -> Bools:
    """Whether the total is too far beyond the faults seen to be an estimate."""
    return (curves.total > RUNAWAY_FACTOR * curves.faults) & curves.model.has_total
