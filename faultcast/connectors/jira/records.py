"""Jira's issues as bug records."""

import math
from collections.abc import Mapping
from typing import Any

from faultcast.connectors.http.json_values import (
    is_list_of_objects,
    member,
    moment,
    names,
    optional_moment,
    text,
)
from faultcast.connectors.records import BugRecord
from faultcast.connectors.vocabulary.meanings import kind_of_type

# Data Center drops the names that only Cloud knows, so one list serves both.
FIELDS = (
    *("created", "updated", "resolutiondate", "statuscategorychangedate", "issuetype", "status"),
    *("resolution", "priority", "components", "labels", "versions", "fixVersions", "reporter"),
    *("assignee", "timespent", "aggregatetimespent", "subtasks", "summary"),
)
SECONDS_PER_HOUR = 3600


def issue_record(
    product: str, issue: Mapping[str, Any], type_names: Mapping[str, str] | None = None
) -> BugRecord:
    """An issue's JSON as a record. Raises ValueError if it has no id, key or time of creation.

    `type_names` gives the untranslated name of each issue type, by its id.
    """
    bug_id, key, fields = text(issue.get("id")), text(issue.get("key")), issue.get("fields")
    if not (bug_id and key and isinstance(fields, dict) and fields.get("created")):
        raise ValueError("an issue that has no id, key or time of creation")
    untranslated_type = (type_names or {}).get(member(fields.get("issuetype"), "id") or "")
    affected, fixed_in = names(fields.get("versions")), names(fields.get("fixVersions"))
    status = member(fields.get("status"), "name")
    resolution = member(fields.get("resolution"), "name")
    resolved_at = optional_moment(fields.get("resolutiondate")) if resolution else None
    if not resolution and _is_done(fields.get("status")):
        # Some workflows never set a resolution. The status then says how the issue ended.
        resolution = status
        resolved_at = optional_moment(fields.get("statuscategorychangedate"))
    return BugRecord(
        bug_id=bug_id,
        bug_key=key,
        product=product,
        opened_at=moment(fields["created"]),
        changed_at=optional_moment(fields.get("updated")),
        resolved_at=resolved_at,
        bug_type=untranslated_type or member(fields.get("issuetype"), "name"),
        priority=member(fields.get("priority"), "name"),
        status=status,
        resolution=resolution,
        component=next(iter(names(fields.get("components"))), None),
        labels=names(fields.get("labels")),
        version=next(iter(affected), None),
        affects_versions=affected,
        milestone=next(iter(fixed_in), None),
        fix_versions=fixed_in,
        reporter=_person(fields.get("reporter")),
        assignee=_person(fields.get("assignee")),
        logged_hours=_logged_hours(fields),
        title=text(fields.get("summary")),
    )


def _is_done(status: Any) -> bool:
    """Whether a status is in the category Done, whose key is never translated."""
    return isinstance(status, dict) and member(status.get("statusCategory"), "key") == "done"


def _person(user: Any) -> str | None:
    """Cloud's account id, or Data Center's login. A display name can be hidden or shared."""
    return member(user, "accountId") or member(user, "name") or member(user, "key")


def time_spent(fields: Mapping[str, Any]) -> Any:
    """The seconds logged on an issue and its sub-tasks, which is all work on the same fault.

    A sub-task that is itself a bug counts with its own time. Jira gives only the sum of them all,
    so the parent of such a one keeps just what was logged on itself.
    """
    subtasks = fields.get("subtasks", [])
    if is_list_of_objects(subtasks) and any(_is_bug(subtask) for subtask in subtasks):
        return fields.get("timespent")
    return fields.get("aggregatetimespent") or fields.get("timespent")


def _is_bug(issue: Mapping[str, Any]) -> bool:
    fields = issue.get("fields")
    bug_type = member(fields.get("issuetype"), "name") if isinstance(fields, dict) else None
    return kind_of_type(bug_type or "") == "defect"


def _logged_hours(fields: Mapping[str, Any]) -> float | None:
    seconds = time_spent(fields)
    if isinstance(seconds, int | float) and 0 < seconds < math.inf:
        return seconds / SECONDS_PER_HOUR
    return None
