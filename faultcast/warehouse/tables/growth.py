"""Results of the NHPP growth models, beside `model_fits` and `reliability_measures`."""

from faultcast.warehouse.schema import (
    COMPONENT,
    REASON,
    RELEASE_COLUMNS,
    RELEASE_KEY,
    WEEK,
    WEEK_START,
    Column,
    Table,
)
from faultcast.warehouse.tables.results import MODEL, MODEL_FITS, STATUS

COMPONENT_FITS = Table(
    "component_fits",
    "One row per release, major component and growth model: its fit to the component's faults.",
    (*RELEASE_KEY, "component", "model"),
    (
        *RELEASE_COLUMNS,
        COMPONENT,
        *(
            column
            for column in MODEL_FITS.columns
            if column.name
            in (
                *("model", "status", "reason", "weeks", "params", "intervals"),
                *("log_likelihood", "aic", "mse", "dispersion", "is_selected"),
            )
        ),
    ),
)

COMPONENT_CURVES = Table(
    "component_curves",
    "One row per release, major component and charted week: the curve of the model that "
    "`component_fits` selects, beside the faults that came.",
    (*RELEASE_KEY, "component", "week"),
    (
        *RELEASE_COLUMNS,
        COMPONENT,
        MODEL,
        WEEK,
        Column("expected_faults", "DOUBLE", "Expected cumulative faults at the week's end."),
        Column("actual_faults", "INTEGER", "The component's cumulative faults at the week's end."),
    ),
)

PREDICTION_ERRORS = Table(
    "prediction_errors",
    "One row per release, growth model or weighted SDE, and cut-off: the predicted relative error "
    "of a refit on the weeks up to the cut-off alone.",
    (*RELEASE_KEY, "model", "week"),
    (
        *RELEASE_COLUMNS,
        MODEL,
        Column("week", "INTEGER", "The last week that the refit saw."),
        Column("share_of_time", "DOUBLE", "That week as a share of all the release's weeks."),
        STATUS,
        REASON,
        Column("predicted_faults", "DOUBLE", "The refit's cumulative faults at the last week."),
        Column("actual_faults", "INTEGER", "The actual cumulative faults at the last week."),
        Column("relative_error", "DOUBLE", "(predicted - actual) / actual."),
    ),
)

LAPLACE_TRENDS = Table(
    "laplace_trends",
    "One row per release and week: the Laplace trend test of two or more weeks so far.",
    (*RELEASE_KEY, "week"),
    (
        *RELEASE_COLUMNS,
        WEEK,
        WEEK_START,
        Column("laplace_factor", "DOUBLE", "Standard normal if the fault rate is constant."),
        Column("trend", "VARCHAR", "Of the rate: `falling`, `rising` (beyond 1.645) or `level`."),
    ),
)
