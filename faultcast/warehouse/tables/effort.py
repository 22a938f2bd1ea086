"""Earned value, and the curves behind the papers' plans."""

from faultcast.warehouse.schema import (
    REASON,
    RELEASE_COLUMNS,
    RELEASE_KEY,
    WEEK,
    WEEK_START,
    Column,
    Table,
)
from faultcast.warehouse.tables.results import EFFORT_BASIS, MODEL, PROBLEM, STATUS

REPORTED_PERCENTS = (50, 70, 90, 99)

_AGE = Column("week", "DOUBLE", "Weeks from the release's start.")
_PATH = Column("path", "INTEGER", "Number of the simulated path, from 1.")
_EARNED_VALUE = (
    Column("remaining_reporter_days", "DOUBLE", "Reporter effort still to come, R_r."),
    Column("remaining_total_days", "DOUBLE", "Reporter and assignee effort still to come, R_ra."),
    Column("cv", "DOUBLE", "The paper's cost variance, R_r − R_ra, in days."),
    Column("cpi", "DOUBLE", "The paper's cost performance index, R_r / R_ra."),
    Column("etc", "DOUBLE", "The paper's estimate to completion, (BAC − R_r) / CPI, in days."),
    Column("eac", "DOUBLE", "The paper's estimate at completion, R_ra + ETC, in days."),
)

EVM_METRICS = Table(
    "evm_metrics",
    "One row per release, model and week: earned value on expected remaining effort, at the week's "
    "end. The budget is assumed. Without a result there is one row, with no week.",
    (*RELEASE_KEY, "model", "week"),
    (
        *RELEASE_COLUMNS,
        MODEL,
        WEEK,
        WEEK_START,
        STATUS,
        REASON,
        *_EARNED_VALUE,
        Column("cumulative_ev_days", "DOUBLE", "Expected reporter effort so far, if positive."),
        Column("cumulative_ac_days", "DOUBLE", "Expected total effort so far, if positive."),
        Column("textbook_cpi", "DOUBLE", "`cumulative_ev_days` over `cumulative_ac_days`."),
        EFFORT_BASIS,
    ),
)

EVM_PATHS = Table(
    "evm_paths",
    "One row per release, model, simulated path and charted week: `evm_metrics` with seeded noise.",
    (*RELEASE_KEY, "model", "path", "week"),
    (
        *RELEASE_COLUMNS,
        MODEL,
        _PATH,
        WEEK,
        *_EARNED_VALUE,
        EFFORT_BASIS,
    ),
)

SAMPLE_PATHS = Table(
    "sample_paths",
    "One row per release, effort SDE model, quantity, simulated path and charted week: a course "
    "that the quantity might take, with seeded noise.",
    (*RELEASE_KEY, "model", "quantity", "path", "week"),
    (
        *RELEASE_COLUMNS,
        MODEL,
        Column(
            "quantity",
            "VARCHAR",
            "`remaining_faults` of `reliability_measures`, or maintenance's `cost_days` of "
            "`cost_curves`.",
        ),
        _PATH,
        _AGE,
        Column("value", "DOUBLE", "The quantity on this path."),
        EFFORT_BASIS,
    ),
)

COST_CURVES = Table(
    "cost_curves",
    "One row per plan of `maintenance_plans` and charted week, the plan's own weeks among them.",
    (*RELEASE_KEY, "problem", "model", "week"),
    (
        *RELEASE_COLUMNS,
        PROBLEM,
        MODEL,
        _AGE,
        Column("cost_days", "DOUBLE", "Expected effort; null throughout if it turns negative."),
        Column("excess_cost_days", "DOUBLE", "Effort above that of the cheapest week charted."),
        Column("cpi", "DOUBLE", "Maintenance: the paper's cost performance index."),
        Column("is_feasible", "BOOLEAN", "Whether CPI is 1 or more; always true for an upgrade."),
        EFFORT_BASIS,
    ),
)

TRANSITION_PROBABILITIES = Table(
    "transition_probabilities",
    "One row per release, SDE model of its faults and charted week.",
    (*RELEASE_KEY, "model", "week"),
    (
        *RELEASE_COLUMNS,
        MODEL,
        WEEK,
        *(
            Column(
                f"probability_{percent}",
                "DOUBLE",
                f"That {percent} % of the model's total faults are reported by the week's end.",
            )
            for percent in REPORTED_PERCENTS
        ),
    ),
)

FAULT_MILESTONES = Table(
    "fault_milestones",
    "One row per release, effort SDE model of its faults and share of them: the check on a plan.",
    (*RELEASE_KEY, "model", "percent"),
    (
        *RELEASE_COLUMNS,
        MODEL,
        Column("percent", "INTEGER", "50, 70, 90 or 99 % of the model's total faults."),
        Column("faults", "DOUBLE", "That share, as a number of faults."),
        Column(
            "reported_by_week",
            "DOUBLE",
            "By when they are reported with probability 0.95; null if past the horizon.",
        ),
        Column("reported_by", "DATE", "The same as a day."),
        Column(
            "probability_at_optimum",
            "DOUBLE",
            "That they are reported by the model's optimal maintenance time, if it has one.",
        ),
    ),
)
