"""The warehouse step that says until when to maintain each live line."""

from collections.abc import Iterator
from dataclasses import asdict
from datetime import date, timedelta
from typing import Any

from faultcast.config.papers import MaintenanceSettings
from faultcast.models.arrays import Floats
from faultcast.models.obstacle import Obstacle
from faultcast.models.planning.cases import effort_before, plan_cases
from faultcast.models.planning.costs import HORIZON_WEEKS, Costs, Rates
from faultcast.models.planning.expectation import expected_effort
from faultcast.models.planning.replay import PastPlans
from faultcast.models.weeks import monday_of
from faultcast.tasks.forecast.inputs import SourceInputs, obstacle_of, shared_source
from faultcast.tasks.running.context import StepContext
from faultcast.tasks.running.fingerprints import changed_sources
from faultcast.warehouse.subjects import LINE
from faultcast.warehouse.tables.plans import LINE_PLAN_COSTS, LINE_PLANS
from faultcast.words.plans import plan_caveats, plan_summary
from faultcast.words.track_records import plan_record_words

Plan = dict[str, Any]

_RATE_KEYS = ("effort_rate", "weekly_cost_days", "late_effort_rate")
_NO_EFFORT = Obstacle("too_little_data", "No effort has gone into it so far.")


def plan_lines(context: StepContext) -> None:
    """Writes `line_plans` and `line_plan_costs`, from the forecast of each line's effort."""
    tx = context.tx

    def read(source: str) -> tuple[SourceInputs, list[Plan], MaintenanceSettings]:
        inputs = shared_source(context, source, LINE)
        return inputs, inputs.live_rows(tx.con, "advice/plan_context"), context.config.maintenance

    for source, given in changed_sources(tx, "plans", read, (LINE_PLANS, LINE_PLAN_COSTS)):
        plans = _plans(context, source, *given)
        costs = [row for plan in plans for row in _cost_rows(plan)]
        tx.replace(LINE_PLANS, [_stored(plan) for plan in plans], scope=[{"source": source}])
        tx.replace(LINE_PLAN_COSTS, costs, scope=[{"source": source}])


def configured_rates(settings: MaintenanceSettings) -> Rates:
    return Rates(settings.effort_rate, settings.late_effort_rate, settings.weekly_cost_days)


def shared_past_plans(context: StepContext, source: str) -> PastPlans:
    """The source's replayed plans, once for a run's analysis and its backtest."""
    inputs = shared_source(context, source, LINE)
    rates = configured_rates(context.config.maintenance)
    return context.memo.get(
        ("past plans", source),
        made_from=(inputs.digest, rates),
        make=lambda: PastPlans(inputs.forecaster, plan_cases(inputs.history, rates)),
    )


def _plans(
    context: StepContext,
    source: str,
    inputs: SourceInputs,
    lines: list[Plan],
    settings: MaintenanceSettings,
) -> list[Plan]:
    """A plan for each live line, or the reason why it has none."""
    rates = configured_rates(settings)
    blank = dict.fromkeys(LINE_PLANS.column_names)
    plans = {
        line["number"]: blank | line | asdict(rates.obstacle or obstacle_of(line)) for line in lines
    }
    if not plans or rates.obstacle:
        return list(plans.values())
    given = settings.model_dump(exclude_defaults=True)
    assumed = ", ".join(key for key in _RATE_KEYS if key not in given) or None
    past_plans = shared_past_plans(context, source)
    record = past_plans.record()
    for number, found in _solved(inputs, rates, past_plans):
        plan = plans[number]
        plan.update(found)
        if plan["threshold_days_per_week"] is None:
            continue
        plan["assumed"] = assumed
        plan["reason"] = plan_caveats(plan)
        plan["track_record"] = plan_record_words(record)
        if record:
            plan["past_plans"] = record.plans
            plan["past_regret_weeks"] = record.mean_regret
            plan["past_miss_weeks"] = record.median_miss
    return list(plans.values())


def _solved(
    inputs: SourceInputs, rates: Rates, past_plans: PastPlans
) -> Iterator[tuple[int, Plan]]:
    """The number and the plan of each line whose effort is forecast."""
    for origin, outlook in inputs.outlooks("effort_days").items():
        lines = outlook.totals.release
        so_far, recent = effort_before(inputs.history, lines, origin)
        chance = past_plans.chance_at(origin)
        coming = expected_effort(outlook.cumulative.median, chance)
        for row, number in enumerate(lines.tolist()):
            if so_far[row] == 0:
                yield number, asdict(_NO_EFFORT)
                continue
            seen = {
                "effort_so_far_days": so_far[row],
                "recent_days_per_week": recent[row],
                "chance_of_living_on": chance,
            }
            yield number, seen | _cheapest(rates.for_lines(so_far[[row]]), coming[[row]], origin)


def _cheapest(costs: Costs, effort: Floats, origin: int) -> Plan:
    """The plan of the one line that `costs` and `effort` hold."""

    def until(weekly_cost_factor: float) -> date | None:
        [weeks] = costs.with_weekly_cost_times(weekly_cost_factor).cheapest_weeks(effort)
        return monday_of(origin + weeks) if weeks < HORIZON_WEEKS else None

    [weeks] = costs.cheapest_weeks(effort).tolist()
    return {
        "status": {0: "below_threshold", HORIZON_WEEKS: "beyond_horizon"}.get(weeks, "ok"),
        "maintain_weeks": weeks if weeks < HORIZON_WEEKS else None,
        "maintain_until": until(1),
        "until_if_cost_halved": until(0.5),
        "until_if_cost_doubled": until(2),
        "threshold_days_per_week": costs.threshold.item(),
        "weekly_cost_days": costs.weekly_cost.item(),
        "effort_rate": costs.effort_rate,
        "late_effort_rate": costs.late_effort_rate,
        "weekly_effort": effort[0].tolist(),
        "cost_of_ending": costs.of_ending(effort)[0].tolist(),
    }


def _stored(plan: Plan) -> Plan:
    row = {name: plan[name] for name in LINE_PLANS.column_names}
    return row | {"summary": plan_summary(plan)}


def _cost_rows(plan: Plan) -> Iterator[Plan]:
    line = {name: plan[name] for name in ("source", "product", "line", "as_of", "effort_basis")}
    for weeks, cost in enumerate(plan.get("cost_of_ending", [])):
        yield line | {
            "weeks_ahead": weeks,
            "ends_on": plan["as_of"] + timedelta(weeks=weeks),
            "effort_days": plan["weekly_effort"][weeks - 1] if weeks else None,
            "cost_days": cost,
        }
