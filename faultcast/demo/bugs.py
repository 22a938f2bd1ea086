"""A bug that any stand-in tracker can serve."""

from dataclasses import dataclass
from datetime import datetime


@dataclass(frozen=True, slots=True)
class Change:
    """One field's change in a bug's history, by Bugzilla's name for the field.

    An open bug's resolution is the empty string.
    """

    when: datetime
    field: str
    removed: str
    added: str


@dataclass(frozen=True, slots=True, kw_only=True)
class Bug:
    """A bug in Bugzilla's words, which the other stand-ins translate. Times are naive UTC.

    A word that a stand-in has no translation for is served as it is. A fixed bug's milestone is
    its fix version. Jira and GitHub can show `more_versions`, and Jira `more_milestones`.

    On Launchpad the component is one of the bug's tags, `product` is the target of its first task,
    and `also_affects` holds its other tasks as (target, Launchpad status).
    """

    id: int
    product: str
    opened_at: datetime
    changed_at: datetime
    component: str = "General"
    version: str = "unspecified"
    milestone: str = "---"
    severity: str = "normal"
    bug_type: str = "defect"
    os: str = "All"
    status: str = "CONFIRMED"
    resolution: str = ""
    duplicate_of: int | None = None
    reporter: str = "user1@example.org"
    assignee: str = "nobody@example.org"
    history: tuple[Change, ...] = ()
    private: bool = False
    also_affects: tuple[tuple[str, str], ...] = ()
    more_versions: tuple[str, ...] = ()
    more_milestones: tuple[str, ...] = ()
    labels: tuple[str, ...] = ()
    logged_hours: float = 0.0
    summary: str = ""

    @property
    def title(self) -> str:
        return self.summary or f"Report {self.id}"

    @property
    def versions(self) -> tuple[str, ...]:
        """The affected versions, without Bugzilla's placeholder."""
        return () if self.version == "unspecified" else (self.version, *self.more_versions)

    @property
    def milestones(self) -> tuple[str, ...]:
        """The milestones, without Bugzilla's placeholder."""
        return () if self.milestone == "---" else (self.milestone, *self.more_milestones)

    @property
    def last_resolved_at(self) -> datetime | None:
        """When it last went from open to resolved, even if it has been reopened since."""
        for change in reversed(self.history):
            if change.field == "resolution" and not change.removed:
                return change.when
        return None


def resolving(when: datetime, resolution: str = "FIXED") -> tuple[Change, ...]:
    """The history of a confirmed bug's being resolved."""
    return (
        Change(when, "status", "CONFIRMED", "RESOLVED"),
        Change(when, "resolution", "", resolution),
    )
