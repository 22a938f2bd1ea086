"""Bugs under the configured rules."""

from faultcast.warehouse.schema import (
    RELEASE_COLUMNS,
    Column,
    Table,
)
from faultcast.warehouse.tables.raw import BUG_FIELDS, BUG_ID, VISIBILITY

BUGS = Table(
    "bugs",
    "One row per source, product and bug: its latest state.",
    ("source", "product", "bug_id"),
    (
        *RELEASE_COLUMNS,
        BUG_ID,
        *BUG_FIELDS,
        Column("is_fault", "BOOLEAN", "Whether the bug counts as a fault under `[faults]`."),
        Column("is_severe", "BOOLEAN", "Whether its severity is one of `faults.severe`."),
        Column("is_assigned", "BOOLEAN", "Whether its assignee is a person, not a placeholder."),
        *VISIBILITY,
    ),
)
