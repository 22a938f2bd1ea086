"""Bugzilla's JSON as bug records."""

import math
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any

from faultcast.connectors.http.json_values import moment, objects, optional_moment, text, texts
from faultcast.connectors.records import BugChange, BugRecord, moves

PLACEHOLDERS = ("---", "--")

# A server drops the names that it does not know, so one list serves every dialect.
FIELDS = (
    *("id", "product", "component", "version", "target_milestone", "severity", "type", "op_sys"),
    *("status", "resolution", "dupe_of", "creator", "assigned_to", "creation_time"),
    *("last_change_time", "cf_last_resolved", "cf_last_closed", "keywords", "priority"),
    *("target_release", "actual_time", "summary"),
)
# By the API's name, and by the database's, which older servers give.
CHANGED_FIELDS = {
    **dict.fromkeys(("status", "bug_status"), "status"),
    **dict.fromkeys(("severity", "bug_severity"), "severity"),
    **dict.fromkeys(("type", "bug_type"), "type"),
    **dict.fromkeys(("target_milestone", "target_release"), "target"),
    "resolution": "resolution",
    "priority": "priority",
}


def bug_record(bug: Mapping[str, Any], history: Iterable[Mapping[str, Any]] = ()) -> BugRecord:
    """A bug's JSON as a record. Raises ValueError if it has no id, product or opening time."""
    bug_id, product = text(bug.get("id")), text(bug.get("product"))
    if not (bug_id and product and bug.get("creation_time")):
        raise ValueError("it has no id, product or creation_time")
    resolution = _unless_placeholder(bug.get("resolution"))
    # Mozilla's field stays set when a bug is reopened, so it counts only with a resolution.
    stated = optional_moment(bug.get("cf_last_resolved") or bug.get("cf_last_closed"))
    return BugRecord(
        bug_id=bug_id,
        product=product,
        opened_at=moment(bug["creation_time"]),
        component=text(bug.get("component")),
        version=text(bug.get("version")),
        milestone=_unless_placeholder(bug.get("target_milestone")),
        severity=text(bug.get("severity")),
        bug_type=text(bug.get("type")),
        os=text(bug.get("op_sys")),
        status=text(bug.get("status")),
        resolution=resolution,
        duplicate_of=text(bug.get("dupe_of")),
        reporter=text(bug.get("creator")),
        assignee=text(bug.get("assigned_to")),
        changed_at=optional_moment(bug.get("last_change_time")),
        resolved_at=(stated or resolved_at(history)) if resolution else None,
        affects_versions=texts(bug.get("version")),
        fix_versions=_target_releases(bug.get("target_release")) if resolution else (),
        planned_for=_target_releases(bug.get("target_release")),
        title=text(bug.get("summary")),
        labels=texts(bug.get("keywords")),
        priority=_unless_placeholder(bug.get("priority")),
        logged_hours=_hours(bug.get("actual_time")),
    )


def resolved_at(history: Iterable[Mapping[str, Any]]) -> datetime | None:
    """When the bug last went from open to resolved; a later change of resolution does not count."""
    times = [
        entry.get("when")
        for entry in history
        for change in objects(entry.get("changes"))
        if change.get("field_name") == "resolution"
        and _unless_placeholder(change.get("added"))
        and not _unless_placeholder(change.get("removed"))
    ]
    return optional_moment(times[-1]) if times else None


def changes_in(bug_id: str, history: Iterable[Mapping[str, Any]]) -> list[BugChange]:
    """The changes in a bug's history that `bug_changes` keeps."""
    changes = []
    for entry in history:
        when = optional_moment(entry.get("when"))
        for change in objects(entry.get("changes")):
            name = text(change.get("field_name")) or ""
            if when is None or name not in CHANGED_FIELDS:
                continue
            removed, added = (_unless_placeholder(change.get(key)) for key in ("removed", "added"))
            pairs = [(removed, added)]
            if name == "target_release":
                pairs = moves(*(_target_releases((v or "").split(", ")) for v in (removed, added)))
            changes += [BugChange(bug_id, when, CHANGED_FIELDS[name], *pair) for pair in pairs]
    return changes


def _target_releases(value: Any) -> tuple[str, ...]:
    """Red Hat's target releases. Elsewhere a fixed bug's milestone stands for them."""
    return tuple(name for name in texts(value) if name not in PLACEHOLDERS)


def _hours(value: Any) -> float | None:
    """The hours logged; None for the 0 of a bug on which nobody logged any."""
    try:
        hours = float(value)
    except (TypeError, ValueError):
        return None
    return hours if 0 < hours < math.inf else None


def _unless_placeholder(value: Any) -> str | None:
    return None if (string := text(value)) in PLACEHOLDERS else string
