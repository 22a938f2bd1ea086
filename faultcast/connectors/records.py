"""What every connector yields: a bug as its tracker reports it, before any rule is applied."""

from dataclasses import dataclass
from datetime import datetime


@dataclass(frozen=True, slots=True, kw_only=True)
class BugRecord:
    """One row of `raw_bugs`. Times are UTC without a zone; what is not known is None.

    `bug_id` and `task` identify a record within a source. `task` is empty where a bug lives in one
    place. Where a bug has several records in a product, the lowest `task_rank` speaks for it.

    Words are spelt as the tracker spells them. `version` is the first of `affects_versions`.
    `labels` holds keywords and tags too. `bug_key` is a shown name that may change, as Jira's does.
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

    @property
    def key(self) -> tuple[str, str]:
        return self.bug_id, self.task
