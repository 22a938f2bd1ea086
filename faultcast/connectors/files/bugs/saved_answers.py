"""What the records of trackers' APIs and XML exports need before they can be read as rows."""

import logging
import re
from functools import lru_cache
from typing import Any
from urllib.parse import unquote

from faultcast.config.sources import GitHubSource
from faultcast.connectors.bugzilla.records import resolved_at
from faultcast.connectors.files.bugs.changelogs import Changelogs
from faultcast.connectors.files.formats.records import Record, text_of
from faultcast.connectors.github.records import MOVED, component_in, leads_to_a_discussion
from faultcast.connectors.github.versions import VersionReader
from faultcast.connectors.jira.planning import SPRINT, planned_for, planning_kind
from faultcast.connectors.jira.records import time_spent
from faultcast.connectors.launchpad.records import bug_title

log = logging.getLogger(__name__)

_GITHUB_LINK = re.compile(r"https?://.+?/([\w-]+/[\w.-]+?)(?:/issues/\d+)?")
_LAUNCHPAD_LINKS = {
    "bug_link": "bug_id",
    "milestone_link": "milestone",
    "owner_link": "reporter",
    "assignee_link": "assignee",
}


class SavedAnswers:
    """Rewrites each record of a file, and counts those that are no bugs."""

    def __init__(self, changelogs: Changelogs | None = None) -> None:
        self._changelogs = changelogs
        self.pull_requests = 0
        self._withheld = 0

    def rewrite(self, record: Record) -> Record | None:
        is_pull_request = False
        if "backend_name" in record and isinstance(record.get("data"), dict):  # Perceval's
            is_pull_request = record.get("category") in ("pull_request", "merge_request")
            record = {name: _unwrapped(value) for name, value in record["data"].items()}
        elif isinstance(record.get("node"), dict):  # GraphQL's
            record = record["node"]
        if is_pull_request or _is_pull_request(record):
            self.pull_requests += 1
            return None
        if record.keys() == {"error", "bug_id"}:  # Bugzilla's XML for a bug that it will not show
            self._withheld += 1
            return None
        if self._changelogs is not None:
            self._changelogs.take_from(record)
        if isinstance(record.get("fields"), dict) and "key" in record:
            return _jira_issue(record)
        if isinstance(record.get("key"), dict):
            return _jira_item(record)
        if "bug_link" in record:
            return _launchpad_task(record)
        if "number" in record and record.keys() & {"body", "repository_url"}:
            return _github_issue(record)
        if isinstance(record.get("history"), list):
            return _with_resolved_time(record)
        return _named_fields(record.get("customFields") or record.get("custom_fields")) | record

    def report(self) -> None:
        if self.pull_requests:
            log.info("Pull requests left out: %s.", f"{self.pull_requests:,}")
        if self._withheld:
            log.warning(
                "Bugs that the tracker did not show, and that are left out: %s. "
                "Log in and export again to have them.",
                f"{self._withheld:,}",
            )


def _unwrapped(value: Any) -> Any:
    """Perceval makes each element of Bugzilla's XML a list, also the keywords in one text."""
    is_one_element = isinstance(value, list) and len(value) == 1
    return value[0] if is_one_element and _inside(value[0], "__text__") else value


def _is_pull_request(record: Record) -> bool:
    """GitHub lists them among the issues."""
    return bool(isinstance(record.get("pull_request"), dict) and record["pull_request"])


def _github_issue(issue: Record) -> Record:
    """An issue of GitHub's API or of `gh`, with the product, versions and component of a pull."""
    links = [text_of(issue.get(name)) for name in ("html_url", "url")]
    links = [text_of(issue.get("repository_url")), *(link for link in links if "/issues/" in link)]
    repository = next((found[1] for link in links if (found := _GITHUB_LINK.fullmatch(link))), "")
    listed = issue.get("labels")
    items = _inside(listed, "nodes") or _inside(listed, "edges") or listed
    labels = [text_of(label) for label in _as_items(items)]
    versions = _version_reader(repository).affected_versions(text_of(issue.get("body")), labels)
    added = {"versions": list(versions), "component": component_in(labels)}
    if leads_to_a_discussion(issue):
        added["resolution"] = MOVED
    known = {name: value for name, value in added.items() if value} | issue
    return known | {"repository": repository} if repository else known


