"""Components: their weights in a release, their shares of a product, and portability."""

from faultcast.warehouse.schema import (
    COMPONENT,
    PRODUCT,
    REASON,
    RELEASE_COLUMNS,
    RELEASE_KEY,
    SOURCE,
    WEEK,
    WEEK_START,
    Column,
    Table,
)
from faultcast.warehouse.tables.results import STATUS

POOLED = "(other)"

COMPONENT_WEIGHTS = Table(
    "component_weights",
    f"One row per release and component; the smallest are pooled as `{POOLED}`. A release with no "
    "fitted faults has one row, with no component.",
    (*RELEASE_KEY, "component"),
    (
        *RELEASE_COLUMNS,
        COMPONENT,
        STATUS,
        REASON,
        Column("method", "VARCHAR", "`network`, `configured` or `single_component`."),
        Column("weight", "DOUBLE", "The component's weight p; a release's weights sum to 1."),
        Column("faults", "INTEGER", "Its faults in the fitted weeks."),
        Column("fault_share", "DOUBLE", "Its plain share of the release's faults."),
        Column("network_output", "DOUBLE", "The network's output y, whose mean is the papers' P."),
    ),
)

COMPONENT_SHARES = Table(
    "component_shares",
    "One row per product, component and whole month: its share of the product's faults, from 0 to "
    f"1. The smallest are pooled as `{POOLED}`. A product with no such month has one row.",
    ("source", "product", "component", "month"),
    (
        SOURCE,
        PRODUCT,
        COMPONENT,
        Column("month", "DATE", "The first day of the month, UTC."),
        STATUS,
        REASON,
        Column("faults", "INTEGER", "The component's faults in the month."),
        Column("share", "DOUBLE", "Its observed share; null in a month without faults."),
        Column("window_months", "INTEGER", "Months with faults in the window that ends here."),
        Column("mean", "DOUBLE", "Posterior mean of the share's mean μ over the window."),
        Column("sigma", "DOUBLE", "Posterior mean of its standard deviation σ."),
        Column("lower", "DOUBLE", "Lower end of the interval μ ± t·σ/√n."),
        Column("upper", "DOUBLE", "Upper end of that interval."),
        Column("confidence", "DOUBLE", "The level of the intervals: `shares.confidence`."),
        Column("r_hat", "DOUBLE", "Split R-hat of the chains: near 1 when they agree."),
        Column("effective_draws", "DOUBLE", "Effective sample size of the chains together."),
        Column("sequential_mean", "DOUBLE", "μ by the sequential update, which follows changes."),
        Column("sequential_sigma", "DOUBLE", "σ by the sequential update."),
        Column("sequential_lower", "DOUBLE", "Lower end of the interval of `sequential_mean`."),
        Column("sequential_upper", "DOUBLE", "Upper end of that interval."),
    ),
)

SHARE_POSTERIORS = Table(
    "share_posteriors",
    "One row per product, component, parameter and bin: a histogram of the chains' draws for the "
    "latest window of `component_shares`.",
    ("source", "product", "component", "parameter", "value"),
    (
        SOURCE,
        PRODUCT,
        COMPONENT,
        Column("month", "DATE", "The first day of the window's last month."),
        Column("parameter", "VARCHAR", "`mean` for the share's μ, or `sigma` for its σ."),
        Column("value", "DOUBLE", "The middle of the bin."),
        Column("density", "DOUBLE", "The share of the draws in the bin, over the bin's width."),
    ),
)

PORTABILITY = Table(
    "portability",
    "One row per release and week: the chance of a fault in the core component, inferred from two "
    "others by a reconstructed formula. Without a result there is one row, with no week.",
    (*RELEASE_KEY, "week"),
    (
        *RELEASE_COLUMNS,
        WEEK,
        WEEK_START,
        STATUS,
        REASON,
        Column("core_component", "VARCHAR", "The component of Z."),
        Column("x_component", "VARCHAR", "The component of X."),
        Column("y_component", "VARCHAR", "The component of Y."),
        Column(
            "core_probability", "DOUBLE", "p_Z, which carries the evidence of all earlier weeks."
        ),
        Column("single_week_probability", "DOUBLE", "p_Z from this week's evidence alone."),
        Column("x_probability", "DOUBLE", "b_x: of a fault in X this week, by its own curve."),
        Column("y_probability", "DOUBLE", "b_y: the same for Y."),
        Column("core_faults", "INTEGER", "Faults that the core component had in the week."),
    ),
)
