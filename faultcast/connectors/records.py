"""What every connector yields: a bug as its tracker reports it, before any rule is applied."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby, zip_longest
from typing import NamedTuple


@dataclass(frozen=True, slots=True, kw_only=True)
class BugRecord:
    """One row of `raw_bugs`. Times are UTC without a zone; what is not known is None.

    `bug_id` and `task` identify a record within a source. `task` is empty where a bug lives in one
    place. Where a bug has several records in a product, the lowest `task_rank` speaks for it.

    Words are spelt as the tracker spells them. `version` is the first of `affects_versions`.
    `labels` holds keywords and tags too. `bug_key` is a shown name that may change, as Jira's does.
    `planned_for` holds the targets that are neither its milestone nor a fix version.
    """

    bug_id: str
    product: str
    opened_at: datetime
    task: str = ""
    task_rank: int = 0
    component: str | None = None
    version: str | None = None
    milestone: str | None = None
    severity: str | None = None
    bug_type: str | None = None
    os: str | None = None
    status: str | None = None
    resolution: str | None = None
    duplicate_of: str | None = None
    reporter: str | None = None
    assignee: str | None = None
    changed_at: datetime | None = None
    resolved_at: datetime | None = None
    affects_versions: tuple[str, ...] = ()
    fix_versions: tuple[str, ...] = ()
    labels: tuple[str, ...] = ()
    priority: str | None = None
    bug_key: str | None = None
    logged_hours: float | None = None
    title: str | None = None
    url: str | None = None
    planned_for: tuple[str, ...] = ()

    @property
    def key(self) -> tuple[str, str]:
        return self.bug_id, self.task


class BugChange(NamedTuple):
    """One row of `raw_changes`. `field` is a field of `bug_changes`, and None is no value."""

    bug_id: str
    changed_at: datetime
    field: str
    removed: str | None
    added: str | None


def moves(before: Iterable[str], after: Iterable[str]) -> list[tuple[str | None, str | None]]:
    """The targets that were left and those that were joined, in pairs as far as they go."""
    old, new = dict.fromkeys(before), dict.fromkeys(after)
    return list(zip_longest((t for t in old if t not in new), (t for t in new if t not in old)))


def as_moves(changes: Iterable[BugChange]) -> list[BugChange]:
    """One bug's changes, with a target left and another joined at the same time as one change.

    Bugzilla writes a move so, where Jira and GitHub write two entries.
    """
    joined: list[BugChange] = []
    for _, together in groupby(changes, lambda change: change.changed_at):
        start = len(joined)
        for change in together:
            halves = (at for at in range(start, len(joined)) if _are_one_move(joined[at], change))
            if (at := next(halves, None)) is None:
                joined.append(change)
            else:
                half = joined[at]
                joined[at] = half._replace(
                    removed=half.removed or change.removed, added=half.added or change.added
                )
    return joined


def _are_one_move(one: BugChange, other: BugChange) -> bool:
    return one.field == other.field == "target" and any(
        left.removed
        and not left.added
        and not came.removed
        and came.added not in (None, left.removed)
        for left, came in ((one, other), (other, one))
    )
