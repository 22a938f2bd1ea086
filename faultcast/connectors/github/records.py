"""GitHub's issues as bug records."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from faultcast.connectors.github.versions import VersionReader
from faultcast.connectors.http.json_values import member, moment, names, optional_moment, text
from faultcast.connectors.records import BugRecord

_COMPONENT_LABEL = re.compile(r"(?:area|comp|component|module) ?(?:::|[:/-]) ?(.+)", re.IGNORECASE)
# A conversion closes and locks an issue at once. A bot that locks old issues comes days later.
_LOCKED_AT_CLOSING = timedelta(hours=12)
# The resolution of an issue that was converted to a discussion, for which GitHub has no word.
MOVED = "moved"


@dataclass(frozen=True)
class Repository:
    """A followed repository. Its bugs are stored under `product`; `name` is its name now."""

    id: int
    name: str
    product: str
    has_discussions: bool = False


def is_pull_request(entry: Mapping[str, Any]) -> bool:
    """Whether an entry is a pull request. GitHub lists them among the issues."""
    return entry.get("pull_request") is not None


def leads_to_a_discussion(issue: Mapping[str, Any]) -> bool:
    return re.search(r"/discussions/\d+$", text(issue.get("html_url")) or "") is not None


def may_be_converted(issue: Mapping[str, Any], record: BugRecord) -> bool:
    """Whether the issue looks as one that became a discussion does. Only its events can tell."""
    if issue.get("locked") is not True or not (record.resolved_at and record.changed_at):
        return False
    return record.changed_at - record.resolved_at <= _LOCKED_AT_CLOSING


def component_in(labels: Sequence[str]) -> str | None:
    """The first label such as `area/net` names it."""
    return next(
        (match[1] for label in labels if (match := _COMPONENT_LABEL.fullmatch(label))), None
    )


def issue_record(
    repository: Repository, issue: Mapping[str, Any], reader: VersionReader
) -> BugRecord:
    """An issue's JSON as a record. Raises ValueError if it has no number or time of creation."""
    if not (isinstance(issue.get("number"), int) and issue.get("created_at")):
        raise ValueError("an issue that has no number or time of creation")
    labels = names(issue.get("labels"))
    versions = reader.affected_versions(text(issue.get("body")) or "", labels)
    is_closed = issue.get("state") == "closed"
    reason = text(issue.get("state_reason")) if is_closed else None
    return BugRecord(
        bug_id=str(issue["number"]),
        task=str(repository.id),  # each repository counts its issues from 1
        product=repository.product,
        opened_at=moment(issue["created_at"]),
        changed_at=optional_moment(issue.get("updated_at")),
        resolved_at=optional_moment(issue.get("closed_at")) if is_closed else None,
        bug_type=member(issue.get("type"), "name"),
        status=text(issue.get("state")),
        resolution=MOVED if leads_to_a_discussion(issue) else reason,
        component=component_in(labels),
        labels=labels,
        version=next(iter(versions), None),
        affects_versions=versions,
        milestone=member(issue.get("milestone"), "title"),
        reporter=member(issue.get("user"), "login"),
        assignee=_assignee(issue),
        title=text(issue.get("title")),
        url=text(issue.get("html_url")),
    )


def _assignee(issue: Mapping[str, Any]) -> str | None:
    """The first of the list. Later versions of the API no longer have the single `assignee`."""
    listed = issue.get("assignees")
    first = listed[0] if isinstance(listed, list) and listed else issue.get("assignee")
    return member(first, "login")
