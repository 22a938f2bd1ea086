"""Our forecasts from each past origin of the backtest, and how they fared."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from faultcast.models.arrays import Floats, Ints
from faultcast.models.forecast.forecaster import HORIZONS, Forecaster, Horizons, Totals
from faultcast.models.forecast.history import History


def backtest_origins(history: History) -> list[int]:
    """The monthly origins after which half a year is known."""
    return history.monthly_origins(int(history.known_until.max(initial=0)) - HORIZONS[-1])


def actuals(history: History, releases: Ints, origin: Ints | int) -> Floats:
    """The faults that came, a column for each of the `HORIZONS`."""
    return history.faults.between(releases[:, None], origin, origin + np.array(HORIZONS))


def cases_at(history: History, origin: int) -> Ints:
    """The releases whose forecasts from this origin count in the backtest."""
    return np.flatnonzero(history.is_case(np.arange(len(history.names)), origin))


def replay_at(forecaster: Forecaster, origin: int, horizons: Horizons = HORIZONS) -> Totals:
    """The forecasts of the `cases_at` an origin."""
    then = forecaster.situations(origin)
    return forecaster.totals(then.take(forecaster.history.is_case(then.release, origin)), horizons)


def replay(forecaster: Forecaster, horizons: Horizons = HORIZONS) -> Iterator[tuple[int, Totals]]:
    """Each origin that has cases, with their forecasts."""
    for origin in backtest_origins(forecaster.history):
        if len(cases_at(forecaster.history, origin)):
            yield origin, replay_at(forecaster, origin, horizons)


@dataclass(frozen=True)
class TrackRecord:
    """How a source's past forecasts fared.

    At 26 weeks. `error` is the mean of |ln(1 + median) − ln(1 + actual)|.
    """

    cases: int
    error: float
    coverage_80: float


def track_record(forecaster: Forecaster) -> TrackRecord | None:
    """How the backtest's cases fared; None if there is none."""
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
