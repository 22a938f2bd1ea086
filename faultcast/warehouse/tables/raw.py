"""What was pulled or imported, before any rule is applied, and the ledger of runs."""

from faultcast.warehouse.schema import PRODUCT, RELEASE, SOURCE, Column, Table

BUG_ID = Column("bug_id", "VARCHAR", "The bug's id in its tracker, as text.")

BUG_FIELDS = (
    Column("component", "VARCHAR", "Component of the product; null where none is known."),
    Column("version", "VARCHAR", "Version that the bug was reported against."),
    Column("milestone", "VARCHAR", "Milestone that the bug is targeted at."),
    Column("severity", "VARCHAR", "Severity or importance, in the tracker's words."),
    Column("bug_type", "VARCHAR", "Defect, enhancement or task, where the tracker says so."),
    Column("os", "VARCHAR", "Operating system."),
    Column("status", "VARCHAR", "Status, in the tracker's words."),
    Column("resolution", "VARCHAR", "How the bug was closed; null while it is open."),
    Column("duplicate_of", "VARCHAR", "Id of the bug that this one duplicates, where known."),
    Column("reporter", "VARCHAR", "Who opened the bug."),
    Column("assignee", "VARCHAR", "Whom the bug is assigned to; may be a placeholder."),
    Column("opened_at", "TIMESTAMP", "When the bug was opened, UTC."),
    Column("changed_at", "TIMESTAMP", "When the bug last changed, UTC, where known."),
    Column("resolved_at", "TIMESTAMP", "When the bug was last resolved, UTC, where known."),
)

AFFECTS_VERSIONS = Column(
    "affects_versions", "VARCHAR[]", "Versions that it affects; if null, `version` alone."
)
FIX_VERSIONS = Column("fix_versions", "VARCHAR[]", "Versions that it is fixed in; null for none.")
LABELS = Column("labels", "VARCHAR[]", "Its labels, keywords and tags; null for none.")
PRIORITY = Column("priority", "VARCHAR", "Priority, in the tracker's words.")
BUG_KEY = Column("bug_key", "VARCHAR", "The name that it is shown under, if that is not its id.")
LOGGED_HOURS = Column("logged_hours", "DOUBLE", "Hours of work logged on it, where known.")

TITLE = Column("title", "VARCHAR", "Its title, where that is given and `titles` is not false.")
URL = Column("url", "VARCHAR", "The address of its page in the tracker: http or https, or null.")

VISIBILITY = (
    Column("is_visible", "BOOLEAN", "False once the tracker stopped showing it in this product."),
    Column("moved_to", "VARCHAR", "The product that it was moved to, if that is not followed."),
)

RAW_BUGS = Table(
    "raw_bugs",
    "One row per state of a bug, or of a Launchpad task, that was ever seen. Only `forget` "
    "removes any.",
    ("source", "bug_id", "task", "revision"),
    (
        SOURCE,
        BUG_ID,
        Column(
            "task",
            "VARCHAR",
            "What tells apart records of one id: a Launchpad task's target, a GitHub repository, "
            "or `file:` and an imported product. Else empty.",
        ),
        Column("revision", "INTEGER", "1 for the first state seen; the highest is the latest."),
        PRODUCT,
        Column("task_rank", "INTEGER", "Of a bug's tasks in a product, the lowest speaks for it."),
        *BUG_FIELDS,
        *VISIBILITY,
        Column("loaded_at", "TIMESTAMP", "When this state was stored, UTC."),
        AFFECTS_VERSIONS,
        FIX_VERSIONS,
        LABELS,
        PRIORITY,
        BUG_KEY,
        LOGGED_HOURS,
        Column("loaded_from", "VARCHAR", "Hash of the file that this state was imported from."),
        TITLE,
        URL,
        Column("planned_for", "VARCHAR[]", "Its target versions and its sprint; null for none."),
    ),
)

COVERAGE = Table(
    "coverage",
    "One row per span of opening times in which all bugs of a product, or a release, are held.",
    ("source", "product", "release", "basis", "known_from"),
    (
        SOURCE,
        PRODUCT,
        Column("release", "VARCHAR", "The release that was backfilled; null for all of them."),
        Column("basis", "VARCHAR", "`pull`, `backfill` or `export`."),
        Column("known_from", "TIMESTAMP", "Start of the span, UTC; null for the very beginning."),
        Column("known_until", "TIMESTAMP", "End of the span, UTC."),
    ),
)

RELEASE_DATES = Table(
    "release_dates",
    "One row per release that the tracker or `--releases` gives a date for, under that name.",
    ("source", "product", "release"),
    (
        SOURCE,
        PRODUCT,
        RELEASE,
        Column("released_on", "DATE", "The day of the release."),
        Column(
            "basis", "VARCHAR", "`file` for a date from `--releases`; else the tracker gave it."
        ),
    ),
)

RAW_PROMISES = Table(
    "raw_promises",
    "One row per version or line for which `--releases` declares an end of support.",
    ("source", "product", "version"),
    (
        SOURCE,
        PRODUCT,
        Column("version", "VARCHAR", "The version or line, as the file names it."),
        Column("supported_until", "DATE", "The day on which its support ends."),
        Column("promised_on", "DATE", "The day of its release, if the same row gives one."),
    ),
)

RUNS = Table(
    "runs",
    "One row per pipeline run, step and source.",
    ("run_id", "step", "source"),
    (
        Column("run_id", "VARCHAR", "Shared by the steps of one run; Prefect's flow run id."),
        Column(
            "step",
            "VARCHAR",
            "`ingest`, `backfill`, `import`, `analyze`, `backtest` or `forget`; `run` for a run "
            "that was killed outside a pull, an analysis or a backtest.",
        ),
        Column("source", "VARCHAR", "The source; null for a step that covers all of them."),
        Column("started_at", "TIMESTAMP", "When the step started, UTC."),
        Column("finished_at", "TIMESTAMP", "When the step ended, UTC; null if it was killed."),
        Column("status", "VARCHAR", "`ok`, or `failed`, as is a step that was killed."),
        Column("changed", "BIGINT", "Bugs new or changed; for an analysis, releases refitted."),
        Column("reason", "VARCHAR", "Why the step failed."),
    ),
)
