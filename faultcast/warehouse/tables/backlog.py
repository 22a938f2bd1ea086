"""What is open, where that is heading, and the replay of such forecasts on the past."""

from faultcast.warehouse.schema import (
    PRODUCT,
    REASON,
    RELEASE_COLUMNS,
    RELEASE_KEY,
    SOURCE,
    WEEK_START,
    Column,
    Table,
    history_of,
)

_LINE_OR_PRODUCT = Column("line", "VARCHAR", "The release line; null for the whole product.")
_AS_OF = Column("as_of", "DATE", "The origin, a Monday: only what happened before it was seen.")
_HORIZON = Column("horizon_weeks", "INTEGER", "Weeks from the origin: 4, 13 or 26.")
_MEASURE = Column(
    "measure",
    "VARCHAR",
    "`cleared`: of the faults open at the origin, those resolved within the horizon. `open`: the "
    "faults open at its end, new ones included.",
)
_METHOD = Column(
    "method",
    "VARCHAR",
    "`faultcast`; for `cleared`, `same_share` (the share that cleared in the last such span) and "
    "`burn_down` (as many as were resolved in it); for `open`, `unchanged`.",
)
_OPEN_AT_ORIGIN = Column("open_at_origin", "INTEGER", "Faults that were open at the origin.")
_BAND = (
    Column("median", "DOUBLE", "Median forecast of the measure, in faults."),
    Column("lower_80", "DOUBLE", "The lower end of its 80 % interval."),
    Column("upper_80", "DOUBLE", "The upper end of its 80 % interval."),
)
SEVERE_BUGS = Column(
    "severe_bugs", "VARCHAR[]", "The keys or ids of its open severe faults, the oldest first."
)
OPEN_BY_SEVERITY = (
    Column(
        "open_severe_faults",
        "INTEGER",
        "Those of them that are known to be severe; null if none has a known severity.",
    ),
    Column("open_unrated_faults", "INTEGER", "Those of them whose severity is not known."),
)
_OPEN_COUNTS = (
    Column(
        "open_faults",
        "INTEGER",
        "Bugs of a fault's type that are open at the last known moment, or on the day of "
        "`--as-of`. Null where that cannot be told.",
    ),
    *OPEN_BY_SEVERITY,
)

RELEASE_BACKLOGS = Table(
    "release_backlogs",
    "One row per release: what is open in it. Lines and products have their sums in `backlogs`.",
    RELEASE_KEY,
    (
        *RELEASE_COLUMNS,
        Column("line", "VARCHAR", "The release's line; null if it is in none."),
        *_OPEN_COUNTS,
        Column("status", "VARCHAR", "`ok`, or why there is no count."),
        REASON,
    ),
)

BACKLOGS = Table(
    "backlogs",
    "One row per product and per line: what is open, and where that is heading.",
    ("source", "product", "line"),
    (
        SOURCE,
        PRODUCT,
        _LINE_OR_PRODUCT,
        _AS_OF,
        *_OPEN_COUNTS,
        Column("expected_open", "DOUBLE", "Median forecast of the faults open in 13 weeks."),
        Column("lower_80", "DOUBLE", "The lower end of its 80 % interval."),
        Column("upper_80", "DOUBLE", "The upper end of its 80 % interval."),
        Column("expected_cleared", "DOUBLE", "Median forecast of `cleared` in 13 weeks."),
        Column(
            "trend",
            "VARCHAR",
            "`growing` or `shrinking` where the next 13 weeks are likely to bring that, `steady` "
            "where neither is, `clear` if nothing is open. Null without a forecast, or where the "
            "count has moved far since `as_of`.",
        ),
        Column(
            "clear_on",
            "DATE",
            "The Monday by which nothing is likely to be open, new faults included. Null unless "
            "that is in sight within 26 weeks.",
        ),
        Column(
            "status",
            "VARCHAR",
            "`ok`, or why there is no forecast: `no_resolved_times`, `too_little_data`, "
            "`not_live`, `incomplete`, or `changed_habits`, under which the counts are too low.",
        ),
        REASON,
        Column("summary", "VARCHAR", "All this in one or two sentences."),
        Column("track_record", "VARCHAR", "How right such forecasts have been in this source."),
    ),
)

WEEKLY_BACKLOGS = Table(
    "weekly_backlogs",
    "One row per product or line that has a forecast, and Monday of the year up to its origin.",
    ("source", "product", "line", "week_start"),
    (
        SOURCE,
        PRODUCT,
        _LINE_OR_PRODUCT,
        WEEK_START,
        Column("open_faults", "INTEGER", "Faults that were open as the week began."),
    ),
)

BACKLOG_FORECASTS = Table(
    "backlog_forecasts",
    "One row per product or live line, horizon and measure: its latest forecast.",
    ("source", "product", "line", "as_of", "horizon_weeks", "measure"),
    (
        SOURCE,
        PRODUCT,
        _LINE_OR_PRODUCT,
        _AS_OF,
        _HORIZON,
        _MEASURE,
        *_BAND,
        _OPEN_AT_ORIGIN,
        Column("status", "VARCHAR", "As in `backlogs`."),
        REASON,
    ),
)

BACKLOG_FORECASTS_HISTORY = history_of(BACKLOG_FORECASTS)

_REPLAYED = (
    _AS_OF,
    _HORIZON,
    _MEASURE,
    _METHOD,
    *_BAND,
    Column("actual", "INTEGER", "The measure as it turned out."),
    _OPEN_AT_ORIGIN,
)

BACKLOG_BACKTESTS = Table(
    "backlog_backtests",
    "One row per product, past origin, horizon, measure and method: the forecast beside what "
    "came. The baselines have no interval.",
    ("source", "product", "as_of", "horizon_weeks", "measure", "method"),
    (SOURCE, PRODUCT, *_REPLAYED),
)

LINE_BACKLOG_BACKTESTS = Table(
    "line_backlog_backtests",
    "As `backlog_backtests`, for each line.",
    ("source", "product", "line", "as_of", "horizon_weeks", "measure", "method"),
    (SOURCE, PRODUCT, Column("line", "VARCHAR", "The release line."), *_REPLAYED),
)

BACKLOG_SCORES = Table(
    "backlog_scores",
    "The backlog's scorecard. One row per source, unit, horizon, measure and method.",
    ("source", "unit", "horizon_weeks", "measure", "method"),
    (
        SOURCE,
        Column("unit", "VARCHAR", "What was forecast: `product` or `line`."),
        _HORIZON,
        _MEASURE,
        _METHOD,
        Column("cases", "INTEGER", "Forecasts that were replayed."),
        Column("error", "DOUBLE", "Mean of |ln(1 + median) − ln(1 + actual)|: lower is better."),
        Column("error_ratio", "DOUBLE", "`error` over that of `same_share`, or of `unchanged`."),
        Column("coverage_80", "DOUBLE", "Share of outcomes in the 80 % interval."),
    ),
)
