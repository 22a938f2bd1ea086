"""Lapses are found where a simulation puts them, and nowhere else."""

import numpy as np
import pytest

from faultcast.models.habits import lapses


def simulated(seed, shares, rates=10):
    chance = np.random.default_rng(seed)
    bugs = chance.poisson(np.broadcast_to(rates, len(shares)))
    return bugs.astype(float), chance.binomial(bugs, shares).astype(float)


@pytest.mark.parametrize("seed", range(10))
def test_a_habit_that_stops_is_dated_to_within_a_week(seed):
    [lapse] = lapses(*simulated(seed, [0.6] * 70 + [0.02] * 20))
    assert abs(lapse.first - 70) <= 1
    assert lapse.end is None


@pytest.mark.parametrize("seed", range(10))
def test_a_habit_that_came_back_has_an_end(seed):
    [lapse] = lapses(*simulated(seed, [0.6] * 70 + [0] * 12 + [0.6] * 10))
    assert (lapse.first, lapse.end) == pytest.approx((70, 82), abs=1)


def test_a_steady_or_slowly_falling_share_is_no_lapse():
    for seed in range(100):
        assert lapses(*simulated(seed, [0.3] * 150)) == []
        assert lapses(*simulated(seed, np.linspace(0.8, 0.3, 150))) == []


def test_neither_a_flood_of_other_work_nor_a_quiet_tracker_is_a_lapse():
    assert lapses(*simulated(0, [0.6] * 70 + [0.03] * 10, [10] * 70 + [200] * 10)) == []
    assert lapses(*simulated(0, [0.6] * 90, [10] * 70 + [0] * 20)) == []
