"""The faults of a whole product: its forecast, the replay of that on the past, and its verdict."""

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
from faultcast.warehouse.tables.forecasts import AS_OF, IS_CALIBRATED

_KEY = ("source", "product")
_HORIZON = Column("horizon_weeks", "INTEGER", "Weeks from the origin that are summed: 4, 13 or 26.")
_METHOD = Column(
    "method",
    "VARCHAR",
    "`faultcast`, `recent_rate` (the last 13 weeks carried forward) or `fading_average` (in which "
    "a week counts for half after 8). All see what the tracker showed at the origin.",
)
_STATUS = Column(
    "status",
    "VARCHAR",
    "`ok`, or why there is no forecast: `too_little_data`, `not_live`, `not_followed`, "
    "`incomplete`, `changed_habits` or `missing_weeks`.",
)
_RANGE = (
    Column("lower_80", "DOUBLE", "The lower end of its 80 % interval."),
    Column("upper_80", "DOUBLE", "The upper end of its 80 % interval."),
)
_BAND = (Column("median", "DOUBLE", "Median forecast of the faults within the horizon."), *_RANGE)

PRODUCT_FORECASTS = Table(
    "product_forecasts",
    "One row per product and horizon: the latest forecast of all its faults, whether or not they "
    "name a version.",
    (*_KEY, "as_of", "horizon_weeks"),
    (SOURCE, PRODUCT, AS_OF, _HORIZON, *_BAND, _STATUS, REASON),
)

PRODUCT_FORECASTS_HISTORY = history_of(PRODUCT_FORECASTS)

PRODUCT_FORECAST_RATES = Table(
    "product_forecast_rates",
    "One row per product with a forecast, and Monday of the coming year: the fault rate that is "
    "held against a threshold.",
    (*_KEY, "week_start"),
    (
        SOURCE,
        PRODUCT,
        AS_OF,
        WEEK_START,
        Column(
            "median_per_week",
            "DOUBLE",
            "Median forecast of the weekly faults over the four weeks before `week_start`; at "
            "`as_of`, as observed.",
        ),
        *(Column(f"{end.name}_per_week", end.type, end.description) for end in _RANGE),
    ),
)

PRODUCT_BACKTESTS = Table(
    "product_backtests",
    "One row per product, past origin, horizon and method: the forecast beside what came. The "
    "baselines have no interval.",
    (*_KEY, "as_of", "horizon_weeks", "method"),
    (
        SOURCE,
        PRODUCT,
        AS_OF,
        _HORIZON,
        _METHOD,
        *_BAND,
        Column("actual", "INTEGER", "The faults that were opened within the horizon."),
    ),
)

PRODUCT_SCORES = Table(
    "product_scores",
    "The scorecard of whole products. One row per source, horizon and method.",
    ("source", "horizon_weeks", "method"),
    (
        SOURCE,
        _HORIZON,
        _METHOD,
        Column("cases", "INTEGER", "Products and origins that were replayed."),
        Column("error", "DOUBLE", "Mean of |ln(1 + median) − ln(1 + actual)|: lower is better."),
        Column("error_ratio", "DOUBLE", "`error` over that of `recent_rate`."),
        Column("coverage_80", "DOUBLE", "Share of outcomes in the 80 % interval."),
    ),
)

PRODUCT_VERDICTS = Table(
    "product_verdicts",
    "One row per product: the faults to expect and those that are open, whether or not they name "
    "a version.",
    _KEY,
    (
        SOURCE,
        PRODUCT,
        AS_OF,
        Column("summary", "VARCHAR", "The verdict in plain words."),
        Column(
            "findings", "JSON", "The sentences of `summary` by topic: `faults`, `surprise`, `open`."
        ),
        Column("track_record", "VARCHAR", "How this product's 26-week forecasts fared, in words."),
        _STATUS,
        REASON,
        Column(
            "faults_per_week",
            "DOUBLE",
            "The average of the last four whole weeks; null if one is missing.",
        ),
        Column(
            "trend",
            "VARCHAR",
            "`rising`, `falling`, `level` or `quiet`, as in `verdicts`, but allowing for New Year.",
        ),
        Column("expected_faults", "DOUBLE", "Median forecast of the faults in the next 26 weeks."),
        *_RANGE,
        IS_CALIBRATED,
        Column(
            "surprise",
            "VARCHAR",
            "`above` or `below`, if the last whole week fell outside the 95 % interval that was "
            "forecast at its start. Null if it did not, or if `last_week_faults` is null.",
        ),
        Column(
            "last_week_faults",
            "INTEGER",
            "The faults of the last whole week; null if it had no forecast to be held against.",
        ),
        Column("last_week_lower_95", "DOUBLE", "The lower end of that week's 95 % interval."),
        Column("last_week_upper_95", "DOUBLE", "The upper end of that week's 95 % interval."),
        Column("past_forecasts", "INTEGER", "This product's replayed 26-week forecasts."),
        Column("past_error_factor", "DOUBLE", "The factor by which they missed, on average."),
        Column("past_coverage_80", "DOUBLE", "The share of outcomes inside their 80 % intervals."),
        Column("open_faults", "INTEGER", "Its faults that are open; null where that is unknown."),
        *OPEN_BY_SEVERITY,
        SEVERE_BUGS,
        Column("is_simulated", "BOOLEAN", "Whether its source is marked as simulated."),
    ),
)

PRODUCT_VERDICTS_HISTORY = history_of(PRODUCT_VERDICTS)
