"""Faultcast's forecasts, and their replay on the past."""

from faultcast.warehouse.schema import (
    ORIGIN_BASIS,
    REASON,
    RELEASE_COLUMNS,
    RELEASE_KEY,
    SOURCE,
    WEEK_START,
    Column,
    Table,
    history_of,
)
from faultcast.warehouse.tables.series import LINE_COLUMNS, LINE_KEY

AS_OF = Column("as_of", "DATE", "The origin, a Monday: only the weeks before it were seen.")
IS_CALIBRATED = Column(
    "is_calibrated",
    "BOOLEAN",
    "False where the source has too little past to learn from: the intervals are other trackers'.",
)
_HORIZON = Column("horizon_weeks", "INTEGER", "Weeks from the origin that are summed: 4, 13 or 26.")
_METHOD = Column(
    "method",
    "VARCHAR",
    "`faultcast` (on what the tracker showed at the origin), or one of these, all on today's "
    "labels: `faultcast_hindsight`, `recent_rate` (the last 8 weeks carried on), "
    "`damped_smoothing`, `product_share`, a growth model, or `best_curve` (the likeliest of "
    "`exponential`, `delayed_s` and `log_poisson`).",
)
_VERSION = Column(
    "forecaster_version",
    "VARCHAR",
    "The forecaster that made the row: its method's number and a hash of what it has learnt. "
    "Null for the first forecaster, and for a baseline.",
)
_SERIES = Column("series", "VARCHAR", "`faults`, `severe_faults` or `effort_days`: the unit.")
_KEY = (*RELEASE_KEY, "as_of", "horizon_weeks")
_EFFORT_BASIS = Column("effort_basis", "VARCHAR", "For effort: `logged` or `assumed`.")


def _band(what: str, name: str = "{}", levels: tuple[int, ...] = (50, 80, 95)) -> list[Column]:
    ends = [
        Column(name.format(f"{end}_{level}"), "DOUBLE", f"The {end} end of its {level} % interval.")
        for level in levels
        for end in ("lower", "upper")
    ]
    return [Column(name.format("median"), "DOUBLE", f"Median forecast of {what}."), *ends]


def _total(what: str, column: str = "{}") -> list[Column]:
    return [
        AS_OF,
        _HORIZON,
        *_band(f"the {what} within the horizon", column),
        IS_CALIBRATED,
        Column("past_cases", "INTEGER", "Past forecasts with a known outcome that it rests on."),
        Column("status", "VARCHAR", "`ok`, or what stands in the way of a forecast."),
        REASON,
        ORIGIN_BASIS,
        _VERSION,
    ]


_WEEK_OF_PATH = (
    _SERIES,
    AS_OF,
    WEEK_START,
    Column("weeks_ahead", "INTEGER", "1 is the week that starts on `as_of`."),
    *_band("the week alone, as its step of `cumulative_median`"),
    *_band("the sum from `as_of` to the week's end", "cumulative_{}"),
    _EFFORT_BASIS,
    _VERSION,
)
_RATE = (
    AS_OF,
    WEEK_START,
    *_band(
        "the weekly faults over the four weeks before `week_start`; at `as_of`, as observed",
        "{}_per_week",
        (80,),
    ),
    _VERSION,
)


def _forecasts(name: str, what: str, column: str = "{}", *more: Column) -> Table:
    return Table(
        name,
        f"One row per live release, origin and horizon: its {what}. Earlier origins are kept.",
        _KEY,
        (*RELEASE_COLUMNS, *_total(what, column), *more),
    )


FORECASTS = _forecasts("forecasts", "faults")
SEVERE_FORECASTS = _forecasts("severe_forecasts", "severe faults")
EFFORT_FORECASTS = _forecasts("effort_forecasts", "days of effort", "{}_days", _EFFORT_BASIS)

FORECAST_WEEKS = Table(
    "forecast_weeks",
    "One row per live release, series and week of the next 26: the path of its latest forecast.",
    (*RELEASE_KEY, "series", "week_start"),
    (*RELEASE_COLUMNS, *_WEEK_OF_PATH),
)

FORECAST_RATES = Table(
    "forecast_rates",
    "One row per live release and Monday of the coming year: the fault rate that is held against "
    "the threshold.",
    (*RELEASE_KEY, "week_start"),
    (*RELEASE_COLUMNS, *_RATE),
)

LINE_FORECASTS = Table(
    "line_forecasts",
    "One row per live line, series, origin and horizon. Earlier origins are kept. Where a line has "
    "no resolved times, its effort is the reporters' alone.",
    (*LINE_KEY, "series", "as_of", "horizon_weeks"),
    (*LINE_COLUMNS, _SERIES, *_total("series' sum"), _EFFORT_BASIS),
)

FORECASTS_HISTORY = history_of(FORECASTS)
SEVERE_FORECASTS_HISTORY = history_of(SEVERE_FORECASTS)
EFFORT_FORECASTS_HISTORY = history_of(EFFORT_FORECASTS)
LINE_FORECASTS_HISTORY = history_of(LINE_FORECASTS)

LINE_FORECAST_WEEKS = Table(
    "line_forecast_weeks",
    "One row per live line, series and week of the next 52: the path of its latest forecast.",
    (*LINE_KEY, "series", "week_start"),
    (*LINE_COLUMNS, *_WEEK_OF_PATH),
)

LINE_FORECAST_RATES = Table(
    "line_forecast_rates",
    "One row per live line and Monday of the coming year: the fault rate that is held against the "
    "threshold.",
    (*LINE_KEY, "week_start"),
    (*LINE_COLUMNS, *_RATE),
)

SURPRISES = Table(
    "surprises",
    "One row per release and week, of its last four, whose faults fell outside the 95 % interval "
    "that was forecast at the week's start.",
    (*RELEASE_KEY, "week_start"),
    (
        *RELEASE_COLUMNS,
        WEEK_START,
        Column("direction", "VARCHAR", "`above` or `below`."),
        Column("faults", "INTEGER", "Faults opened in the week."),
        *_band("the week's faults", levels=(95,)),
        _VERSION,
    ),
)

BACKTESTS = Table(
    "backtests",
    "One row per release, past origin, horizon and method: the forecast beside what came.",
    (*_KEY, "method"),
    (
        *RELEASE_COLUMNS,
        AS_OF,
        _HORIZON,
        _METHOD,
        *_band("the faults within the horizon"),
        Column("actual", "INTEGER", "The faults that were opened within the horizon."),
        Column("is_calibrated", "BOOLEAN", "As in `forecasts`; null for the baselines."),
        Column("status", "VARCHAR", "`ok`, or `no_curve` where a level rate stands in for one."),
        REASON,
        _VERSION,
    ),
)

BACKTEST_SCORES = Table(
    "backtest_scores",
    "The scorecard. One row per source, horizon and method.",
    ("source", "horizon_weeks", "method"),
    (
        SOURCE,
        _HORIZON,
        _METHOD,
        Column("cases", "INTEGER", "Releases and origins that were replayed."),
        Column("error", "DOUBLE", "Mean of |ln(1 + median) − ln(1 + actual)|: lower is better."),
        Column("error_ratio", "DOUBLE", "`error` over that of `best_curve`."),
        Column(
            "interval_score",
            "DOUBLE",
            "Mean width of the 80 % interval plus ten times its miss, in ln(1 + faults): lower is "
            "better.",
        ),
        *(
            Column(f"coverage_{level}", "DOUBLE", f"Share of outcomes in the {level} % interval.")
            for level in (50, 80, 95)
        ),
    ),
)
