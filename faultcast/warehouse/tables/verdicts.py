"""What the forecasts mean for each live release."""

from faultcast.warehouse.schema import (
    ORIGIN_BASIS,
    REASON,
    RELEASE_COLUMNS,
    RELEASE_KEY,
    Column,
    Table,
)
from faultcast.warehouse.tables.forecasts import AS_OF, IS_CALIBRATED

_LATEST = "The late end of its 80 % interval; null if that is over a year away."

VERDICTS = Table(
    "verdicts",
    "One row per live release: its latest forecast and what follows from it.",
    RELEASE_KEY,
    (
        *RELEASE_COLUMNS,
        AS_OF,
        Column("summary", "VARCHAR", "The verdict in plain words."),
        Column("track_record", "VARCHAR", "How the source's 26-week forecasts fared, in words."),
        Column("status", "VARCHAR", "`ok`, or why there is no forecast."),
        REASON,
        Column(
            "trend",
            "VARCHAR",
            "The last 4 weeks against the 8 before: `rising`, `falling`, `level` (no change beyond "
            "noise) or `quiet` (under 5 faults in all 12).",
        ),
        Column("faults_per_week", "DOUBLE", "The average of the last four whole weeks."),
        Column("expected_faults", "DOUBLE", "Median forecast of the faults in the next 26 weeks."),
        Column("lower_80", "DOUBLE", "The lower end of its 80 % interval."),
        Column("upper_80", "DOUBLE", "The upper end of its 80 % interval."),
        IS_CALIBRATED,
        Column("max_faults_per_week", "DOUBLE", "The threshold, from `[forecast]`."),
        Column("threshold_status", "VARCHAR", "`reached`, `expected` or `beyond_a_year`."),
        Column(
            "threshold_on",
            "DATE",
            "From when the four-week rate stays at or under the threshold; `as_of` if it is there.",
        ),
        Column("threshold_earliest_on", "DATE", "The early end of its 80 % interval."),
        Column("threshold_latest_on", "DATE", _LATEST),
        Column(
            "successor",
            "VARCHAR",
            "The newer, shipped release that now gets the reports, where that explains a fall.",
        ),
        Column(
            "upgrade_status",
            "VARCHAR",
            "Of `upgrade_on`: `ok`, `due` (no later week is cheaper), `beyond_a_year`, or why "
            "there is no cost.",
        ),
        Column(
            "upgrade_on",
            "DATE",
            "The maker's cheapest date to ship the next version, by `[upgrade]`, on this forecast. "
            "It says nothing of when to install this one.",
        ),
        Column("upgrade_earliest_on", "DATE", "The early end of its 80 % interval."),
        Column("upgrade_latest_on", "DATE", _LATEST),
        Column(
            "are_costs_assumed", "BOOLEAN", "Whether a rate of `[upgrade]` is left at its default."
        ),
        Column(
            "paper_upgrade_status", "VARCHAR", "Of `maintenance_plans`; `ok` if any model's is."
        ),
        Column("paper_upgrade_on", "DATE", "The same date on the papers' own fitted curve."),
        Column("paper_maintenance_status", "VARCHAR", "The same for their maintenance problem."),
        Column("paper_maintenance_on", "DATE", "The papers' optimal maintenance date."),
        Column(
            "rising_components",
            "JSON",
            "Components with a clearly larger share of its last 13 weeks' faults than they had of "
            "the product's in the year before: a list, clearest first.",
        ),
        Column("surprise", "VARCHAR", "`above` or `below`, if its last week is in `surprises`."),
        Column(
            "is_whole_product",
            "BOOLEAN",
            "Whether it is a rolling name and its product's only live release. Its expected "
            "faults, threshold dates and track record are then the product's. Null unless `ok`.",
        ),
    ),
)

VERDICTS_HISTORY = Table(
    "verdicts_history",
    "One row per release and origin: the last verdict that was given from that origin.",
    (*RELEASE_KEY, "as_of"),
    (*VERDICTS.columns, ORIGIN_BASIS),
)
