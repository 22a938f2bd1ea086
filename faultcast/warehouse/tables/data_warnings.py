"""What looks wrong with the data itself."""

from faultcast.warehouse.schema import PRODUCT, SOURCE, Column, Table

DATA_WARNINGS = Table(
    "data_warnings",
    "One row per thing in a source's data that may make its results wrong.",
    ("source", "product", "kind", "first_day"),
    (
        SOURCE,
        Column(PRODUCT.name, "VARCHAR", "The product; null if it concerns the whole source."),
        Column(
            "kind",
            "VARCHAR",
            "`changed_faults`, `changed_versions` or `changed_severities` (bugs keep coming, but "
            "few are faults, name a version or have a severity), `stray_date` (last bugs far from "
            "all others), "
            "`gap` (a long time without a bug), `cap` (an export with a round number of rows), "
            "`migration` (a day that a mass of bugs carries), `double` (a product that is in "
            "two sources), `not_followed`, `long_window` (a last date window that far outlasts "
            "the others), or `unmarked` (faults that no type or label vouches for).",
        ),
        Column("first_day", "DATE", "The first day that it concerns; null if it has no days."),
        Column("last_day", "DATE", "The last day that it concerns; null while it goes on."),
        Column("bugs", "BIGINT", "How many bugs it concerns, where that is known."),
        Column(
            "is_left_out",
            "BOOLEAN",
            "Whether these days are kept out of fits, forecasts and backtests.",
        ),
        Column("message", "VARCHAR", "The warning in plain words, with its remedy."),
    ),
)
