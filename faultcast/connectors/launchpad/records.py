"""Launchpad's bug tasks as bug records."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any
from urllib.parse import unquote, urlsplit

from faultcast.connectors.http.json_values import moment, optional_moment, text, texts
from faultcast.connectors.records import BugRecord

REDACTED = "tag:launchpad.net:2008:redacted"

# Status: its resolution, and its rank. Of a bug's tasks in one product the lowest rank speaks for
# it, so that a fault confirmed in one package is not cancelled by being invalid in another.
STATUSES: dict[str, tuple[str | None, int]] = {
    "Fix Released": ("FIXED", 0),
    "Fix Committed": (None, 1),
    "In Progress": (None, 1),
    "Triaged": (None, 1),
    "Confirmed": (None, 1),
    "Deferred": (None, 1),
    "New": (None, 2),
    "Incomplete": (None, 2),
    "Won't Fix": ("WONTFIX", 3),
    "Opinion": ("OPINION", 4),
    "Expired": ("EXPIRED", 4),
    "Invalid": ("INVALID", 4),
    "Does Not Exist": ("INVALID", 4),
}


def task_record(product: str, task: Mapping[str, Any]) -> BugRecord:
    """A task's JSON as a record. Raises ValueError if it has no bug, target or time of creation."""
    bug_id, target = _last_part(task.get("bug_link")), target_of(task)
    if not (bug_id and target):
        raise ValueError("a task has no bug_link or target_link")
    status = text(task.get("status"))
    resolution, rank = STATUSES.get(status or "", (None, 2))
    place, _, package = target.partition("/+source/")
    project, _, series = place.partition("/")
    component = None
    if project != product.split("/")[0]:  # a member of the group that is followed
        component = project
    elif package and target != product:
        component = package
    return BugRecord(
        bug_id=bug_id,
        product=product,
        # One task may belong to two products: a project, and the group that it is in.
        task=target if target == product else f"{product}:{target}",
        task_rank=rank,
        opened_at=moment(task.get("date_created")),
        component=component,
        version=series or None,
        affects_versions=(series,) if series else (),
        milestone=_last_part(task.get("milestone_link")),
        severity=text(task.get("importance")),
        status=status,
        resolution=resolution,
        reporter=_person(task.get("owner_link")),
        assignee=_person(task.get("assignee_link")),
        resolved_at=optional_moment(task.get("date_closed")) if resolution else None,
        title=bug_title(task),
        url=text(task.get("web_link")),
    )


def bug_title(task: Mapping[str, Any]) -> str | None:
    """The bug's own title, which a task quotes: `Bug #1 in Nova: "It crashes"`."""
    title = text(task.get("title"))
    quoting = re.fullmatch(r'Bug #\d+ in .*?: ["“](.*)["”]', (title or "")[:5000], re.DOTALL)
    return quoting[1] if quoting else title


def with_details(record: BugRecord, bug: Mapping[str, Any]) -> BugRecord:
    """The record with what only the bug tells: its tags, its original, and who reported it when.

    A task tells only who added that task, and when.
    """
    duplicate_of = _last_part(bug.get("duplicate_of_link"))
    return replace(
        record,
        opened_at=optional_moment(bug.get("date_created")) or record.opened_at,
        changed_at=optional_moment(bug.get("date_last_updated")),
        reporter=_person(bug.get("owner_link")),
        duplicate_of=duplicate_of,
        labels=texts(bug.get("tags")),
        resolution="DUPLICATE" if bug.get("duplicate_of_link") else record.resolution,
    )


def target_of(task: Mapping[str, Any]) -> str:
    """The path of the task's project, package or series, below the API's version."""
    return unquote(urlsplit(str(task.get("target_link") or "")).path).split("/", 2)[-1]


def _last_part(link: Any) -> str | None:
    """The name or number that a link ends in; None if there is no link or it is withheld."""
    if not link or link == REDACTED:
        return None
    return text(unquote(str(link).rsplit("/", 1)[-1]))


def _person(link: Any) -> str | None:
    """The name in a link to a person. It is never fetched: a suspended user's page is an error."""
    name = _last_part(link)
    return name.removeprefix("~") if name else None
