"""How long to maintain each line, and how such plans fared in the past."""

from faultcast.warehouse.schema import REASON, Column, Table, history_of
from faultcast.warehouse.tables.forecasts import AS_OF
from faultcast.warehouse.tables.series import EFFORT_BASIS, LINE_COLUMNS, LINE_KEY

PLAN_STATUSES = (
    "`ok` (there is a date), `below_threshold` (no further week pays for itself), "
    "`beyond_horizon` (maintain it for the whole of the coming year at least), or why there is no "
    "plan."
)
MAINTAIN_UNTIL = Column(
    "maintain_until",
    "DATE",
    "The cheapest Monday on which to end maintenance: `as_of` if its effort is below the "
    "threshold already, and null if that Monday is over a year away or there is no plan.",
)
EFFORT_SHARE = Column(
    "effort_share",
    "DOUBLE",
    "Its expected effort in the next 26 weeks over that of all its product's live lines, from 0 "
    "to 1; null if its own, or a part of theirs, is unknown.",
)

LINE_PLANS = Table(
    "line_plans",
    "One row per live line: what it will take, and until when maintaining it pays on effort alone.",
    LINE_KEY,
    (
        *LINE_COLUMNS,
        AS_OF,
        Column("summary", "VARCHAR", "The plan in plain words, with its costs."),
        Column("track_record", "VARCHAR", "How the source's past plans fared, in words."),
        Column("status", "VARCHAR", PLAN_STATUSES),
        REASON,
        MAINTAIN_UNTIL,
        Column("maintain_weeks", "INTEGER", "Weeks from `as_of` to `maintain_until`."),
        Column(
            "until_if_cost_halved",
            "DATE",
            "`maintain_until` at half the weekly cost; null if over a year away.",
        ),
        Column("until_if_cost_doubled", "DATE", "The same at twice the weekly cost."),
        Column(
            "threshold_days_per_week",
            "DOUBLE",
            "A week of maintenance pays for itself while the line takes more effort than this.",
        ),
        Column("recent_days_per_week", "DOUBLE", "Its average effort in the last 13 weeks."),
        Column("effort_so_far_days", "DOUBLE", "All its effort before `as_of`."),
        Column("chance_of_living_on", "DOUBLE", "The chance that the plan gives to it not fading."),
        Column("weekly_cost_days", "DOUBLE", "What a week of maintenance costs (e2)."),
        Column("effort_rate", "DOUBLE", "What a day's work costs during maintenance (e1)."),
        Column("late_effort_rate", "DOUBLE", "What a day's work costs after it has ended (e3)."),
        Column("assumed", "VARCHAR", "Those of these three that are defaults, with commas."),
        EFFORT_BASIS,
        Column(
            "has_resolved_times", "BOOLEAN", "If false, assumed effort is the reporters' alone."
        ),
        Column("past_plans", "INTEGER", "The source's past plans whose next 52 weeks are known."),
        Column("past_regret_weeks", "DOUBLE", "Their mean regret, as in `plan_backtests`."),
        Column(
            "past_miss_weeks",
            "DOUBLE",
            "Of those that named a date, the median distance from the best week in hindsight.",
        ),
        Column("paper_release", "VARCHAR", "The line's release with the most faults."),
        Column(
            "paper_status",
            "VARCHAR",
            "Of the paper's plan for that release, under its CPI constraint: see "
            "`maintenance_plans`. It is `ok` if any model's is.",
        ),
        Column("paper_maintain_until", "DATE", "The date of the paper's plan."),
        Column("expected_effort_days", "DOUBLE", "Its next 26 weeks' effort, backports included."),
        EFFORT_SHARE,
        Column(
            "break_even_cost_days",
            "DOUBLE",
            "The weekly cost below which maintaining it for the next 26 weeks pays.",
        ),
        Column("backport_days_per_week", "DOUBLE", "Backports' part of `recent_days_per_week`."),
        Column(
            "product_days_per_week",
            "DOUBLE",
            "The weekly effort of all its product's lines in the last 52 weeks, without backports. "
            "The default threshold is a twentieth of it.",
        ),
        Column(
            "promised_effort_days",
            "DOUBLE",
            "Its expected effort until its declared support ends; null unless that is in the "
            "coming year.",
        ),
        Column("days_per_week_at_promise", "DOUBLE", "Its expected effort in that last week."),
    ),
)

LINE_PLANS_HISTORY = history_of(LINE_PLANS)

LINE_PLAN_COSTS = Table(
    "line_plan_costs",
    "One row per planned line and coming week: the cost of ending maintenance then.",
    (*LINE_KEY, "weeks_ahead"),
    (
        *LINE_COLUMNS,
        AS_OF,
        Column("weeks_ahead", "INTEGER", "Weeks of further maintenance, from 0 to 52."),
        Column("ends_on", "DATE", "The Monday on which maintenance would end."),
        Column(
            "effort_days",
            "DOUBLE",
            "Expected effort in the week before that Monday. It allows for the line living on.",
        ),
        Column("cost_days", "DOUBLE", "Forecast cost of the coming year, in days of effort."),
        EFFORT_BASIS,
    ),
)

WEEKLY_LINE_BACKPORTS = Table(
    "weekly_line_backports",
    "One row per line and week in which it shared fixes with another line, for faults that are not "
    "its own. Plans add this effort to that of `weekly_line_effort`.",
    (*LINE_KEY, "week_start"),
    (
        *LINE_COLUMNS,
        Column("week_start", "DATE", "The Monday of the week."),
        Column("fixes", "INTEGER", "The fixes that it got."),
        Column("effort_days", "DOUBLE", "The effort that they count as."),
        EFFORT_BASIS,
    ),
)

PLAN_BACKTESTS = Table(
    "plan_backtests",
    "One row per line, past origin and method: a plan, priced with the effort that really came.",
    (*LINE_KEY, "as_of", "method"),
    (
        *LINE_COLUMNS,
        AS_OF,
        Column(
            "method",
            "VARCHAR",
            "`faultcast`, `best_curve` (the likeliest of the papers' three curves, fitted to the "
            "effort), `keep_a_year`, `stop_now`, or `recent_rate` (the last 13 weeks carried on).",
        ),
        Column("chosen_weeks", "INTEGER", "The weeks of maintenance that it chose, from 0 to 52."),
        Column("best_weeks", "INTEGER", "The cheapest choice in hindsight."),
        Column(
            "regret_weeks",
            "DOUBLE",
            "The cost of its choice less that of the best, over the cost of a week of maintenance.",
        ),
        EFFORT_BASIS,
    ),
)
