"""How the bugs' fields changed over time, and when what they are planned for is due."""

from faultcast.warehouse.schema import PRODUCT, REASON, SOURCE, Column, Table
from faultcast.warehouse.tables.raw import BUG_ID

_CHANGE = (
    Column("changed_at", "TIMESTAMP", "When it changed, UTC."),
    Column(
        "field",
        "VARCHAR",
        "`status`, `resolution`, `target`, `severity`, `priority` or `type`.",
    ),
    Column("removed", "VARCHAR", "The value before, in the tracker's words; null for none."),
    Column("added", "VARCHAR", "The value after; null for none. A row has one target at most."),
    Column("sequence", "INTEGER", "Its place among the bug's changes of the same time, from 1."),
)
_LOADED_AT = Column("loaded_at", "TIMESTAMP", "When this row was stored, UTC.")
_LOADED_FROM = Column("loaded_from", "VARCHAR", "Hash of the file that gave it; null for a pull.")

BUG_CHANGES = Table(
    "bug_changes",
    "One row per change of a bug's status, resolution, target, severity, priority or type.",
    ("source", "product", "bug_id", "changed_at", "sequence"),
    (
        SOURCE,
        PRODUCT,
        BUG_ID,
        *_CHANGE,
        Column("basis", "VARCHAR", "`tracker`, `file`, or `states`: it happened by `changed_at`."),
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

RAW_CHANGES = Table(
    "raw_changes",
    "One row per change as a tracker or a file gave it, also of bugs that are not held.",
    (
        *("source", "product", "bug_id", "changed_at", "sequence"),
        *("field", "removed", "added", "loaded_from"),
    ),
    (
        SOURCE,
        Column("product", "VARCHAR", "The bug's product at that load; null if it was not known."),
        Column("bug_id", "VARCHAR", "The bug's id or key, as it was given."),
        *_CHANGE,
        Column("occurrence", "INTEGER", "1, or more where the same change recurs at one time."),
        _LOADED_AT,
        _LOADED_FROM,
    ),
)

IMPORTED_STATES = Table(
    "imported_states",
    "One row per state in which an export showed a bug, also an older one than `raw_bugs` has. "
    "A field is empty where the bug has none, and null where the export lacks the column.",
    ("source", "product", "bug_id", "loaded_from"),
    (
        SOURCE,
        PRODUCT,
        Column("bug_id", "VARCHAR", "The bug's id or key, as it was given."),
        Column("seen_at", "TIMESTAMP", "The latest time in the export, UTC."),
        Column("changed_at", "TIMESTAMP", "When the bug last changed, UTC, where known."),
        Column("resolved_at", "TIMESTAMP", "When the bug was last resolved, UTC, where known."),
        Column("status", "VARCHAR", "Status, in the tracker's words."),
        Column("resolution", "VARCHAR", "How the bug was closed."),
        Column("severity", "VARCHAR", "Severity, in the tracker's words."),
        Column("priority", "VARCHAR", "Priority, in the tracker's words."),
        Column("bug_type", "VARCHAR", "Type, in the tracker's words."),
        Column("targets", "VARCHAR[]", "Its milestone, fix versions, target versions and sprint."),
        _LOADED_AT,
        _LOADED_FROM,
    ),
)

PULLED_HISTORIES = Table(
    "pulled_histories",
    "One row per state of a bug up to which its history was pulled.",
    ("source", "product", "bug_id", "revision"),
    (SOURCE, PRODUCT, BUG_ID, Column("revision", "INTEGER", "That state's, in `raw_bugs`.")),
)

CHANGE_SPANS = Table(
    "change_spans",
    "One row per product and tracker or file: the span of time for which it gave every change.",
    ("source", "product", "loaded_from"),
    (
        SOURCE,
        PRODUCT,
        _LOADED_FROM,
        Column("whole_from", "TIMESTAMP", "Start of the span, UTC; null if it gave none."),
        Column("whole_until", "TIMESTAMP", "End of the span, UTC; null if it gave none."),
        Column("reason", "VARCHAR", "Why the history is cut short; null if it is not."),
    ),
)

RAW_DUE_DATES = Table(
    "raw_due_dates",
    "One row per target that the tracker or `--releases` calls due on a day.",
    ("source", "product", "target", "basis"),
    (*DUE_DATES.columns, Column("basis", "VARCHAR", "`tracker`, or `file` for `--releases`.")),
)
