"""OpenStack Pike, from the parameters in tables 1 and 2 of Sone, Tamura and Yamada (2019)."""

import numpy as np
import pytest

from faultcast.models.effort.curve import EffortCurve
from faultcast.models.effort.evm import EffortBudget, wiener_paths
from faultcast.models.effort.maintenance import MaintenanceProblem

TOTAL = {False: (7523, 0.01807, 0.01781), True: (7013, 0.03836, 0.02418)}
REPORTER = {False: (4303, 0.01008, 0.006963), True: (3253, 0.03507, 0.01630)}
FAULTS = {False: (2513, 0.01911, 0.01852), True: (2441, 0.03550, 0.01953)}


def pike(s_shaped, weekly_cost=100):
    reporter, total = (EffortCurve(*series[s_shaped], s_shaped) for series in (REPORTER, TOTAL))
    return MaintenanceProblem(EffortBudget(reporter, total, 12000), 1, weekly_cost, 3)


@pytest.mark.parametrize(("s_shaped", "week"), [(False, 71.11), (True, 271.4)])
def test_cpi_reaches_one(s_shaped, week):
    assert pike(s_shaped).solve(520).feasible_from == pytest.approx(week, abs=0.1)


@pytest.mark.parametrize(("s_shaped", "week"), [(False, 177.8), (True, 307.3)])
def test_optimal_maintenance_time(s_shaped, week):
    cheapest = pike(s_shaped).solve(520).cheapest
    assert (cheapest.status, cheapest.week) == ("ok", pytest.approx(week, abs=0.1))


@pytest.mark.parametrize(("s_shaped", "week"), [(False, 267.0), (True, 201.7)])
def test_99_percent_of_faults_are_reported(s_shaped, week):
    curve = EffortCurve(*FAULTS[s_shaped], s_shaped)
    assert curve.week_reached(0.99, 0.95) == pytest.approx(week, abs=0.1)


def test_the_s_shaped_unconstrained_minimum_is_the_start():
    assert pike(True).solve(520).unconstrained.status == "at_start"


def test_a_short_horizon_is_no_optimum():
    cheapest = pike(False).solve(150).cheapest
    assert (cheapest.status, cheapest.week) == ("at_horizon", 150)


def test_dear_weeks_push_the_minimum_onto_the_constraint():
    cheapest = pike(False, weekly_cost=1000).solve(520).cheapest
    assert (cheapest.status, cheapest.week) == ("at_constraint", pytest.approx(71.11, abs=0.1))


def test_no_week_is_feasible_before_cpi_reaches_one():
    plan = pike(True).solve(200)
    assert plan.cheapest is None and plan.feasible_from is None


def test_earned_value_at_the_start_by_hand():
    value = pike(False).effort.earned_value(np.array(0.0))
    assert (value.cv, value.cpi) == pytest.approx((4303 - 7523, 4303 / 7523))
    assert value.etc == pytest.approx(7697 * 7523 / 4303)
    assert value.eac == pytest.approx(7523 + 7697 * 7523 / 4303)


@pytest.mark.parametrize("s_shaped", [False, True])
def test_sample_paths_agree_with_expectation_and_transition_probability(s_shaped):
    effort, weeks = pike(s_shaped).effort, np.array([10.0, 55, 65, 120])
    paths = effort.earned_value(weeks, wiener_paths(weeks, 100_000, np.random.default_rng(1)))
    assert paths.remaining_total.mean(axis=0) == pytest.approx(effort.total.remaining(weeks), 3e-3)
    reached = (paths.remaining_total < 0.3 * effort.total.alpha).mean(axis=0)
    assert reached == pytest.approx(effort.total.probability_reached(0.7, weeks), abs=0.005)


@pytest.mark.parametrize("s_shaped", [False, True])
def test_intensity_is_the_derivative(s_shaped):
    curve, weeks = pike(s_shaped).effort.total, np.array([3.0, 40, 200])
    slope = (curve.cumulative(weeks + 1e-4) - curve.cumulative(weeks - 1e-4)) / 2e-4
    assert curve.intensity(weeks) == pytest.approx(slope, rel=1e-6)


def test_plans_of_random_problems_match_a_dense_grid():
    rng, weeks, statuses = np.random.default_rng(2), np.linspace(0, 520, 26_001), set()
    for _ in range(150):
        s_shaped, beta = bool(rng.integers(2)), 10 ** rng.uniform(-2.6, -0.5)
        total = EffortCurve(1000, beta, 0.02, s_shaped)
        reporter = EffortCurve(rng.uniform(300, 1200), beta * rng.uniform(0.5, 1.2), 0.01, s_shaped)
        problem = MaintenanceProblem(
            EffortBudget(reporter, total, 1600), 1, 10 ** rng.uniform(-1, 1.5), 3
        )
        feasible = weeks[reporter.remaining(weeks) >= total.remaining(weeks)]
        cheapest = problem.solve(520).cheapest
        statuses.add(cheapest and cheapest.status)
        if feasible.size:
            assert cheapest.week == pytest.approx(
                feasible[problem.cost(feasible).argmin()], abs=0.03
            )
        else:
            assert cheapest is None
    assert statuses == {None, "ok", "at_start", "at_constraint", "at_horizon"}
