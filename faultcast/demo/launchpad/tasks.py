"""How a stand-in bug looks in Launchpad's words."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from faultcast.demo.bugs import Bug

OPEN = ("New", "Incomplete", "Confirmed", "Triaged", "In Progress", "Deferred", "Fix Committed")
CLOSED = ("Fix Released", "Invalid", "Won't Fix", "Opinion", "Expired", "Does Not Exist")
STATUS_OF_RESOLUTION = {
    "FIXED": "Fix Released",
    "WONTFIX": "Won't Fix",
    "OPINION": "Opinion",
    "EXPIRED": "Expired",
    "INCOMPLETE": "Expired",
}
IMPORTANCES = {
    **dict.fromkeys(("blocker", "critical"), "Critical"),
    **dict.fromkeys(("major", "high"), "High"),
    **dict.fromkeys(("normal", "medium"), "Medium"),
    **dict.fromkeys(("minor", "trivial", "low"), "Low"),
    **dict.fromkeys(("enhancement", "wishlist"), "Wishlist"),
}


@dataclass(frozen=True, slots=True)
class Task:
    bug: Bug
    target: str
    status: str
    created_at: datetime


def tasks_of(bug: Bug) -> list[Task]:
    """The bug's own task, and one for each other target, added a second after the one before."""
    if bug.status in (*OPEN, *CLOSED, "Unknown"):
        status = bug.status
    elif bug.resolution in ("", "DUPLICATE"):  # marking a duplicate leaves its status alone
        status = "New" if bug.resolution else "Confirmed"
    else:
        status = STATUS_OF_RESOLUTION.get(bug.resolution, "Invalid")
    return [
        Task(bug, target, task_status, bug.opened_at + timedelta(seconds=number))
        for number, (target, task_status) in enumerate(((bug.product, status), *bug.also_affects))
    ]


def tags_of(bug: Bug) -> list[str]:
    return [bug.component.lower(), *bug.labels]


def is_duplicate(bug: Bug) -> bool:
    return bug.resolution == "DUPLICATE" or bug.duplicate_of is not None


def task_entry(task: Task, root: str) -> dict[str, Any]:
    bug, is_closed = task.bug, task.status in CLOSED
    milestone = f"{root}/{task.target.split('/')[0]}/+milestone/{bug.milestone}"
    return {
        "self_link": f"{root}/{task.target}/+bug/{bug.id}",
        "resource_type_link": f"{root}/#bug_task",
        "bug_link": f"{root}/bugs/{bug.id}",
        "target_link": f"{root}/{task.target}",
        "title": f'Bug #{bug.id} in {task.target}: "{bug.title}"',
        "web_link": f"{root.rpartition('/')[0]}/{task.target}/+bug/{bug.id}",
        "status": task.status,
        "is_complete": is_closed,
        "importance": IMPORTANCES.get(bug.severity.lower(), "Undecided"),
        "owner_link": _person(bug.reporter, root),
        "assignee_link": _person(bug.assignee, root),
        "milestone_link": None if bug.milestone == "---" else milestone,
        "date_created": stamp(task.created_at),
        "date_closed": stamp(bug.last_resolved_at) if is_closed else None,
    }


def bug_entry(bug: Bug, root: str) -> dict[str, Any]:
    original = f"{root}/bugs/{bug.duplicate_of or 1}"
    return {
        "id": bug.id,
        "self_link": f"{root}/bugs/{bug.id}",
        "resource_type_link": f"{root}/#bug",
        "title": bug.title,
        "private": bug.private,
        "tags": tags_of(bug),
        "owner_link": _person(bug.reporter, root),
        "duplicate_of_link": original if is_duplicate(bug) else None,
        "date_created": stamp(bug.opened_at),
        "date_last_updated": stamp(bug.changed_at),
    }


def stamp(moment: datetime | None) -> str | None:
    return f"{moment.isoformat()}+00:00" if moment else None


def _person(login: str, root: str) -> str | None:
    name = login.split("@")[0]
    return None if name == "nobody" else f"{root}/~{name}"
