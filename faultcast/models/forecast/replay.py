"""Our forecasts from each past origin of the backtest, and how they fared."""

from collections.abc import Iterator

import numpy as np

from faultcast.models.arrays import Floats, Ints
from faultcast.models.forecast.forecaster import HORIZONS, Forecaster, Horizons, Totals
from faultcast.models.forecast.history import History
from faultcast.models.scoring import CountForecast, Replayed, TrackRecord, record_of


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


def track_record(forecaster: Forecaster) -> TrackRecord | None:
    """How the backtest's cases fared at 26 weeks; None if there is none."""
    replayed = []
    for origin, totals in replay(forecaster, HORIZONS[-1:]):
        band = totals.band[:, -1]
        ours = CountForecast(band.median, band.bound("lower_80"), band.bound("upper_80"))
        replayed.append(Replayed(ours, actuals(forecaster.history, totals.release, origin)[:, -1]))
    return record_of(replayed)
