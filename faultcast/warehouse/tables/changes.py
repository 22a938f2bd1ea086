"""How the bugs' fields changed over time, and when what they are planned for is due."""

from faultcast.warehouse.schema import PRODUCT, REASON, SOURCE, Column, Table
from faultcast.warehouse.tables.raw import BUG_ID

BUG_CHANGES = Table(
    "bug_changes",
    "One row per change of a bug's status, resolution, target, severity, priority or type.",
    ("source", "product", "bug_id", "changed_at", "field", "removed", "added"),
    (
        SOURCE,
        PRODUCT,
        BUG_ID,
        Column("changed_at", "TIMESTAMP", "When it changed, UTC."),
        Column(
            "field",
            "VARCHAR",
            "`status`, `resolution`, `target`, `severity`, `priority` or `type`.",
        ),
        Column("removed", "VARCHAR", "The value before, in the tracker's words; null for none."),
        Column("added", "VARCHAR", "The value after; null for none. A row has one target at most."),
    ),
)

CHANGE_COVERAGE = Table(
    "change_coverage",
    "One row per product that has any history in `bug_changes`: from when that is whole.",
    ("source", "product"),
    (
        SOURCE,
        PRODUCT,
        Column("whole_from", "TIMESTAMP", "Every change since then is held, UTC; null if none."),
        Column("basis", "VARCHAR", "`tracker`, `file`, or `states` (as seen from load to load)."),
        REASON,
    ),
)

DUE_DATES = Table(
    "due_dates",
    "One row per milestone or version that the tracker says is due on a day.",
    ("source", "product", "target"),
    (
        SOURCE,
        PRODUCT,
        Column("target", "VARCHAR", "Its name in the tracker."),
        Column("due_on", "DATE", "The day on which it is due, as last seen."),
    ),
)
