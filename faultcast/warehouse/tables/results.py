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
EFFORT_BASIS = Column(
    "effort_basis",
    "VARCHAR",
    "Whether the effort behind the row is `logged` or `assumed`; null if it rests on faults alone. "
    "Reporter effort is always assumed.",
)
PROBLEM = Column(
    "problem", "VARCHAR", "`maintenance`, or `upgrade`: the maker's date to ship the next version."
)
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
        Column("dispersion", "DOUBLE", "NHPP: variance over Poisson's; it widens the intervals."),
        Column("is_selected", "BOOLEAN", "NHPP: whether this is the best model, by AIC or MSE."),
        EFFORT_BASIS,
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
        Column("expected_faults_lower_90", "DOUBLE", "NHPP: 90 % interval of the curve, lower."),
        Column("expected_faults_upper_90", "DOUBLE", "NHPP: 90 % interval of the curve, upper."),
        Column("faults_per_week_lower_90", "DOUBLE", "NHPP: 90 % interval of intensity, lower."),
        Column("faults_per_week_upper_90", "DOUBLE", "NHPP: 90 % interval of intensity, upper."),
        Column("remaining_faults", "DOUBLE", "NHPP: faults still to come, if there is a total."),
        Column("detection_rate_per_week", "DOUBLE", "NHPP: intensity per remaining fault."),
        Column("reliability", "DOUBLE", "NHPP: chance of no fault in the next span (a week)."),
        Column("deviation_faults", "DOUBLE", "Weighted SDE: the root of the variance of S."),
        Column("variation", "DOUBLE", "Weighted SDE: the coefficient of variation of S."),
    ),
)

MAINTENANCE_PLANS = Table(
    "maintenance_plans",
    "One row per release, problem and model: the papers' optimal times.",
    (*RELEASE_KEY, "problem", "model"),
    (
        *RELEASE_COLUMNS,
        PROBLEM,
        MODEL,
        STATUS,
        REASON,
        Column(
            "optimal_week",
            "DOUBLE",
            "The optimum, in weeks from the release's start; null unless the status is `ok`.",
        ),
        Column("optimal_on", "DATE", "The day of the optimum."),
        Column("cost_days", "DOUBLE", "Expected effort at the optimum; null if it is negative."),
        Column("boundary_week", "DOUBLE", "The cheapest week where that is a boundary."),
        Column("feasible_from_week", "DOUBLE", "Maintenance: when CPI is first 1 or more."),
        Column(
            "unconstrained_status",
            "VARCHAR",
            "Maintenance without the CPI constraint: `ok`, `at_start` or `at_horizon`.",
        ),
        Column("unconstrained_week", "DOUBLE", "The optimum without it, where that is `ok`."),
        Column("horizon_weeks", "INTEGER", "The last week that was searched."),
        Column("fitted_model", "VARCHAR", "The model of `model_fits` that the plan rests on."),
        Column("inputs", "JSON", "The rates and other inputs used, by configuration key."),
        Column("assumed", "VARCHAR", "Those of `inputs` that are assumed defaults, with commas."),
        EFFORT_BASIS,
    ),
)

MODEL_FITS_HISTORY = history_of(MODEL_FITS)
MAINTENANCE_PLANS_HISTORY = history_of(MAINTENANCE_PLANS)
