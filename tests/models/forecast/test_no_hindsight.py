"""Nothing that was unknown at the time may reach a forecast, a replay or what is learnt."""

import numpy as np
import pytest

from faultcast.models.forecast.forecaster import HORIZONS, Forecaster
from faultcast.models.forecast.history import Fixes
from faultcast.models.forecast.replay import replay
from faultcast.models.forecast.training import Example, learn_experience
from faultcast.models.forecast.weekly import Weekly, Withdrawn
from tests.support.histories import FIRST, history_of, release_train

COUNTS = release_train(7, 20, 6)
WEEKS = len(COUNTS["1.0"])


def with_noise_from(week, counts):
    rng = np.random.default_rng(1)
    return {
        name: np.r_[weeks[:week], rng.poisson(9, len(weeks) - week)]
        for name, weeks in counts.items()
    }


def tracker_on_the_night_of(night):
    """What a project's tracker holds at the start of a week. Beside its faults it has duplicates,
    which count as faults until they are closed, fixes, and release dates."""
    rng = np.random.default_rng(2)
    faults = np.array(list(COUNTS.values()))
    duplicates, fixes = rng.poisson(faults / 3), rng.poisson(faults / 2)
    closed_in = np.arange(WEEKS) + rng.integers(1, 12, faults.shape)
    shipped = dict(zip(COUNTS, (faults > 0).argmax(axis=1) + 6, strict=True))

    def weekly(grid):
        release, week = np.nonzero(grid[:, :night])
        return Weekly.of(len(grid), release, FIRST + week, grid[release, week].astype(float))

    is_closed = closed_in < night
    closed = weekly(duplicates * is_closed)
    last_origin = FIRST + closed_in[closed.release, closed.week - FIRST]
    shown = (faults + duplicates * ~is_closed)[:, :night]
    return history_of(
        dict(zip(COUNTS, shown, strict=True)),
        shipped={name: week for name, week in shipped.items() if week < night},
        reports=weekly(faults + duplicates),
        fixes=Fixes(tuple(COUNTS), np.zeros(len(COUNTS), int), weekly(fixes)),
        withdrawn={
            "faults": Withdrawn(len(COUNTS), closed.release, closed.week, last_origin, closed.value)
        },
    )


def test_a_replay_gives_the_forecasts_that_were_made_on_the_night():
    replayed = list(replay(Forecaster(tracker_on_the_night_of(WEEKS))))[::-6]
    assert len(replayed) >= 3
    for origin, totals in replayed:
        forecaster = Forecaster(tracker_on_the_night_of(origin - FIRST))
        now = forecaster.situations(origin)
        live = forecaster.totals(now.take(np.isin(now.release, totals.release)), HORIZONS)
        assert totals.band.median == pytest.approx(live.band.median, rel=1e-9)
        assert totals.band.bounds == pytest.approx(live.band.bounds, rel=1e-9)


def test_nothing_from_the_origin_on_changes_an_outlook():
    def outlook_of(counts):
        forecaster = Forecaster(history_of(counts))
        return forecaster.outlook(forecaster.situations(FIRST + 130))

    counts = release_train(10, 20, 6)
    first, second = outlook_of(counts), outlook_of(with_noise_from(130, counts))
    assert first.totals.is_calibrated.all()
    for name in ("cumulative", "weekly", "rate"):
        assert np.array_equal(getattr(first, name).median, getattr(second, name).median)
        assert np.array_equal(getattr(first, name).bounds, getattr(second, name).bounds)


def test_training_learns_nothing_from_weeks_that_are_not_known():
    def learnt_from(counts):
        history = history_of(counts, known_until=np.full(len(counts), FIRST + 70))
        example = Example("tracker", "family", history, Forecaster(history).past)
        return learn_experience([example], ["faults"]).version

    learnt = learnt_from(COUNTS)
    assert learnt_from(with_noise_from(70, COUNTS)) == learnt
    assert learnt_from(with_noise_from(60, COUNTS)) != learnt


def test_a_product_that_is_no_longer_pulled_teaches_nothing_about_its_later_weeks():
    def forecast_beside(other):
        history = history_of(
            COUNTS | other,
            product=[0] * len(COUNTS) + [1],
            known_until=FIRST + np.array([WEEKS] * len(COUNTS) + [60]),
        )
        forecaster = Forecaster(history)
        return forecaster.totals(forecaster.situations(FIRST + WEEKS), HORIZONS).band.bounds

    other = {"9.0": np.full(WEEKS, 3)}
    forecast = forecast_beside(other)
    assert forecast_beside(with_noise_from(60, other)) == pytest.approx(forecast, rel=1e-9)
    assert forecast_beside(with_noise_from(50, other)) != pytest.approx(forecast, rel=1e-9)
