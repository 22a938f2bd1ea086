"""The papers' version-upgrade time: the cheapest week for the maker to ship the next version.

It is found on the two curves that the paper uses, and says nothing of when a user should install.
"""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from faultcast.config import Config
from faultcast.config.papers import UpgradeSettings
from faultcast.models.growth.engine import MIN_FAULTS, Fits, fit_growth
from faultcast.models.growth.series import Series
from faultcast.models.obstacle import Obstacle
from faultcast.models.planning.costs import WEEKS_PER_TOTAL
from faultcast.models.search import Curve
from faultcast.models.upgrade import UpgradeProblem
from faultcast.tasks.papers.inputs.release import ReleaseInputs
from faultcast.tasks.papers.outputs import plan_rows
from faultcast.tasks.papers.outputs.rows import Rows
from faultcast.tasks.papers.weighted_fits import FAMILY, NO_GROWTH, best_weighted_curve
from faultcast.warehouse.tables.effort import COST_CURVES
from faultcast.warehouse.tables.results import MAINTENANCE_PLANS

_NO_PREVIOUS_RELEASE = Obstacle(
    "no_previous_release",
    "The cost needs the time since the previous release, and none is known. Set "
    "`previous_period_weeks` and `earlier_upgrades` in [upgrade].",
)
_NOISE_DRIVEN = Obstacle(
    "noise_driven",
    "No optimum: the cheapest week is far ahead only because the noise term makes expected faults "
    "speed up again.",
)
_CURVE_REASONS = {
    "too_little_data": f"Too little data: at least {MIN_FAULTS} faults over four weeks are needed.",
    "no_growth": NO_GROWTH.reason,
    "not_converged": "The fit of the logarithmic Poisson curve did not converge.",
}


def plan_upgrades(releases: Sequence[ReleaseInputs], config: Config, out: Rows) -> None:
    fits = fit_growth([Series.weekly(release.faults) for release in releases], ["log_poisson"])
    for at, release in enumerate(releases):
        curves = {
            "log_poisson": _log_poisson(fits["log_poisson"], at),
            FAMILY: _weighted(out, release),
        }
        for model, fitted in curves.items():
            _add_plan(out, release, model, fitted, config.upgrade)


def _weighted(out: Rows, release: ReleaseInputs) -> tuple[str, Curve] | Obstacle:
    """The name and the expected faults of the release's best weighted SDE."""
    best = best_weighted_curve(out, release)
    if isinstance(best, Obstacle):
        return best
    name, curve = best
    return name, curve.expected


def upgrade_problem(inputs: Mapping[str, float], expected_faults: Curve) -> UpgradeProblem:
    """The problem behind an upgrade plan's `inputs`, which are stored even without a fit."""
    return UpgradeProblem(
        expected_faults,
        inputs["fix_cost_days"],
        inputs["late_fix_cost_days"],
        inputs["weekly_cost_days"],
        inputs["previous_period_weeks"],
        inputs["new_component_share"],
        inputs["earlier_upgrades"],
    )


def _log_poisson(fits: Fits, at: int) -> tuple[str, Curve] | Obstacle:
    if (status := fits.status[at]) != "ok":
        return Obstacle(status, _CURVE_REASONS[status])
    curve = fits.curves.take([at])
    return fits.model.name, lambda weeks: curve.cumulative(weeks)[0]


def _inputs(release: ReleaseInputs, settings: UpgradeSettings) -> dict[str, Any] | Obstacle:
    if release.obstacle:
        return release.obstacle
    rates = {
        "fix_cost_days": settings.fix_cost_days,
        "late_fix_cost_days": settings.late_fix_cost_days,
        "weekly_cost_days": settings.fix_cost_days * release.faults.sum() / WEEKS_PER_TOTAL,
    }
    known = {
        "previous_period_weeks": release.predecessor and release.predecessor.weeks_earlier,
        "new_component_share": release.new_component_share or 0.0,
        "earlier_upgrades": release.earlier_releases or None,
    }
    rates |= settings.model_dump(include=set(rates), exclude_none=True)
    known |= settings.model_dump(include=set(known), exclude_none=True)
    if None in known.values():
        return _NO_PREVIOUS_RELEASE
    return plan_rows.inputs_used(settings, rates, **known)


def _add_plan(
    out: Rows,
    release: ReleaseInputs,
    model: str,
    fitted: tuple[str, Curve] | Obstacle,
    settings: UpgradeSettings,
) -> None:
    key, used = {"problem": "upgrade", "model": model}, _inputs(release, settings)
    if isinstance(used, Obstacle):
        out.add(MAINTENANCE_PLANS, release, **key, **asdict(used))
    elif isinstance(fitted, Obstacle):
        out.add(MAINTENANCE_PLANS, release, **key, **used, **asdict(fitted))
    else:
        name, curve = fitted
        horizon = plan_rows.horizon_of(release, settings.horizon_weeks)
        problem = upgrade_problem(used["inputs"], curve)
        cheapest = problem.solve(horizon)
        row = plan_rows.outcome(release, cheapest)
        if cheapest.status == "ok" and _speeds_up(curve, len(release.faults), cheapest.week):
            row = asdict(_NOISE_DRIVEN)
        out.add(
            MAINTENANCE_PLANS,
            release,
            **key,
            **used,
            **row,
            horizon_weeks=horizon,
            fitted_model=name,
        )
        costs = plan_rows.cost_curve(release, problem.cost, [cheapest.week], horizon)
        out.add(COST_CURVES, release, **key, **costs, is_feasible=True)


def _speeds_up(curve: Curve, last_fitted: int, week: float) -> bool:
    """Whether the fault rate at a later `week` is above that at the end of the data."""
    now, _, then = np.diff(curve(np.array([last_fitted, last_fitted + 1, week, week + 1])))
    return week > last_fitted and bool(then > now)
