"""Where new faults will land, and the replay of such forecasts on the past."""

from faultcast.warehouse.schema import COMPONENT, PRODUCT, SOURCE, Column, Table, history_of
from faultcast.warehouse.tables.forecasts import AS_OF

_LINE = Column("line", "VARCHAR", "The release line.")
_HORIZON = Column("horizon_weeks", "INTEGER", "Weeks from the origin that are summed: 4, 13 or 26.")
_METHOD = Column(
    "method", "VARCHAR", "`faultcast`, or `recent_rate`: the last 13 weeks carried forward."
)
_BAND = (
    Column("median", "DOUBLE", "Median forecast of the component's faults within the horizon."),
    Column("lower_80", "DOUBLE", "The lower end of its 80 % interval."),
    Column("upper_80", "DOUBLE", "The upper end of its 80 % interval."),
)
_FORECAST = (
    COMPONENT,
    AS_OF,
    _HORIZON,
    *_BAND,
    Column("share", "DOUBLE", "The share of the new faults that it is expected to get."),
    Column(
        "recent_faults",
        "INTEGER",
        "Its faults in the 13 weeks before the origin, with any missing week filled in.",
    ),
)
_REPLAYED = (
    COMPONENT,
    AS_OF,
    _HORIZON,
    _METHOD,
    *_BAND,
    Column("actual", "INTEGER", "The faults that were opened within the horizon."),
)

COMPONENT_FORECASTS = Table(
    "component_forecasts",
    "One row per product, component with a fault in the last year, and horizon: its latest "
    "forecast. Faults that name no component are `unspecified`.",
    ("source", "product", "component", "as_of", "horizon_weeks"),
    (SOURCE, PRODUCT, *_FORECAST),
)

COMPONENT_FORECASTS_HISTORY = history_of(COMPONENT_FORECASTS)

LINE_COMPONENT_FORECASTS = Table(
    "line_component_forecasts",
    "As `component_forecasts`, for each live line.",
    ("source", "product", "line", "component", "as_of", "horizon_weeks"),
    (SOURCE, PRODUCT, _LINE, *_FORECAST),
)

COMPONENT_BACKTESTS = Table(
    "component_backtests",
    "One row per product, component, past origin, horizon and method: the forecast beside what "
    "came. The baseline has no interval.",
    ("source", "product", "component", "as_of", "horizon_weeks", "method"),
    (SOURCE, PRODUCT, *_REPLAYED),
)

COMPONENT_SCORES = Table(
    "component_scores",
    "The components' scorecard. One row per source, horizon and method.",
    ("source", "horizon_weeks", "method"),
    (
        SOURCE,
        _HORIZON,
        _METHOD,
        Column("cases", "INTEGER", "Components and origins that were replayed."),
        Column("error", "DOUBLE", "Mean of |ln(1 + median) − ln(1 + actual)|: lower is better."),
        Column("error_ratio", "DOUBLE", "`error` over that of `recent_rate`."),
        Column("coverage_80", "DOUBLE", "Share of outcomes in the 80 % interval."),
    ),
)
