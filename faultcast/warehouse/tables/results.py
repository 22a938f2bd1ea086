"""Results that several models share."""

from faultcast.warehouse.schema import (
    REASON,
    RELEASE_COLUMNS,
    RELEASE_KEY,
    WEEK,
    WEEK_START,
    Column,
    Table,
    history_of,
)

MODEL = Column("model", "VARCHAR", "Name of the model.")
STATUS = Column("status", "VARCHAR", "`ok`, or what stands in the way of a result.")

MODEL_FITS = Table(
    "model_fits",
    "One row per release, series and model.",
    (*RELEASE_KEY, "series", "model"),
    (
        *RELEASE_COLUMNS,
        Column("series", "VARCHAR", "`faults`, `reporter_effort` or `total_effort`."),
        MODEL,
        Column("family", "VARCHAR", "Kind of model. Likelihoods compare within a family alone."),
        STATUS,
        REASON,
        Column("method", "VARCHAR", "How the parameters were estimated."),
        Column("weeks", "INTEGER", "Whole weeks that were fitted."),
        Column("params", "JSON", "The estimates, by name. Rates are per week."),
        Column("intervals", "JSON", "A 90 % interval [lower, upper] for each estimate, by name."),
        Column("log_likelihood", "DOUBLE", "Log-likelihood at the estimate."),
        Column("aic", "DOUBLE", "Akaike's information criterion: lower is better."),
        Column("mse", "DOUBLE", "Mean squared error on the cumulative series."),
    ),
)

RELIABILITY_MEASURES = Table(
    "reliability_measures",
    "One row per release, model and week: the fitted fault curve and what follows from it.",
    (*RELEASE_KEY, "model", "week"),
    (
        *RELEASE_COLUMNS,
        MODEL,
        WEEK,
        WEEK_START,
        Column("expected_faults", "DOUBLE", "Expected cumulative faults at the week's end."),
        Column("faults_per_week", "DOUBLE", "Fault intensity at the week's end."),
        Column("instantaneous_mtbf_weeks", "DOUBLE", "Mean time between faults at that moment."),
        Column("cumulative_mtbf_weeks", "DOUBLE", "Mean time between faults since the start."),
    ),
)

MAINTENANCE_PLANS = Table(
    "maintenance_plans",
    "One row per release, problem and model: the papers' optimal times.",
    (*RELEASE_KEY, "problem", "model"),
    (
        *RELEASE_COLUMNS,
        Column("problem", "VARCHAR", "`maintenance` or `upgrade`."),
        MODEL,
        STATUS,
        REASON,
        Column("optimal_week", "DOUBLE", "The optimum, in weeks from the release's start."),
    ),
)

MODEL_FITS_HISTORY = history_of(MODEL_FITS)
MAINTENANCE_PLANS_HISTORY = history_of(MAINTENANCE_PLANS)
