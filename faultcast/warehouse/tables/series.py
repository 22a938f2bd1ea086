"""Releases, and their weekly series."""

from faultcast.warehouse.schema import (
    COMPONENT,
    REASON,
    RELEASE_COLUMNS,
    RELEASE_KEY,
    WEEK_START,
    Column,
    Table,
)

_WEEK = Column(
    "week", "INTEGER", "1 is the week in which the release started; earlier weeks count down."
)
_IS_COMPLETE = Column(
    "is_complete", "BOOLEAN", "False for a week still in progress or only partly pulled."
)
_FAULTS = Column("faults", "INTEGER", "Faults opened in the week.")
_SEVERE = Column("severe_faults", "INTEGER", "Those of them that are severe.")

RELEASES = Table(
    "releases",
    "One row per release.",
    RELEASE_KEY,
    (
        *RELEASE_COLUMNS,
        Column("started_on", "DATE", "The day from which the release's age is counted."),
        Column(
            "start_basis",
            "VARCHAR",
            "`configured`, `tracker`, `onset` (detected from its faults) or `first_bug`.",
        ),
        Column("is_rolling", "BOOLEAN", "True for trunk, unspecified and the like."),
        Column("is_live", "BOOLEAN", "Whether it started or had a fault in its last 26 weeks."),
        Column("is_simulated", "BOOLEAN", "Whether its source is marked as simulated."),
        Column("known_until", "TIMESTAMP", "Its bugs are all held up to this time, UTC."),
        Column("last_fault_on", "DATE", "The day on which its latest fault was opened."),
        Column("bugs", "INTEGER", "Its bugs, faults or not."),
        Column("faults", "INTEGER", "Its faults."),
        Column("earlier_faults", "INTEGER", "Faults from before its first week: not fitted."),
        Column("has_resolved_times", "BOOLEAN", "False where assignee effort cannot be told."),
        Column(
            "status",
            "VARCHAR",
            "`ok`, or why it is not modelled: `rolling`, `incomplete`, `not_started`, `no_faults`.",
        ),
        REASON,
    ),
)

WEEKLY_FAULTS = Table(
    "weekly_faults",
    "One row per release and known week, empty weeks too. A week that is not known has no row.",
    (*RELEASE_KEY, "week_start"),
    (*RELEASE_COLUMNS, WEEK_START, _WEEK, _FAULTS, _SEVERE, _IS_COMPLETE),
)

WEEKLY_COMPONENT_FAULTS = Table(
    "weekly_component_faults",
    "One row per release, component and week with a fault.",
    (*RELEASE_KEY, "component", "week_start"),
    (*RELEASE_COLUMNS, COMPONENT, WEEK_START, _FAULTS, _SEVERE),
)

WEEKLY_EFFORT = Table(
    "weekly_effort",
    "One row per release and known week. Effort is assumed from activity: trackers record none.",
    (*RELEASE_KEY, "week_start"),
    (
        *RELEASE_COLUMNS,
        WEEK_START,
        _WEEK,
        Column("reporter_days", "INTEGER", "Distinct (person, day) on which a fault was opened."),
        Column(
            "assignee_days",
            "INTEGER",
            "Distinct (assignee, day) on which one was resolved; null without resolved times.",
        ),
        Column("reporter_effort_days", "DOUBLE", "`reporter_days` times its configured weight."),
        Column("total_effort_days", "DOUBLE", "Both kinds of day, each times its weight."),
        _IS_COMPLETE,
    ),
)
