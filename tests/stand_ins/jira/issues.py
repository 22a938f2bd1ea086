"""How a stand-in bug looks in Jira's words."""

import zlib
from datetime import UTC, date, datetime, timedelta, timezone
from itertools import groupby
from operator import attrgetter
from typing import Any

from faultcast.demo.bugs import Bug, Change

Json = dict[str, Any]

# Not UTC, so that a client which drops the offset gets the wrong times, as it would in life.
SERVER_ZONE = timezone(timedelta(hours=8))
TYPES = {"defect": "Bug", "enhancement": "Improvement", "task": "Task"}
SPRINT_FIELD = "customfield_10020"
STATUSES = {"CONFIRMED": "Open", "RESOLVED": "Resolved"}
PRIORITIES = {
    "blocker": "Blocker",
    "critical": "Critical",
    "major": "Critical",
    "normal": "Major",
    "minor": "Minor",
    "trivial": "Trivial",
}
RESOLUTIONS = {
    "FIXED": "Fixed",
    "DUPLICATE": "Duplicate",
    "INVALID": "Invalid",
    "WONTFIX": "Won't Fix",
    "WORKSFORME": "Cannot Reproduce",
}


def type_name(bug: Bug) -> str:
    if bug.severity == "enhancement":
        return TYPES["enhancement"]
    return TYPES.get(bug.bug_type, bug.bug_type)


def issue_fields(bug: Bug, *, is_cloud: bool) -> Json:
    """The fields that a search can ask for. A component such as "Net, Disk" is served as two."""
    resolved_at = bug.last_resolved_at if bug.resolution else None
    resolution = RESOLUTIONS.get(bug.resolution, bug.resolution)
    status, category = ("Resolved", "done") if bug.resolution else ("Open", "new")
    seconds = round(bug.logged_hours * 3600) or None
    fields = {
        "project": {"id": id_of(bug.product), "key": bug.product},
        "created": stamp(bug.opened_at),
        "updated": stamp(bug.changed_at),
        "resolutiondate": resolved_at and stamp(resolved_at),
        "issuetype": named(type_name(bug)),
        "status": named(status) | {"statusCategory": {"key": category}},
        "resolution": named(resolution) if resolution else None,
        "priority": named(PRIORITIES.get(bug.severity, bug.severity)),
        "components": [named(name) for name in bug.component.split(", ") if name],
        "labels": list(bug.labels),
        "versions": [named(name) for name in bug.versions],
        "fixVersions": [named(name) for name in bug.milestones],
        "reporter": user(bug.reporter, is_cloud=is_cloud),
        "assignee": user(bug.assignee, is_cloud=is_cloud),
        "summary": bug.title,
        "timespent": seconds,
        "aggregatetimespent": seconds,
    }
    if is_cloud:
        fields["statuscategorychangedate"] = stamp(resolved_at or bug.opened_at)
    return fields


def changelog_entries(bug: Bug, *, is_cloud: bool) -> list[Json]:
    """The bug's history, oldest first. Only Cloud gives a field's id."""
    entries = []
    for number, (when, changes) in enumerate(groupby(bug.history, attrgetter("when"))):
        items = [
            {"field": field, "fieldtype": "jira", "fromString": before, "toString": after}
            | ({"fieldId": field_id} if is_cloud else {})
            for change in changes
            for field, field_id, before, after in _items(change)
        ]
        entries.append({"id": str(1000 * bug.id + number), "created": stamp(when), "items": items})
    return entries


def _items(change: Change) -> list[tuple[str, str, str | None, str | None]]:
    """A change as a field's name and id and two values. Each fix version has an item of its own."""
    before, after = (None if v in ("", "---") else v for v in (change.removed, change.added))
    if change.field == "target_milestone":
        sides = [(None, after), (before, None)]
        return [("Fix Version", "fixVersions", *side) for side in sides if any(side)]
    field, words = {
        "status": ("status", STATUSES),
        "resolution": ("resolution", RESOLUTIONS),
        "severity": ("priority", PRIORITIES),
        "type": ("issuetype", TYPES),
    }.get(change.field, (change.field, {}))
    field_id = SPRINT_FIELD if field == "Sprint" else field
    return [(field, field_id, words.get(before, before), words.get(after, after))]


def sprint_entry(name: str, *, is_cloud: bool) -> Json | str:
    if is_cloud:
        return {"id": int(id_of(name)), "name": name, "state": "active", "boardId": 1}
    return f"com.atlassian.greenhopper.service.sprint.Sprint@1f[id=1,name={name},goal=<null>]"


def version_entry(name: str, day: date | None, today: date) -> Json:
    """A version as Jira's JSON.

    A version whose day is still to come is unreleased, and shows its planned date.
    """
    entry = named(name) | {"archived": False, "released": day is not None and day <= today}
    if day:
        entry["releaseDate"] = day.isoformat()
    return entry


def user(login: str, *, is_cloud: bool) -> Json | None:
    name = login.split("@")[0]
    if name in ("", "nobody"):
        return None
    identity = {"accountId": name} if is_cloud else {"name": name, "key": name}
    return identity | {"displayName": name.title(), "active": True}


def named(name: str) -> Json:
    return {"id": id_of(name), "name": name}


def id_of(name: str) -> str:
    return str(zlib.crc32(name.encode()))


def stamp(moment: datetime) -> str:
    """A time as Jira writes it, such as 2021-03-28T16:05:57.095+0800."""
    local = moment.replace(tzinfo=UTC).astimezone(SERVER_ZONE)
    return f"{local:%Y-%m-%dT%H:%M:%S}.{local.microsecond // 1000:03}{local:%z}"
