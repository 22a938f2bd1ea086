"""How a stand-in bug, a release and a repository look in GitHub's JSON."""

import re
import zlib
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any

from faultcast.demo.bugs import Bug

Json = dict[str, Any]

TYPES = {"defect": "Bug", "enhancement": "Feature", "task": "Task"}
# CLOSED stands for an issue that was closed before GitHub recorded reasons.
STATE_REASONS = {"": None, "CLOSED": None, "FIXED": "completed", "DUPLICATE": "duplicate"}
LONG_AGO = "2010-01-01T00:00:00Z"

# What GitHub links to from each user and repository. No client of ours follows these.
USER_LINKS = (
    "avatar events followers following gists html organizations received_events repos starred "
    "subscriptions"
)
REPOSITORY_LINKS = (
    "archive assignees blobs branches clone collaborators comments commits compare contents "
    "contributors deployments downloads events forks git git_commits git_refs git_tags hooks html "
    "issue_comment issue_events issues keys labels languages merges milestones notifications "
    "pulls releases ssh stargazers statuses subscribers subscription svn tags teams trees"
)
REPOSITORY_COUNTS = (
    "forks forks_count network_count open_issues open_issues_count size stargazers_count "
    "subscribers_count watchers watchers_count"
)
REPOSITORY_FLAGS = "archived disabled fork has_discussions has_pages has_projects has_wiki"


def issue_entry(bug: Bug, number: int, root: str, *, is_pull_request: bool) -> Json:
    """A bug as GitHub's JSON for an issue.

    The versions are a form's answer, and a component other than General is a label.
    """
    repository = f"{root}/repos/{bug.product}"
    url = f"{repository}/issues/{number}"
    labels = list(bug.labels)
    if bug.component not in ("", "General"):
        labels.append(f"area/{bug.component}")
    type_name = (
        "Feature" if bug.severity == "enhancement" else TYPES.get(bug.bug_type, bug.bug_type)
    )
    assignee = user_entry(bug.assignee, root)
    closed_at = bug.last_resolved_at if bug.resolution else None
    entry = _resource(url, str(bug.id), "comments events html labels") | {
        "html_url": f"{root}/{bug.product}/issues/{number}",
        "repository_url": repository,
        "number": number,
        "title": bug.title,
        "body": _form(bug),
        "user": user_entry(bug.reporter, root),
        "assignee": assignee,
        "assignees": [assignee] if assignee else [],
        "labels": [{"id": id_of(name), "name": name} for name in labels],
        "type": _issue_type(type_name) if type_name else None,
        "milestone": milestone_entry(bug.milestone, repository) if bug.milestones else None,
        "state": "closed" if bug.resolution else "open",
        "state_reason": STATE_REASONS.get(bug.resolution, "not_planned"),
        "locked": False,
        "comments": 0,
        "created_at": stamp(bug.opened_at),
        "updated_at": stamp(bug.changed_at),
        "closed_at": closed_at and stamp(closed_at),
    }
    if is_pull_request:
        entry["pull_request"] = _links(url, "diff html patch") | {"url": url}
    return entry


def event_entry(name: str, issue: Json) -> Json:
    about = {"event": name, "actor": issue["user"], "created_at": issue["updated_at"]}
    absent = dict.fromkeys(("commit_id", "commit_url", "performed_via_github_app"))
    return _resource(issue["events_url"], name, "") | about | absent


def events_of(bug: Bug) -> list[Json]:
    """The bug's history as events, oldest first and without their issue."""
    events = []
    for change in bug.history:
        found: list[Json] = [{"event": "labeled", "label": {"name": "bug", "color": "d73a4a"}}]
        if change.field == "target_milestone":
            sides = {"demilestoned": change.removed, "milestoned": change.added}
            found = [
                {"event": name, "milestone": {"title": title}}
                for name, title in sides.items()
                if title != "---"
            ]
        elif change.field == "resolution" and not change.added:
            found = [{"event": "reopened"}]
        elif change.field == "resolution" and not change.removed:
            reason = STATE_REASONS.get(change.added, "not_planned")
            found = [{"event": "closed", "state_reason": reason}]
        elif change.field == "status":
            continue
        events += [event | {"created_at": stamp(change.when)} for event in found]
    return [event | {"id": 1000 * bug.id + number} for number, event in enumerate(events)]