@lru_cache(maxsize=64)
def _version_reader(repository: str) -> VersionReader:
    """With the settings that a source has by default."""
    return VersionReader(repository, GitHubSource.model_construct())


def _jira_issue(issue: Record) -> Record:
    """An issue of a search's JSON, with the status category and the hours that a pull would use."""
    fields = issue["fields"]
    added = {"status category": _inside(fields, "status", "statusCategory", "key")}
    if "aggregatetimespent" in fields:
        added["timespent"] = time_spent(fields)
    site, is_api, _ = text_of(issue.get("self")).partition("/rest/api/")
    if is_api and "/ex/jira/" not in site:
        added["web_url"] = f"{site}/browse/{text_of(issue['key'])}"
    if sprint_fields := {name: SPRINT for name, value in fields.items() if _are_sprints(value)}:
        added["sprint"] = list(planned_for(fields, sprint_fields))
    return issue | {"issue id": issue.get("id"), "fields": fields | added}


def _are_sprints(value: Any) -> bool:
    """A custom field's id says nothing of what it holds, but a sprint's form does."""
    first = value[0] if isinstance(value, list) and value else None
    return "boardId" in first if isinstance(first, dict) else ".sprint.Sprint@" in str(first)


def _jira_item(item: Record) -> Record:
    """An item of Jira's RSS, whose attributes hold what its text only describes or translates."""
    is_unresolved = _inside(item, "resolution", "id") == "-1"
    is_unassigned = "-1" in (_inside(item, "assignee", name) for name in ("username", "accountid"))
    custom_fields = {
        text_of(field.get("customfieldname")): _inside(
            field, "customfieldvalues", "customfieldvalue"
        )
        for field in _as_items(_inside(item, "customfields", "customfield"))
        if isinstance(field, dict)
    }
    return item | {
        "issue id": _inside(item, "key", "id"),
        "resolution": None if is_unresolved else item.get("resolution"),
        "statusCategory": _inside(item, "statusCategory", "key"),
        "assignee": None if is_unassigned else item.get("assignee"),
        "labels": _as_items(_inside(item, "labels", "label")),
        "timespent": _inside(item, "timespent", "seconds"),
        **{name: _as_items(item.get(name)) for name in ("version", "fixVersion", "component")},
        **{
            name: value
            for name, value in custom_fields.items()
            if name == "Severity" or planning_kind(name)
        },
    }


def _launchpad_task(task: Record) -> Record:
    """Launchpad gives a bug, a person or a milestone as a link that ends in its name."""
    names = {
        field: unquote(text_of(task.get(link)).rsplit("/", 1)[-1]).removeprefix("~")
        for link, field in _LAUNCHPAD_LINKS.items()
    }
    return task | names | {"title": bug_title(task)}


def _with_resolved_time(bug: Record) -> Record:
    """Stock Bugzilla has no field for it, but the bug may have been saved with its history."""
    try:
        stated = bug.get("cf_last_resolved") or bug.get("cf_last_closed")
        time = stated or resolved_at(bug["history"])
    except (AttributeError, TypeError):  # another tracker's idea of a history
        return bug
    return bug | {"cf_last_resolved": time} if time else bug


def _named_fields(fields: Any) -> Record:
    """YouTrack and Redmine give a list of names and values, with the type or the version in it."""
    if in_xml := _inside(fields, "custom_field"):
        fields = _as_items(in_xml)
    if not isinstance(fields, list):
        return {}
    named = (field for field in fields if isinstance(field, dict) and field.get("name"))
    return {text_of(field["name"]): field.get("value") for field in named}


def _inside(value: Any, *path: str) -> Any:
    for name in path:
        value = value.get(name) if isinstance(value, dict) else None
    return value


def _as_items(value: Any) -> list[Any]:
    """XML repeats an element for a list, so a list of one looks like a plain value."""
    return value if isinstance(value, list) else [value]
