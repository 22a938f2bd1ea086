"""Bugs under the configured rules."""

from faultcast.warehouse.schema import PRODUCT, RELEASE_COLUMNS, SOURCE, Column, Table
from faultcast.warehouse.tables.raw import (
    BUG_FIELDS,
    BUG_ID,
    BUG_KEY,
    LABELS,
    LOGGED_HOURS,
    PRIORITY,
    TITLE,
    URL,
    VISIBILITY,
)

BUGS = Table(
    "bugs",
    "One row per source, product and bug: its latest state.",
    ("source", "product", "bug_id"),
    (
        *RELEASE_COLUMNS,
        BUG_ID,
        *BUG_FIELDS,
        Column("is_fault", "BOOLEAN", "Whether the bug counts as a fault under `[faults]`."),
        Column(
            "is_severe",
            "BOOLEAN",
            "Whether it is severe, on its tracker's scale; null if that is not known.",
        ),
        Column("is_assigned", "BOOLEAN", "Whether its assignee is a person, not a placeholder."),
        *VISIBILITY,
        Column(
            "is_fault_type",
            "BOOLEAN",
            "Whether it is of a fault's type and not ruled out, however it was resolved later.",
        ),
        Column("is_fixed", "BOOLEAN", "Whether it was closed with a fix."),
        Column("is_open", "BOOLEAN", "Whether it is open; null if the export does not say."),
        Column("not_fault_reason", "VARCHAR", "Why it is no fault, such as `type: Story`."),
        Column(
            "is_migrated",
            "BOOLEAN",
            "Whether its opening date is that of a migration; it is then in no weekly series.",
        ),
        BUG_KEY,
        PRIORITY,
        LABELS,
        LOGGED_HOURS,
        Column("affects_versions", "VARCHAR[]", "All versions that it affects; null for none."),
        Column(
            "fix_versions",
            "VARCHAR[]",
            "The tracker's fix versions, or else the milestone of a fixed bug; null for none.",
        ),
        TITLE,
        URL,
    ),
)

BUG_VERSIONS = Table(
    "bug_versions",
    "One row per bug and version that it affects or is fixed in, under the tracker's own name.",
    ("source", "product", "bug_id", "relation", "version"),
    (
        SOURCE,
        PRODUCT,
        BUG_ID,
        Column(
            "relation",
            "VARCHAR",
            "`affects`, or `fixed_in`. Unless `bugs.is_fixed`, a fix version is only a plan.",
        ),
        Column("version", "VARCHAR", "The version."),
    ),
)