def release_entry(
    tag: str, day: date, repository: str, root: str, committed_on: date | None = None
) -> Json:
    """A tag as GitHub's JSON for a release.

    A tag with a hyphen after a number, as in v2.0-rc1, is marked as a pre-release.
    """
    published_at = datetime.combine(day, time(12))
    committed_at = datetime.combine(committed_on or day - timedelta(days=9), time(12))
    url = f"{root}/repos/{repository}/releases/{id_of(tag)}"
    return _resource(url, tag, "assets html tarball upload zipball") | {
        "tag_name": tag,
        "name": f"Release {tag}",
        "target_commitish": "main",
        "draft": False,
        "prerelease": re.search(r"\d-", tag) is not None,
        "author": user_entry("user1", root),
        "assets": [],
        "created_at": stamp(committed_at),
        "published_at": stamp(published_at),
    }


def repository_entry(name: str, root: str, *, is_private: bool) -> Json:
    owner, _, short_name = name.partition("/")
    return {
        **_resource(f"{root}/repos/{name}", name, REPOSITORY_LINKS),
        **dict.fromkeys(REPOSITORY_COUNTS.split(), 0),
        **dict.fromkeys(REPOSITORY_FLAGS.split(), False),
        **dict.fromkeys(("description", "homepage", "language", "license", "mirror_url")),
        **dict.fromkeys(("created_at", "pushed_at", "updated_at"), LONG_AGO),
        "name": short_name,
        "full_name": name,
        "owner": user_entry(owner, root),
        "private": is_private,
        "has_issues": True,
        "default_branch": "main",
    }


@lru_cache(maxsize=4096)
def user_entry(login: str, root: str) -> Json | None:
    name = login.split("@")[0]
    if name in ("", "nobody"):
        return None
    about = {"login": name, "type": "User", "site_admin": False, "gravatar_id": ""}
    return _resource(f"{root}/users/{name}", name, USER_LINKS) | about


def id_of(name: str) -> int:
    return zlib.crc32(name.encode())


def stamp(moment: datetime) -> str:
    return f"{moment.isoformat(timespec='seconds')}Z"


def _form(bug: Bug) -> str:
    answer = ", ".join(bug.versions) or "_No response_"
    return (
        "### What happened?\r\n\r\nIt stopped after 1.5 seconds.\r\n\r\n"
        f"### Browser version\r\n\r\n99.0\r\n\r\n### Version\r\n\r\n{answer}"
    )


def _issue_type(name: str) -> Json:
    return {"id": id_of(name), "node_id": name, "name": name, "description": None}


def milestone_entry(title: str, repository: str, due_on: date | None = None) -> Json:
    return {
        **_resource(f"{repository}/milestones/{id_of(title)}", title, "html labels"),
        **dict.fromkeys(("closed_at", "creator", "description")),
        "due_on": due_on and stamp(datetime.combine(due_on, time(7))),
        **dict.fromkeys(("created_at", "updated_at"), LONG_AGO),
        **dict.fromkeys(("closed_issues", "open_issues"), 0),
        "number": id_of(title),
        "title": title,
        "state": "open",
    }


def _resource(url: str, name: str, links: str) -> Json:
    """What everything has: an address, two ids, and links."""
    return {"url": url, "id": id_of(name), "node_id": f"N{id_of(name)}"} | _links(url, links)


def _links(url: str, names: str) -> Json:
    return {f"{name}_url": f"{url}/{name}" for name in names.split()}
