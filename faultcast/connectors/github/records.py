"""GitHub's issues as bug records."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from faultcast.config.sources import GitHubSource
from faultcast.connectors.github.versions import affected_versions
from faultcast.connectors.http.json_values import member, moment, names, optional_moment, text
from faultcast.connectors.records import BugRecord

_COMPONENT_LABEL = re.compile(r"(?:area|comp|component|module) ?(?:::|[:/-]) ?(.+)", re.IGNORECASE)


@dataclass(frozen=True)
class Repository:
    """A followed repository. Its bugs are stored under `product`; `name` is its name now."""

    id: int
    name: str
    product: str


def is_pull_request(entry: Mapping[str, Any]) -> bool:
    """Whether an entry is a pull request. GitHub lists them among the issues."""
    return entry.get("pull_request") is not None


def issue_record(
    repository: Repository, issue: Mapping[str, Any], source: GitHubSource
) -> BugRecord:
    """An issue's JSON as a record. Raises ValueError if it has no number or time of creation."""
    if not (isinstance(issue.get("number"), int) and issue.get("created_at")):
        raise ValueError("an issue that has no number or time of creation")
    labels = names(issue.get("labels"))
    versions = affected_versions(text(issue.get("body")) or "", labels, repository.name, source)
    components = (match[1] for label in labels if (match := _COMPONENT_LABEL.fullmatch(label)))
    is_closed = issue.get("state") == "closed"
    return BugRecord(
        bug_id=str(issue["number"]),
        task=str(repository.id),  # each repository counts its issues from 1
        product=repository.product,
        opened_at=moment(issue["created_at"]),
        changed_at=optional_moment(issue.get("updated_at")),
        resolved_at=optional_moment(issue.get("closed_at")) if is_closed else None,
        bug_type=member(issue.get("type"), "name"),
        status=text(issue.get("state")),
        resolution=text(issue.get("state_reason")) if is_closed else None,
        component=next(components, None),
        labels=labels,
        version=next(iter(versions), None),
        affects_versions=versions,
        milestone=member(issue.get("milestone"), "title"),
        reporter=member(issue.get("user"), "login"),
        assignee=_assignee(issue),
    )


def _assignee(issue: Mapping[str, Any]) -> str | None:
    """The first of the list. Later versions of the API no longer have the single `assignee`."""
    listed = issue.get("assignees")
    first = listed[0] if isinstance(listed, list) and listed else issue.get("assignee")
    return member(first, "login")
