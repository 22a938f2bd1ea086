import json
from datetime import date, timedelta

import numpy as np
import pytest

from faultcast.tasks.papers.effort_fits import fit_effort_models
from faultcast.tasks.papers.inputs.loading import NO_RESOLVED_TIMES
from faultcast.tasks.papers.maintenance import plan_maintenance
from tests.support.releases import analysed, fading, release_of

PAPERS_RATES = {"weekly_cost_days": 100, "budget_days": 12000}


def weekly(alpha, beta, sigma, seed):
    """All but free of noise, and with the paper's expected curve."""
    weeks = np.arange(1, 121)
    wiener = np.random.default_rng(seed).standard_normal(120).cumsum()
    return np.diff(-alpha * np.expm1(-(beta - sigma**2 / 2) * weeks - 1e-7 * wiener), prepend=0)


PIKE = release_of(
    [weekly(2513, 0.01911, 0.01852, 1)],
    reporter_effort=weekly(4303, 0.01008, 0.006963, 2),
    total_effort=weekly(7523, 0.01807, 0.01781, 3),
)


def exponential(release, **settings):
    tables = analysed(release, steps=(fit_effort_models, plan_maintenance), maintenance=settings)
    return {name: rows[rows.model == "sde_exponential"] for name, rows in tables.items()}


def test_weekly_series_lead_to_the_papers_plan():
    tables = exponential(PIKE, **PAPERS_RATES)
    [plan] = tables["maintenance_plans"].itertuples()
    assert (plan.status, plan.unconstrained_status) == ("ok", "ok")
    assert (plan.optimal_week, plan.feasible_from_week) == pytest.approx((177.8, 71.11), abs=0.1)
    assert plan.optimal_on == date(2024, 1, 1) + timedelta(weeks=177.8)
    assert plan.assumed == "effort_rate, late_effort_rate"
    costs = tables["cost_curves"]
    assert costs.week[costs.cost_days.idxmin()] == plan.optimal_week
    assert costs.week[costs.is_feasible].min() == plan.feasible_from_week
    evm = tables["evm_metrics"].set_index("week")
    assert evm.cpi[71] < 1 < evm.cpi[72]
    assert evm.week_start[2] == date(2024, 1, 8)
    textbook = PIKE.reporter_effort.sum() / PIKE.total_effort.sum()
    assert evm.textbook_cpi[120] == pytest.approx(textbook, rel=1e-3)
    assert tables["fault_milestones"].probability_at_optimum.round().tolist() == [1, 1, 1, 0]


def test_default_rates_are_scaled_and_shown_as_assumed():
    [plan] = exponential(PIKE)["maintenance_plans"].itertuples()
    rates = {"weekly_cost_days": 7523 / 75, "budget_days": 1.6 * 7523}
    assert json.loads(plan.inputs) == pytest.approx(
        {"effort_rate": 1, "late_effort_rate": 3, **rates}, rel=1e-3
    )
    assert plan.assumed == "effort_rate, weekly_cost_days, late_effort_rate, budget_days"


def test_a_boundary_is_never_an_optimum():
    [plan] = exponential(PIKE, weekly_cost_days=1000)["maintenance_plans"].itertuples()
    assert (plan.status, plan.unconstrained_status) == ("at_constraint", "at_start")
    assert plan.boundary_week == pytest.approx(71.11, abs=0.1)
    assert np.isnan([plan.optimal_week, plan.cost_days, plan.unconstrained_week]).all()


@pytest.mark.parametrize(
    ("release", "settings", "status"),
    [
        (release_of(fading()), {}, "infeasible"),
        (release_of(fading()), {"budget_days": 10}, "over_budget"),
        (release_of([[4, 5] * 10]), {}, "no_saturation"),
        (release_of([[4, 1]]), {}, "too_little_data"),
        (release_of([[400, 200, 100, 50, 20] + [0, 0, 0, 0, 1] * 30]), {}, "poor_fit"),
        (release_of(fading(), effort_obstacle=NO_RESOLVED_TIMES), {}, "no_resolved_times"),
    ],
)
def test_no_plan_has_a_status_and_a_reason(release, settings, status):
    [plan] = exponential(release, **settings)["maintenance_plans"].itertuples()
    assert plan.status == status and plan.reason and np.isnan(plan.optimal_week)


def test_faults_are_verified_even_without_resolved_times():
    tables = exponential(release_of(fading(), effort_obstacle=NO_RESOLVED_TIMES))
    assert tables["fault_milestones"].reported_by_week.is_monotonic_increasing
    assert tables["transition_probabilities"].probability_99.iloc[-1] > 0.95
    assert tables["evm_metrics"].status.tolist() == ["no_resolved_times"]


def test_the_configured_number_of_paths_is_drawn():
    paths = exponential(release_of(fading()), sample_paths=5)["evm_paths"]
    assert paths[paths.week == 50].remaining_total_days.nunique() == 5
