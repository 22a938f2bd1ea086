"""Earned value and the optimal maintenance time of each release, and the check on that time."""

from collections.abc import Sequence
from dataclasses import asdict

import numpy as np

from faultcast.config import Config
from faultcast.config.papers import MaintenanceSettings
from faultcast.models.effort.curve import EffortCurve
from faultcast.models.effort.evm import EffortBudget
from faultcast.models.effort.maintenance import MaintenanceProblem
from faultcast.models.obstacle import Obstacle
from faultcast.models.planning.costs import WEEKS_PER_TOTAL
from faultcast.models.search import search_weeks
from faultcast.tasks.papers.earned_value import add_earned_value
from faultcast.tasks.papers.effort_fits import IS_S_SHAPED, fitted_curve
from faultcast.tasks.papers.inputs.release import ReleaseInputs
from faultcast.tasks.papers.outputs import plan_rows
from faultcast.tasks.papers.outputs.path_rows import add_sample_paths
from faultcast.tasks.papers.outputs.rows import Rows
from faultcast.tasks.papers.outputs.wiener_rows import add_transitions
from faultcast.warehouse.tables.effort import (
    COST_CURVES,
    EVM_METRICS,
    FAULT_MILESTONES,
    REPORTED_PERCENTS,
)
from faultcast.warehouse.tables.results import MAINTENANCE_PLANS

_BUDGET_PER_TOTAL = 1.6  # the paper's example: 12,000 for a total of 7,523
_CERTAINTY = 0.95
_LATE_OPTIMUM = (
    "Under 1 % of the effort remains by then: the date rests on the ratio of two tiny remainders."
)


def plan_maintenance(releases: Sequence[ReleaseInputs], config: Config, out: Rows) -> None:
    settings = config.maintenance
    for release in releases:
        horizon = plan_rows.horizon_of(release, settings.horizon_weeks)
        for model in IS_S_SHAPED:
            effort, optimum = _effort(out, release, model, settings, horizon), None
            if isinstance(effort, Obstacle):
                out.add(EVM_METRICS, release, model=model, **asdict(effort))
                out.add(
                    MAINTENANCE_PLANS, release, problem="maintenance", model=model, **asdict(effort)
                )
            else:
                add_earned_value(out, release, model, effort, settings.sample_paths)
                optimum = _add_plan(out, release, model, effort, settings, horizon)
            faults = fitted_curve(out, release, "faults", model)
            if isinstance(faults, EffortCurve):
                _add_verification(out, release, model, faults, optimum, horizon)


def _effort(
    out: Rows, release: ReleaseInputs, model: str, settings: MaintenanceSettings, horizon: int
) -> EffortBudget | Obstacle:
    if obstacle := release.obstacle or release.effort_obstacle:
        return obstacle
    curves = []
    for series in ("reporter_effort", "total_effort"):
        curve = fitted_curve(out, release, series, model)
        if isinstance(curve, Obstacle):
            return Obstacle(curve.status, f"{curve.reason} (Series: {series.replace('_', ' ')}.)")
        curves.append(curve)
    reporter, total = curves
    budget = settings.budget_days or _BUDGET_PER_TOTAL * total.alpha
    if budget <= (needed := reporter.remaining(search_weeks(0, horizon)).max()):
        return Obstacle(
            "over_budget",
            f"The budget of {budget:,.0f} days is below the {needed:,.0f} expected of reporters "
            "alone, so ETC would be negative. Raise `budget_days` in [maintenance].",
        )
    return EffortBudget(reporter, total, budget)


def _add_plan(
    out: Rows,
    release: ReleaseInputs,
    model: str,
    effort: EffortBudget,
    settings: MaintenanceSettings,
    horizon: int,
) -> float | None:
    """Adds one model's maintenance plan, and returns its optimal week if there is one."""
    weekly_cost = settings.weekly_cost_days
    if weekly_cost is None:
        weekly_cost = effort.total.alpha / WEEKS_PER_TOTAL
    problem = MaintenanceProblem(
        effort, settings.effort_rate, weekly_cost, settings.late_effort_rate
    )
    plan = problem.solve(horizon)
    if plan.cheapest:
        row = plan_rows.outcome(release, plan.cheapest)
    else:
        reason = f"No plan: CPI stays below 1 in all the {horizon} weeks that were searched."
        row = {"status": "infeasible", "reason": reason}
    optimum = row.get("optimal_week")
    if optimum and effort.total.remaining(np.array(optimum)) < 0.01 * effort.total.alpha:
        row["reason"] = _LATE_OPTIMUM
    rates = {
        "effort_rate": settings.effort_rate,
        "weekly_cost_days": weekly_cost,
        "late_effort_rate": settings.late_effort_rate,
        "budget_days": effort.budget,
    }
    key = {"problem": "maintenance", "model": model, "effort_basis": release.effort_basis}
    out.add(
        MAINTENANCE_PLANS,
        release,
        **key,
        **row,
        **plan_rows.inputs_used(settings, rates),
        feasible_from_week=plan.feasible_from,
        unconstrained_status=plan.unconstrained.status,
        unconstrained_week=plan.unconstrained.week if plan.unconstrained.status == "ok" else None,
        horizon_weeks=horizon,
        fitted_model=model,
    )
    cheapest = plan.cheapest or plan.unconstrained
    marks = [cheapest.week, plan.feasible_from or 0]
    if not np.isclose(plan.unconstrained.week, cheapest.week, atol=0.01):
        marks.append(plan.unconstrained.week)
    curve = plan_rows.cost_curve(release, problem.cost, marks, horizon)
    cpi = effort.earned_value(curve["week"]).cpi
    # The week in which CPI crosses 1 is charted, and must not fall on the wrong side by rounding.
    out.add(COST_CURVES, release, **key, **curve, cpi=cpi, is_feasible=(cpi > 1 - 1e-9).tolist())
    if not np.isnan(curve["cost_days"]).any():
        weeks, paths = curve["week"], settings.sample_paths
        add_sample_paths(
            out, release, model, "cost_days", problem.cost, weeks, paths, release.effort_basis
        )
    return optimum


def _add_verification(
    out: Rows,
    release: ReleaseInputs,
    model: str,
    faults: EffortCurve,
    optimum: float | None,
    horizon: int,
) -> None:
    last = optimum or 1.0
    for percent in REPORTED_PERCENTS:
        share = percent / 100
        week = faults.week_reached(share, _CERTAINTY)
        last = max(last, week)
        out.add(
            FAULT_MILESTONES,
            release,
            model=model,
            percent=percent,
            faults=share * faults.alpha,
            reported_by_week=week if week <= horizon else None,
            reported_by=release.date_at(week) if week <= horizon else None,
            probability_at_optimum=optimum
            and float(faults.probability_reached(share, np.array(optimum))),
        )
    add_transitions(out, release, model, faults.probability_reached, min(1.1 * last, horizon))
