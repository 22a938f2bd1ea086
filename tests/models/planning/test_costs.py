import numpy as np
import pytest

from faultcast.models.planning.baselines import best_curve_effort
from faultcast.models.planning.costs import Rates
from faultcast.models.planning.expectation import expected_effort

WEEKS = np.arange(53)


def costs_of(weekly_cost, effort_rate=1, late_effort_rate=3):
    return Rates(effort_rate, late_effort_rate, weekly_cost).for_lines(np.zeros(1))


@pytest.mark.parametrize(("total", "decay", "weekly_cost"), [(400, 0.1, 8), (900, 0.05, 20)])
def test_fading_effort_is_maintained_until_it_falls_to_the_threshold(total, decay, weekly_cost):
    effort = np.diff(total * (1 - np.exp(-decay * WEEKS)))[None]
    crossing = np.log(total * decay / (weekly_cost / 2)) / decay
    assert costs_of(weekly_cost).cheapest_weeks(effort) == round(crossing)


def test_a_lull_before_a_busy_time_does_not_end_maintenance():
    effort = np.array([[0.0] * 10 + [20.0] * 10 + [0.0] * 32])
    assert costs_of(4).cheapest_weeks(effort) == 20
    assert costs_of(21).cheapest_weeks(effort) == 0


def test_the_weekly_cost_is_that_of_a_twentieth_of_the_products_effort_unless_it_is_given():
    assert Rates().for_lines(np.array([20.0, 100.0])).threshold.tolist() == [1, 5]
    assert Rates(2, 6).for_lines(np.array([20.0, 100.0])).weekly_cost.tolist() == [4, 20]
    assert Rates(2, 6, 10).for_lines(np.array([150.0, 750.0])).threshold.tolist() == [2.5, 2.5]


@pytest.mark.parametrize("seed", range(20))
def test_regret_is_what_a_week_by_week_account_gives(seed):
    random = np.random.default_rng(seed)
    effort = random.poisson(random.uniform(0, 6), 52).astype(float)
    early, late, upkeep = 1.5, random.uniform(2, 5), random.uniform(1, 9)
    paid = [
        sum(early * days + upkeep if at < end else late * days for at, days in enumerate(effort))
        for end in WEEKS
    ]
    chosen = random.integers(53, size=1)
    regret = costs_of(upkeep, early, late).regret_weeks(chosen, effort[None])
    assert regret == pytest.approx((paid[chosen[0]] - min(paid)) / upkeep)


def test_rates_that_leave_nothing_to_weigh_are_an_obstacle():
    assert Rates().obstacle is None
    assert "late_effort_rate" in Rates(3, 3).obstacle.reason
    assert "weekly_cost_days" in Rates(weekly_cost=0).obstacle.reason


def test_the_best_curve_carries_on_effort_that_follows_a_curve():
    truth = np.diff(5000 * (1 - np.exp(-0.04 * np.arange(83))))
    assert best_curve_effort([truth[:30]])[0] == pytest.approx(truth[30:], rel=0.01)


def test_the_expected_effort_allows_for_a_line_that_lives_on():
    fading = np.array([[10.0] * 13 + [0.0] * 39])
    expected = expected_effort(fading.cumsum(axis=1), np.zeros(1), chance=0.2)
    assert expected[0] == pytest.approx([10] * 13 + [2] * 39)


def test_backports_fade_with_the_lines_own_effort_and_never_grow():
    own = np.array([[4.0, 8.0, 2.0, 0.0], [0.0] * 4])
    expected = expected_effort(own.cumsum(axis=1), np.array([1.0, 3.0]), chance=0)
    assert expected.tolist() == [[5, 9, 2.5, 0], [3, 3, 3, 3]]


@pytest.mark.parametrize("seed", range(5))
def test_at_the_break_even_cost_26_more_weeks_cost_as_much_as_none(seed):
    effort = np.random.default_rng(seed).gamma(1, 3, (1, 52))
    [cost] = Rates(2, 7).break_even_cost(effort)
    [of_ending] = costs_of(cost, 2, 7).of_ending(effort)
    assert of_ending[26] == pytest.approx(of_ending[0])


@pytest.mark.parametrize("seed", range(20))
def test_a_line_that_will_be_busier_in_every_week_is_kept_no_shorter(seed):
    random = np.random.default_rng(seed)
    quiet = random.gamma(1, 1, 52) * np.exp(-random.uniform(0, 0.1) * WEEKS[1:])
    effort = np.array([quiet, quiet + random.gamma(0.3, 1, 52)])
    of_quiet, of_busy = Rates().for_lines(np.full(2, 10.0)).cheapest_weeks(effort)
    assert of_busy >= of_quiet
