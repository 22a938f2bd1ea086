"""What is planned for each target, how much of it will get done, and the replay of that."""

from faultcast.warehouse.schema import (
    PRODUCT,
    REASON,
    SOURCE,
    WEEK_START,
    Column,
    Table,
    history_of,
)
from faultcast.warehouse.tables.backlog import OPEN_BY_SEVERITY, SEVERE_BUGS

_KEY = ("source", "product", "target")
_TARGET = (SOURCE, PRODUCT, Column("target", "VARCHAR", "Its name in the tracker."))
_AS_OF = Column("as_of", "DATE", "The origin, a Monday: a forecast sees only what came before it.")
_HORIZON = Column("horizon_weeks", "INTEGER", "Weeks from the origin.")
_METHOD = Column(
    "method",
    "VARCHAR",
    "`faultcast`, or `burn_down`: the last four weeks' closings in the target, carried forward.",
)
_FORECAST = (
    Column("open_at_origin", "INTEGER", "Items that were open in the target at the origin."),
    Column(
        "median",
        "DOUBLE",
        "Median forecast of those of them that are closed within the horizon, in whichever target.",
    ),
    Column("lower_80", "DOUBLE", "The lower end of its 80 % interval."),
    Column("upper_80", "DOUBLE", "The upper end of its 80 % interval."),
)
_LATELY = "in the last 28 days; null where the history does not reach that far."

TARGETS = Table(
    "targets",
    "One row per milestone, fix version or sprint that has open items.",
    _KEY,
    (
        *_TARGET,
        _AS_OF,
        Column(
            "stage",
            "VARCHAR",
            "`coming`, `left_over` (its release has shipped), or `idle` (nothing was added or "
            "closed in 13 weeks, and no due date lies ahead).",
        ),
        Column("place", "INTEGER", "From 1: the coming first, the soonest due, then the busiest."),
        Column("due_on", "DATE", "When it is due. Null under `--as-of`: only today's is known."),
        Column("released_on", "DATE", "When its release shipped, where that is known."),
        Column(
            "open_items",
            "INTEGER",
            "Items of any type that are open at the last known moment, or on the day of `--as-of`.",
        ),
        Column("open_faults", "INTEGER", "Those of them that are of a fault's type."),
        *OPEN_BY_SEVERITY,
        SEVERE_BUGS,
        Column("added_4_weeks", "INTEGER", f"Items that came into it or were reopened {_LATELY}"),
        Column("closed_4_weeks", "INTEGER", f"Items that were closed in it {_LATELY}"),
        Column("moved_out_4_weeks", "INTEGER", f"Items that left it while open {_LATELY}"),
        Column(
            "status",
            "VARCHAR",
            "`ok`, or why there is no forecast: `no_history`, `too_little_data`, `not_live`, "
            "`left_over` or `incomplete`.",
        ),
        REASON,
        Column(
            "is_like_tested",
            "BOOLEAN",
            "Whether it is like the targets on which forecasts were tested; null without one.",
        ),
        Column("doubt", "VARCHAR", "Why the counts may be too low; null if nothing suggests so."),
        Column("findings", "JSON", "The sentences of `summary`, by topic."),
        Column("summary", "VARCHAR", "All this in words."),
        Column("track_record", "VARCHAR", "How right such forecasts have been in this source."),
    ),
)

TARGETS_HISTORY = history_of(TARGETS)

TARGET_FORECASTS = Table(
    "target_forecasts",
    "One row per target that has a forecast, and horizon: 4 weeks, 13, and those to its due date.",
    (*_KEY, "as_of", "horizon_weeks"),
    (
        *_TARGET,
        _AS_OF,
        _HORIZON,
        Column("is_due", "BOOLEAN", "Whether the horizon ends at `due_on`, to the nearest week."),
        *_FORECAST,
    ),
)

TARGET_FORECASTS_HISTORY = history_of(TARGET_FORECASTS)

WEEKLY_TARGETS = Table(
    "weekly_targets",
    "One row per target in `targets` that has a history, and Monday: each item that has been open "
    "in it counts once, by where it then stood.",
    (*_KEY, "week_start"),
    (
        *_TARGET,
        WEEK_START,
        Column("open_items", "INTEGER", "Items that were open in it as the week began."),
        Column("closed", "INTEGER", "Items that had been closed in it by then."),
        Column("moved_out", "INTEGER", "Items that had left it while open by then."),
    ),
)

TARGET_BACKTESTS = Table(
    "target_backtests",
    "One row per target, past Monday, horizon and method: the forecast beside what came. The "
    "baseline has no interval.",
    (*_KEY, "as_of", "horizon_weeks", "method"),
    (
        *_TARGET,
        _AS_OF,
        _HORIZON,
        _METHOD,
        *_FORECAST,
        Column("actual", "INTEGER", "Those of them that were closed within the horizon."),
    ),
)

TARGET_SCORES = Table(
    "target_scores",
    "The targets' scorecard. One row per source, horizon and method.",
    ("source", "horizon_weeks", "method"),
    (
        SOURCE,
        _HORIZON,
        _METHOD,
        Column("cases", "INTEGER", "Targets and origins that were replayed."),
        Column("error", "DOUBLE", "Mean of |ln(1 + median) − ln(1 + actual)|: lower is better."),
        Column("error_ratio", "DOUBLE", "`error` over that of `burn_down`."),
        Column("coverage_80", "DOUBLE", "Share of outcomes in the 80 % interval."),
    ),
)
