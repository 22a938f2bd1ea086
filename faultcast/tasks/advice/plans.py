"""The warehouse step that says until when to maintain each live line."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict
from datetime import date, timedelta
from typing import Any

from faultcast.config.papers import MaintenanceSettings
from faultcast.models.arrays import Floats
from faultcast.models.obstacle import Obstacle
from faultcast.models.planning.cases import plan_cases
from faultcast.models.planning.costs import BREAK_EVEN_WEEKS, HORIZON_WEEKS, Costs, Rates
from faultcast.models.planning.expectation import expected_effort
from faultcast.models.planning.replay import USUAL_CHANCE, PastPlans
from faultcast.models.planning.work import Work
from faultcast.models.weeks import monday_of
from faultcast.tasks.advice.backports import read_backports, work_of
from faultcast.tasks.advice.support import with_support
from faultcast.tasks.forecast.inputs import SourceInputs, obstacle_of, shared_source
from faultcast.tasks.running.context import StepContext
from faultcast.tasks.running.fingerprints import changed_sources, fingerprint
from faultcast.tasks.running.kept import recalled
from faultcast.warehouse.fetching import Row
from faultcast.warehouse.subjects import LINE
from faultcast.warehouse.tables.bugs import BUGS
from faultcast.warehouse.tables.changes import BUG_CHANGES
from faultcast.warehouse.tables.plans import LINE_PLAN_COSTS, LINE_PLANS, WEEKLY_LINE_BACKPORTS
from faultcast.words.plans import plan_caveats, plan_summary
from faultcast.words.track_records import plan_record_words

Plan = dict[str, Any]

_TABLES = (LINE_PLANS, LINE_PLAN_COSTS, WEEKLY_LINE_BACKPORTS)
_RATE_KEYS = ("effort_rate", "weekly_cost_days", "late_effort_rate")
_NO_EFFORT = Obstacle("too_little_data", "No effort has gone into it so far.")
_NO_COST = Obstacle(
    "too_little_data",
    "No effort has gone into its product's lines for a year, so no weekly cost can be assumed. "
    "Set `weekly_cost_days` in [maintenance].",
)
# A line with one of these has no forecast, yet may take any amount of work.
_UNSEEN = ("incomplete", "changed_habits")


def plan_lines(context: StepContext) -> None:
    """Writes `line_plans` and `line_plan_costs`, from the forecast of each line's effort, and the
    `weekly_line_backports` that they count with it."""
    tx = context.tx

    def read(source: str) -> tuple[SourceInputs, list[Row], list[Plan], MaintenanceSettings]:
        inputs = shared_source(context, source, LINE)
        lines = with_support(context, source, inputs.live_rows(tx.con, "advice/plan_context"))
        return inputs, shared_work(context, source)[0], lines, context.config.maintenance

    for source, (inputs, backports, lines, _) in changed_sources(tx, "plans", read, _TABLES):
        plans = _plans(context, source, inputs, lines)
        costs = [row for plan in plans for row in _cost_rows(plan)]
        scope = [{"source": source}]
        tx.replace(LINE_PLANS, [_stored(plan) for plan in plans], scope=scope)
        tx.replace(LINE_PLAN_COSTS, costs, scope=scope)
        tx.replace(WEEKLY_LINE_BACKPORTS, _backport_rows(inputs, backports), scope=scope)


def configured_rates(settings: MaintenanceSettings) -> Rates:
    return Rates(settings.effort_rate, settings.late_effort_rate, settings.weekly_cost_days)


def shared_work(context: StepContext, source: str) -> tuple[list[Row], Work]:
    """The source's weekly backports, and the work of its lines with them, once for a run."""
    inputs = shared_source(context, source, LINE)

    def read() -> tuple[list[Row], Work]:
        backports = read_backports(context.tx.con, context.config, source, inputs)
        return backports, work_of(inputs, backports)

    made_from = inputs.digest, context.tx.version(BUGS, BUG_CHANGES)
    return context.memo.get(("work", source), made_from=made_from, make=read)


def shared_past_plans(context: StepContext, source: str) -> PastPlans:
    """The source's replayed plans, once for a run's analysis and its backtest."""
    inputs = shared_source(context, source, LINE)
    _, work = shared_work(context, source)
    rates = configured_rates(context.config.maintenance)
    return context.memo.get(
        ("past plans", source),
        made_from=fingerprint(inputs, work.backports, rates),
        make=lambda: PastPlans(inputs.forecaster, plan_cases(work, rates)),
    )


