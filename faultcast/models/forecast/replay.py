"""Our forecasts from each past origin of the backtest, and how they fared."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from faultcast.models.arrays import Floats, Ints
from faultcast.models.forecast.forecaster import HORIZONS, Forecaster, Horizons, Totals
from faultcast.models.forecast.history import History


def backtest_origins(history: History) -> list[int]:
    return history.monthly_origins(int(history.known_until.max()) - HORIZONS[-1])


def actuals(history: History, releases: Ints, origin: int) -> Floats:
    """The faults that came, a column for each of the `HORIZONS`."""
    return history.faults.between(releases[:, None], origin, origin + np.array(HORIZONS))


def replay(forecaster: Forecaster, horizons: Horizons = HORIZONS) -> Iterator[tuple[int, Totals]]:
    history = forecaster.history
    for origin in backtest_origins(history):
        then = forecaster.situations(origin)
        cases = then.take(history.is_case(then.release, origin))
        if len(cases.release):
            yield origin, forecaster.totals(cases, horizons)


@dataclass(frozen=True)
class TrackRecord:
    """At 26 weeks. `error` is the mean of |ln(1 + median) − ln(1 + actual)|."""

    cases: int
    error: float
    coverage_80: float


def track_record(forecaster: Forecaster) -> TrackRecord | None:
    errors: list[float] = []
    held: list[bool] = []
    for origin, totals in replay(forecaster, HORIZONS[-1:]):
        band = totals.band[:, -1]
        actual = actuals(forecaster.history, totals.release, origin)[:, -1]
        errors.extend(np.abs(np.log1p(band.median) - np.log1p(actual)))
        held.extend((band.bound("lower_80") <= actual) & (actual <= band.bound("upper_80")))
    if not errors:
        return None
    return TrackRecord(len(errors), float(np.mean(errors)), float(np.mean(held)))
