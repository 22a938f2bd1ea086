"""Releases and lines, and their weekly series."""

from faultcast.warehouse.schema import (
    COMPONENT,
    PRODUCT,
    REASON,
    RELEASE_COLUMNS,
    RELEASE_KEY,
    SOURCE,
    WEEK_START,
    Column,
    Table,
)

LINE = Column("line", "VARCHAR", "The release line: 2.4 for 2.4.18.")
LINE_COLUMNS = (SOURCE, PRODUCT, LINE)
LINE_KEY = ("source", "product", "line")
EFFORT_BASIS = Column(
    "effort_basis", "VARCHAR", "`logged` (hours on the faults) or `assumed` (from activity)."
)
NOT_BACKPORTED = (
    Column(
        "not_backported",
        "INTEGER",
        "Fixed faults that affect it and have fix versions in newer lines alone; null where fix "
        "versions are not recorded.",
    ),
    Column(
        "severe_not_backported",
        "INTEGER",
        "Those known to be severe; null if none has a known severity.",
    ),
)

_EFFORT_NOTE = Column(
    "effort_note", "VARCHAR", "How many faults have logged hours, and whether these are used."
)
_STAGE_BASIS = Column(
    "stage_basis", "VARCHAR", "`dated` (from release dates) or `inferred` (from reports and fixes)."
)
_STARTED_ON = Column("started_on", "DATE", "The day from which its age is counted.")
_START_BASIS = Column(
    "start_basis",
    "VARCHAR",
    "`configured`, `tracker` (a window's date), `onset` (detected from its faults), `first_bug`, "
    "or `no_bug` (its date, or the first mention of it).",
)
_EXTENT = (
    Column("is_live", "BOOLEAN", "Whether it started or had a fault in its last 26 weeks."),
    Column("is_simulated", "BOOLEAN", "Whether its source is marked as simulated."),
    Column("known_until", "TIMESTAMP", "Its bugs are all held up to this time, UTC."),
    Column("last_fault_on", "DATE", "The day on which its latest fault was opened."),
    Column("bugs", "INTEGER", "Its bugs, faults or not."),
    Column("faults", "INTEGER", "Its faults."),
    Column("earlier_faults", "INTEGER", "Faults from before week 1, or migrated: not fitted."),
    Column("has_resolved_times", "BOOLEAN", "False where assignee effort cannot be told."),
    Column(
        "status",
        "VARCHAR",
        "`ok`, or why it is not modelled: `rolling`, `incomplete`, `not_started`, `no_faults`, "
        "`changed_habits`.",
    ),
    REASON,
    Column("is_window", "BOOLEAN", "Whether its bugs are those opened between two release dates."),
    Column("is_followed", "BOOLEAN", "False once its product has left the configuration."),
    Column("has_severities", "BOOLEAN", "False if no fault of its product has a known severity."),
)

_WEEK = Column("week", "INTEGER", "1 is the week in which it started; earlier weeks count down.")
_IS_COMPLETE = Column(
    "is_complete", "BOOLEAN", "False for a week still in progress, only partly pulled, or missing."
)
_FAULTS = Column("faults", "INTEGER", "Faults opened in the week.")
_SEVERE = Column(
    "severe_faults", "INTEGER", "Those known to be severe; null if none has a known severity."
)
_IS_MISSING = Column(
    "is_missing",
    "BOOLEAN",
    "True in a gap of the export, or while the tracker's habits hide faults: see `data_warnings`. "
    "The week's counts are then too low.",
)
_WEEK_OF_FAULTS = (WEEK_START, _WEEK, _FAULTS, _SEVERE, _IS_COMPLETE, _IS_MISSING)
_WEEK_OF_EFFORT = (
    WEEK_START,
    _WEEK,
    Column("reporter_days", "INTEGER", "Distinct (person, day) on which a fault was opened."),
    Column(
        "assignee_days",
        "INTEGER",
        "Distinct (assignee, day) on which one was resolved; null without resolved times.",
    ),
    Column(
        "reporter_effort_days", "DOUBLE", "`reporter_days` times its weight; always an assumption."
    ),
    Column(
        "total_effort_days",
        "DOUBLE",
        "Assumed: both kinds of day, each times its weight. Logged: the hours of the faults "
        "resolved in the week, as days; a fault without hours counts as the product's mean.",
    ),
    _IS_COMPLETE,
    Column("logged_hours", "DOUBLE", "Hours logged on the faults resolved in the week, if any."),
    EFFORT_BASIS,
)

