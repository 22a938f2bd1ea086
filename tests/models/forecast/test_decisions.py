import numpy as np
import pytest

from faultcast.models.forecast.decision import When, when_cheapest, when_quiet
from faultcast.models.forecast.forecaster import Forecaster
from faultcast.models.forecast.signs import successors, surprises_in, trend_of
from tests.support.histories import FIRST, history_of

WEEKS = np.arange(53)


def test_a_decaying_rate_is_quiet_from_the_week_of_its_closed_form():
    rate = 8 * 0.5 ** (WEEKS / 10)
    assert when_quiet(rate, rate / 2, rate * 2, 1.0) == When(30, 20, 40)
    assert when_quiet(rate, rate / 10, rate * 10, 1.0) == When(30, 0, None)


def test_a_dip_does_not_count_as_quiet():
    rate = np.array([0, 0, 5, 5, 0, 0.0])
    assert when_quiet(rate, rate, rate, 1.0).weeks == 4


def test_the_cheapest_week_is_where_the_saving_on_faults_equals_the_weekly_cost():
    # The rate 16·2^(−t/10) saves 2 a fault against 4 a week: equal at t = 30.
    found = 160 / np.log(2) * (1 - 0.5 ** (WEEKS[1:] / 10))
    cheapest = when_cheapest(found, found / 2, found * 8, lambda faults: 4 * WEEKS - 2 * faults)
    assert cheapest == When(30, 20, None)


@pytest.mark.parametrize(
    ("weekly", "trend"),
    [
        ([3] * 8 + [9] * 4, "rising"),
        ([9] * 8 + [3] * 4, "falling"),
        ([5] * 12, "level"),
        ([2, 9, 0, 1, 12, 0, 3, 1, 0, 14, 1, 9], "level"),
        ([0] * 11 + [4], "quiet"),
    ],
)
def test_trends(weekly, trend):
    assert trend_of(np.array(weekly, float)) == trend


def test_a_level_rate_in_bursts_is_seldom_called_a_trend():
    rng = np.random.default_rng(0)
    weeks = rng.poisson(20 * rng.gamma(2, 1 / 2, (500, 12)))
    assert np.mean([trend_of(weekly) != "level" for weekly in weeks]) < 0.18


def test_only_a_fall_that_newer_releases_take_up_has_a_successor():
    falling, rising = [9] * 20 + [1] * 10, [0] * 20 + [9] * 10

    def found(counts):
        return successors(history_of(counts), FIRST + 30, np.array([0]))

    assert found({"1.0": falling, "1.1": [0] * 29 + [1], "2.0": rising}) == ["2.0"]
    assert found({"1.0": falling, "0.9": rising}) == [None]
    assert found({"1.0": falling, "trunk": rising}) == [None]
    assert found({"1.0": [5] * 30, "2.0": rising}) == [None]


def test_a_flood_and_a_silence_are_surprises_and_ordinary_weeks_seldom_are():
    counts = np.random.default_rng(0).poisson(30, 200)
    counts[[150, 199]] = 120, 0
    forecaster = Forecaster(history_of({"trunk": counts}))
    flagged = {
        week for week in range(120, 200) if surprises_in(forecaster, FIRST + week, [0]).faults.size
    }
    assert {150, 199} <= flagged
    assert len(flagged) <= 8
