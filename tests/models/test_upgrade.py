import numpy as np
import pytest

from faultcast.models.upgrade import UpgradeProblem
from faultcast.models.weighted_sde.curve import WeightedCurve

SDE = WeightedCurve(300, np.array([0.6, 0.4]), np.array([0.05, 0.2]), 0.02, s_shaped=True)


def log_poisson(weeks):
    return np.log1p(30 * 0.01 * weeks) / 0.01


@pytest.mark.parametrize("curve", [log_poisson, SDE.expected])
def test_the_optimum_matches_a_dense_grid_and_the_first_order_condition(curve):
    cheapest = UpgradeProblem(curve, 1, 3, 4, 26, 0.2, 6).solve(520)
    weeks = np.linspace(0, 200, 200_001)
    found, at_t0 = curve(weeks), curve(np.array([26.0]))
    costs = found + 3 * (at_t0 - found) + 4 * weeks + 0.8 * np.exp((weeks - 26) / 6)
    assert cheapest.status == "ok"
    assert cheapest.week == pytest.approx(weeks[costs.argmin()], abs=1e-3)
    assert cheapest.cost == pytest.approx(costs.min())
    [rate] = np.diff(curve(cheapest.week + np.array([-1e-4, 1e-4]))) / 2e-4
    assert 2 * rate == pytest.approx(4 + 0.8 / 6 * np.exp((cheapest.week - 26) / 6), rel=1e-4)


def test_without_a_penalty_the_logarithmic_curve_has_a_closed_form():
    cheapest = UpgradeProblem(log_poisson, 1, 3, 4, 26, 1, 1).solve(5200)
    assert cheapest.week == pytest.approx((2 * 30 / 4 - 1) / 0.3, abs=1e-3)


@pytest.mark.parametrize(
    ("late_fix_cost", "weekly_cost", "status"), [(1, 4, "at_start"), (3, 0, "at_horizon")]
)
def test_a_boundary_is_named(late_fix_cost, weekly_cost, status):
    problem = UpgradeProblem(log_poisson, 1, late_fix_cost, weekly_cost, 26, 1, 1)
    assert problem.solve(520).status == status