RELEASES = Table(
    "releases",
    "One row per release that has a bug, or that has shipped without one.",
    RELEASE_KEY,
    (
        *RELEASE_COLUMNS,
        _STARTED_ON,
        _START_BASIS,
        Column("is_rolling", "BOOLEAN", "True for trunk, unspecified and the like."),
        *_EXTENT,
        Column("line", "VARCHAR", "Its line; null for a rolling line or a feature branch."),
        Column("released_on", "DATE", "The day on which it shipped, where that is known."),
        Column(
            "stage",
            "VARCHAR",
            "`upcoming` (not shipped), `current` (the newest shipped in its line), `superseded`, "
            "`rolling` or `branch`.",
        ),
        _STAGE_BASIS,
        Column("superseded_by", "VARCHAR", "If superseded, the newest shipped in its line."),
        Column(
            "fixes_missing",
            "INTEGER",
            "Fixed faults that the newest shipped release of its line has and it lacks; null if "
            "it has not shipped, or fix versions are not recorded.",
        ),
        Column(
            "severe_fixes_missing",
            "INTEGER",
            "Those known to be severe; null if none has a known severity.",
        ),
        EFFORT_BASIS,
        _EFFORT_NOTE,
    ),
)

LINES = Table(
    "lines",
    "One row per release line. A bug's line is that of its release.",
    LINE_KEY,
    (
        *LINE_COLUMNS,
        Column("family", "VARCHAR", "The side tool that it belongs to; null for the product."),
        Column("line_order", "INTEGER", "1 for the product's oldest line."),
        _STARTED_ON,
        _START_BASIS,
        Column("released_on", "DATE", "The day on which its first release shipped, if known."),
        Column(
            "stage",
            "VARCHAR",
            "`current` (the newest line that has shipped), `older` (shipped before that one), "
            "`upcoming` (no final release yet) or `never_shipped` (a newer line shipped instead).",
        ),
        _STAGE_BASIS,
        Column("newest_release", "VARCHAR", "Its newest shipped release; null if there is none."),
        Column("newest_released_on", "DATE", "The day on which that shipped, if known."),
        Column("next_line", "VARCHAR", "The next newer line that has shipped, if any."),
        *_EXTENT,
        EFFORT_BASIS,
        _EFFORT_NOTE,
        *NOT_BACKPORTED,
    ),
)

WEEKLY_FAULTS = Table(
    "weekly_faults",
    "One row per release and known week, empty weeks too. A week that is not known has no row.",
    (*RELEASE_KEY, "week_start"),
    (*RELEASE_COLUMNS, *_WEEK_OF_FAULTS),
)

WEEKLY_LINE_FAULTS = Table(
    "weekly_line_faults",
    "One row per line and known week, empty weeks too. A week that is not known has no row.",
    (*LINE_KEY, "week_start"),
    (*LINE_COLUMNS, *_WEEK_OF_FAULTS),
)

WEEKLY_COMPONENT_FAULTS = Table(
    "weekly_component_faults",
    "One row per release, component and week with a fault.",
    (*RELEASE_KEY, "component", "week_start"),
    (*RELEASE_COLUMNS, COMPONENT, WEEK_START, _FAULTS, _SEVERE),
)

WEEKLY_EFFORT = Table(
    "weekly_effort",
    "One row per release and known week: the effort that its faults took.",
    (*RELEASE_KEY, "week_start"),
    (*RELEASE_COLUMNS, *_WEEK_OF_EFFORT),
)

WEEKLY_LINE_EFFORT = Table(
    "weekly_line_effort",
    "One row per line and known week. A person's day on two of its releases counts once.",
    (*LINE_KEY, "week_start"),
    (*LINE_COLUMNS, *_WEEK_OF_EFFORT),
)