def _plans(
    context: StepContext, source: str, inputs: SourceInputs, lines: list[Plan]
) -> list[Plan]:
    """A plan for each live line, or the reason why it has none."""
    if not lines:
        return []
    settings = context.config.maintenance
    rates = configured_rates(settings)
    blank = dict.fromkeys(LINE_PLANS.column_names)
    plans = {
        line["number"]: blank | line | asdict(rates.obstacle or obstacle_of(line)) for line in lines
    }
    given = settings.model_dump(exclude_defaults=True)
    assumed = ", ".join(key for key in _RATE_KEYS if key not in given) or None
    _, work = shared_work(context, source)

    def solve() -> list[tuple[int, Plan]]:
        past_plans = None if rates.obstacle else shared_past_plans(context, source)
        record = _record(past_plans)
        return [
            (number, found | record if "threshold_days_per_week" in found else found)
            for number, found in _solved(inputs, work, rates, past_plans)
        ]

    made_from = inputs, work.backports, rates
    for number, found in recalled(context.tx, source, "plans", made_from, solve):
        plan = plans[number]
        plan.update(found)
        if plan["threshold_days_per_week"] is None:
            continue
        plan.update(_under_promise(plan))
        plan["assumed"] = assumed
        plan["reason"] = plan_caveats(plan)
    unseen = {line["product"] for line in lines if line["status"] in _UNSEEN}
    _add_shares([plan for plan in plans.values() if plan["product"] not in unseen])
    return list(plans.values())


def _record(past_plans: PastPlans | None) -> Plan:
    record = past_plans.record() if past_plans else None
    columns: Plan = {"track_record": plan_record_words(record)}
    if record:
        columns["past_plans"] = record.plans
        columns["past_regret_weeks"] = record.mean_regret
        columns["past_miss_weeks"] = record.median_miss
    return columns


def _under_promise(plan: Plan) -> Plan:
    """What the line will take until its declared support ends, if the forecast reaches so far."""
    if not plan["is_promised"]:
        return {}
    weeks = math.ceil((plan["supported_until"] - plan["as_of"]).days / 7)
    if weeks > HORIZON_WEEKS:
        return {}
    effort = plan["weekly_effort"][:weeks]
    return {"promised_effort_days": sum(effort), "days_per_week_at_promise": effort[-1]}


def _add_shares(plans: list[Plan]) -> None:
    """Gives each line its share of the effort that is forecast for its product's live lines."""
    forecast = [plan for plan in plans if plan["expected_effort_days"] is not None]
    totals: dict[str, float] = defaultdict(float)
    for plan in forecast:
        totals[plan["product"]] += plan["expected_effort_days"]
    for plan in forecast:
        if total := totals[plan["product"]]:
            plan["effort_share"] = plan["expected_effort_days"] / total


def _solved(
    inputs: SourceInputs, work: Work, rates: Rates, past_plans: PastPlans | None
) -> Iterator[tuple[int, Plan]]:
    """The number of each line whose effort is forecast, and what follows from that forecast."""
    for origin, outlook in inputs.outlooks("effort_days").items():
        lines = outlook.totals.release
        chance = past_plans.chance_at(origin) if past_plans else USUAL_CHANCE
        backports = work.backports_lately(lines, origin)
        coming = expected_effort(outlook.cumulative.median, backports, chance)
        of_product = work.of_products(lines, origin)
        columns = {
            "effort_so_far_days": work.so_far(lines, origin),
            "recent_days_per_week": work.lately(lines, origin),
            "backport_days_per_week": backports,
            "product_days_per_week": of_product,
            "expected_effort_days": coming[:, :BREAK_EVEN_WEEKS].sum(axis=1),
        }
        for row, number in enumerate(lines.tolist()):
            seen = {name: values[row].item() for name, values in columns.items()}
            seen |= {"chance_of_living_on": chance, "weekly_effort": coming[row].tolist()}
            costs = rates.for_lines(of_product[[row]])
            if seen["effort_so_far_days"] == 0:
                yield number, asdict(_NO_EFFORT)
            elif rates.obstacle or costs.weekly_cost.item() == 0:
                yield number, seen | asdict(rates.obstacle or _NO_COST)
            else:
                seen["break_even_cost_days"] = rates.break_even_cost(coming[[row]]).item()
                yield number, seen | _cheapest(costs, coming[[row]], origin)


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
        "cost_of_ending": costs.of_ending(effort)[0].tolist(),
    }


def _stored(plan: Plan) -> Plan:
    row = {name: plan[name] for name in LINE_PLANS.column_names}
    return row | {"summary": plan_summary(plan)}


def _backport_rows(inputs: SourceInputs, backports: list[Row]) -> list[Row]:
    lines = inputs.subjects.to_pylist()
    rows = (lines[week["number"]] | week for week in backports)
    return [{name: row[name] for name in WEEKLY_LINE_BACKPORTS.column_names} for row in rows]


def _cost_rows(plan: Plan) -> Iterator[Plan]:
    line = {name: plan[name] for name in ("source", "product", "line", "as_of", "effort_basis")}
    for weeks, cost in enumerate(plan.get("cost_of_ending", [])):
        yield line | {
            "weeks_ahead": weeks,
            "ends_on": plan["as_of"] + timedelta(weeks=weeks),
            "effort_days": plan["weekly_effort"][weeks - 1] if weeks else None,
            "cost_days": cost,
        }
