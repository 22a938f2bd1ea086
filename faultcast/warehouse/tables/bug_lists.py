"""What each bug is planned for, and which releases and lines lack its fix."""

from faultcast.warehouse.schema import PRODUCT, SOURCE, Column, Table
from faultcast.warehouse.tables.raw import BUG_ID
from faultcast.warehouse.tables.series import LINE_COLUMNS, LINE_KEY

BUG_TARGETS = Table(
    "bug_targets",
    "One row per bug, open or closed and of any type, and target that it is now planned for.",
    ("source", "product", "bug_id", "target"),
    (
        SOURCE,
        PRODUCT,
        BUG_ID,
        Column("target", "VARCHAR", "A milestone or fix version, under the tracker's name."),
        Column(
            "release",
            "VARCHAR",
            "The release that it plans for, which need not be in `releases` yet; null for none.",
        ),
        Column(
            "line",
            "VARCHAR",
            "The line that it plans for, which need not be in `lines` yet; null for a sprint.",
        ),
        Column("has_shipped", "BOOLEAN", "Whether the target has shipped; null if unknown."),
    ),
)

PAST_BUG_TARGETS = Table(
    "past_bug_targets",
    "As `bug_targets`, on the day of `--as-of`, for the products whose history is whole by then. "
    "Empty after any other analysis.",
    BUG_TARGETS.key,
    (*BUG_TARGETS.columns, Column("was_open", "BOOLEAN", "Whether it was open as that day began.")),
)

LACKING_FIXES = Table(
    "lacking_fixes",
    "One row per line and fixed fault whose fix its newest release has and an earlier one lacks.",
    (*LINE_KEY, "bug_id"),
    (*LINE_COLUMNS, BUG_ID, Column("releases", "VARCHAR[]", "The releases that lack the fix.")),
)

LACKING_BACKPORTS = Table(
    "lacking_backports",
    "One row per line and fixed fault that affects it and has fix versions in newer lines alone.",
    (*LINE_KEY, "bug_id"),
    (*LINE_COLUMNS, BUG_ID),
)
