"""What a source's past, as it was known at one origin, teaches about one series and kind."""

from dataclasses import dataclass

import numpy as np

from faultcast.models.arrays import Floats, Ints
from faultcast.models.forecast.calibration import PastErrors
from faultcast.models.forecast.defaults import (
    CARRY_OVER,
    PULL,
    default_coefficients,
    default_spread,
)
from faultcast.models.forecast.history import History, Quantity
from faultcast.models.forecast.regression import fit_median
from faultcast.models.forecast.situation import Kind, Situations

MOST_CASES = 4000  # more do not sharpen a dozen coefficients
LEAST_CASES = 20
LEAST_RELEASES = 3


@dataclass(frozen=True)
class Lesson:
    """For each horizon, in weeks, the cases whose outcome was known and the coefficients."""

    history: History
    series: Quantity
    kind: Kind
    cases: dict[int, Situations]
    coefficients: dict[int, Floats]

    def medians(self, situations: Situations) -> Floats:
        """Totals up to each horizon, a column for each."""
        logs = [
            _offset(situations, self.series, weeks) + situations.features @ coefficients
            for weeks, coefficients in self.coefficients.items()
        ]
        return np.maximum.accumulate(np.exp(np.column_stack(logs)), axis=1)

    def has_enough(self, weeks: int) -> bool:
        """A release's own past cannot show how releases end; a rolling line's can show it all."""
        cases = self.cases[weeks]
        is_varied = self.kind == Kind.ROLLING or len(np.unique(cases.release)) >= LEAST_RELEASES
        return bool(is_varied and cases.weight.sum() >= LEAST_CASES)

    def errors(self, first: int, end: int, forecasts: Floats) -> PastErrors:
        """Of `forecasts` for the cases of horizon `end`, over the weeks from `first` to `end`."""
        cases = self.cases[end]
        actuals = self.history.series[self.series].between(
            cases.release, cases.origin + first, cases.origin + end
        )
        spread = default_spread(first + end)
        return PastErrors.of(forecasts, actuals, cases.weight, spread, self.has_enough(end))


def learn(
    history: History,
    past: Situations,
    origin: int,
    series: Quantity,
    kind: Kind,
    horizons: tuple[int, ...],
) -> Lesson:
    is_fit = (past.kind == kind) & history.is_product_known[past.release]
    known_weeks = history.known_until[past.release].clip(max=origin) - past.origin
    cases, coefficients = {}, {}
    learnt: Floats | float = 0.0
    for weeks in horizons:
        known = cases[weeks] = past.take(_thinned(np.flatnonzero(is_fit & (known_weeks >= weeks))))
        counts = history.series[series].between(known.release, known.origin, known.origin + weeks)
        # A shorter horizon's outcomes are known sooner, so part of their lesson carries over.
        default = default_coefficients(kind, weeks)
        offset = _offset(known, series, weeks)
        fit = fit_median(known.features, offset, counts, known.weight, default + learnt, PULL)
        coefficients[weeks], learnt = fit, CARRY_OVER * (fit - default)
    return Lesson(history, series, kind, cases, coefficients)


def _offset(situations: Situations, series: Quantity, weeks: int) -> Floats:
    # Work on a window's faults goes on after it has closed.
    exposure = weeks if series == "effort_days" else situations.weeks_left.clip(max=weeks)
    return situations.log_rate[series] + np.log(exposure)


def _thinned(rows: Ints) -> Ints:
    if len(rows) <= MOST_CASES:
        return rows
    return rows[np.linspace(0, len(rows) - 1, MOST_CASES).astype(np.int64)]
