"""Issues' changelogs: Cloud gives them in bulk, and Data Center inside a search."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from faultcast.connectors.http.errors import HttpError
from faultcast.connectors.http.json_values import (
    Json,
    is_list_of_objects,
    objects,
    optional_moment,
    text,
)
from faultcast.connectors.http.pacing import PageSize
from faultcast.connectors.jira.api import JiraApi
from faultcast.connectors.jira.jql import EPOCH
from faultcast.connectors.jira.planning import SPRINT, planning_kind
from faultcast.connectors.records import BugChange, as_moves, moves

CLOUD_ISSUES_AT_ONCE = 1000
DATA_CENTER_ISSUES_AT_ONCE = 100
_MOST_FIELD_IDS = 10
_CHANGES_PER_PAGE = 10_000
_FIELD_IDS = ("status", "resolution", "fixVersions", "priority", "issuetype")
# By an item's `fieldId`, or by its `field`, which is all that Data Center gives.
_FIELDS = {
    **{name: name for name in ("status", "resolution", "priority")},
    **dict.fromkeys(("fixVersions", "Fix Version"), "target"),
    "issuetype": "type",
}

Histories = dict[str, list[BugChange]]


def cloud_histories(api: JiraApi, ids: Sequence[str], planning: Mapping[str, str]) -> Histories:
    """The changes of each issue. Cloud says nothing of one that has none."""
    question = {
        "issueIdsOrKeys": list(ids),
        "fieldIds": [*_FIELD_IDS, *planning][:_MOST_FIELD_IDS],
        "maxResults": _CHANGES_PER_PAGE,
    }
    entries: dict[str, list[Json]] = {issue_id: [] for issue_id in ids}
    tokens: list[str] = []
    while True:
        paging = {"nextPageToken": tokens[-1]} if tokens else {}
        page = api.ask("/changelog/bulkfetch", question | paging)
        if not is_list_of_objects(page.get("issueChangeLogs")):
            raise api.not_jira("no list of changelogs")
        for log in page["issueChangeLogs"]:
            entries.get(str(log.get("issueId")), []).extend(objects(log.get("changeHistories")))
        token = text(page.get("nextPageToken"))
        if token is None:
            return {key: changes_in(key, its, planning) for key, its in entries.items()}
        if token in tokens:
            raise api.does_not_page("its page tokens go round in a circle")
        tokens.append(token)


def data_center_histories(api: JiraApi, ids: Sequence[str], size: PageSize) -> Histories:
    """The changes of each issue that is shown, and whose changelog is whole."""
    histories: Histories = {}
    waiting = set(ids)
    while waiting:  # the site may cap a page below what was asked for
        query = {
            "jql": f"id in ({','.join(sorted(waiting))})",
            "validateQuery": "false",  # or one deleted issue would fail the search
            "fields": "created",
            "expand": "changelog",
        }
        issues = api.search("/search", query, size)["issues"]
        shown = {key: issue for issue in issues if (key := str(issue.get("id"))) in waiting}
        if not shown:
            break
        if not any("changelog" in issue for issue in shown.values()):
            raise HttpError("The server leaves the changelog out of its answers.")
        waiting -= shown.keys()
        for key, issue in shown.items():
            if is_whole(issue.get("changelog")):
                histories[key] = changes_in(key, objects(issue["changelog"]["histories"]))
    return histories


def is_whole(changelog: Any) -> bool:
    """Whether the changelog inside an issue has all its entries. Cloud cuts it short."""
    if not isinstance(changelog, dict) or not isinstance(changelog.get("histories"), list):
        return False
    return _number(changelog.get("total")) <= len(changelog["histories"])


def changes_in(
    bug_id: str, entries: Iterable[Json], planning: Mapping[str, str] | None = None
) -> list[BugChange]:
    """The changes that `bug_changes` keeps, oldest first in whichever order the entries come."""
    timed = [(when, entry) for entry in entries if (when := time_of(entry))]
    timed.sort(key=lambda pair: (pair[0], _number(pair[1].get("id"))))
    return as_moves(
        BugChange(bug_id, when.replace(microsecond=0), *change)
        for when, entry in timed
        for item in objects(entry.get("items"))
        for change in _changes_of(item, planning or {})
    )


def time_of(entry: Json) -> datetime | None:
    """When an entry was made. The bulk answer may count seconds or milliseconds since 1970."""
    if count := _number(entry.get("created")):
        seconds = count / 1000 if count > 1e11 else count
        return EPOCH + timedelta(seconds=seconds) if seconds < 1e11 else None
    return optional_moment(entry.get("created"))


def _changes_of(
    item: Json, planning: Mapping[str, str]
) -> list[tuple[str, str | None, str | None]]:
    field_id, name = text(item.get("fieldId")) or "", text(item.get("field")) or ""
    before, after = text(item.get("fromString")), text(item.get("toString"))
    if field := _FIELDS.get(field_id or name):
        return [(field, before, after)]
    kind = planning.get(field_id) or planning_kind(name)
    if kind is None:
        return []
    old, new = ([n.strip() for n in (v or "").split(",") if n.strip()] for v in (before, after))
    pairs = moves(old[-1:], new[-1:]) if kind == SPRINT else moves(old, new)
    return [("target", *pair) for pair in pairs]


def _number(value: Any) -> int:
    digits = str(value)
    return int(digits) if digits.isdecimal() and len(digits) < 20 else 0
