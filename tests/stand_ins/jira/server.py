"""Stand-ins for Jira's REST API: what Cloud and Data Center share, and how each searches."""

import json
import re
from base64 import b64encode, urlsafe_b64decode, urlsafe_b64encode
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date, datetime, timedelta
from itertools import islice
from typing import Any, ClassVar

from faultcast.demo.bugs import Bug
from faultcast.demo.server import Reply, Request
from tests.stand_ins.jira.issues import (
    SPRINT_FIELD,
    Json,
    changelog_entries,
    id_of,
    issue_fields,
    named,
    sprint_entry,
    stamp,
    type_name,
    user,
    version_entry,
)
from tests.stand_ins.jira.jql import JiraError, Jql, read_jql
from tests.stand_ins.numbering import NumberingStandIn

DEFAULT_PAGE = 50


class StandInJira(NumberingStandIn):
    """Serves `bugs` at `url`. A bug's `product` is its project's key.

    `releases` gives the dates of each project's versions, and `cap` the most issues in a page.
    Private bugs and `private_projects` need `api_key`. Any other token is not refused: the call
    runs anonymously, and only a header says so. `translations` renames issue types. `sprints`
    lists, by id, those that a bug has been in.
    """

    is_cloud: ClassVar[bool]
    default_cap: ClassVar[int]

    def __init__(
        self,
        bugs: Iterable[Bug] = (),
        *,
        releases: Mapping[str, Mapping[str, date]] | None = None,
        cap: int | None = None,
        api_key: str | None = None,
        now: datetime | None = None,
        latency: float = 0.0,
    ) -> None:
        super().__init__(bugs, now=now, latency=latency)
        self.releases = releases or {}
        self.cap = cap or self.default_cap
        self.api_key = api_key
        self.private_projects: set[str] = set()
        self.former_keys: dict[str, str] = {}
        self.translations: dict[str, str] = {}
        self.sprints: dict[int, list[str]] = {}

    def key_of(self, bug: Bug) -> str:
        return f"{bug.product}-{self.numbers[bug.id]}"

    def _answer(self, request: Request) -> Reply:
        versions = "[23]" if self.is_cloud else "2"
        match = re.fullmatch(f"{self.base_path}/rest/api/({versions})(/.+)", request.path)
        if match is None:
            return super()._answer(request)
        sent = request.headers.get("authorization")
        logged_in = sent is not None and sent == self._authorization()
        try:
            reply = Reply.json(self._route(match[2], request, logged_in))
        except JiraError as error:
            reply = Reply.json({"errorMessages": [error.message], "errors": {}}, error.status)
        if sent and not logged_in:
            return replace(reply, headers={"X-Seraph-LoginReason": "AUTHENTICATED_FAILED"})
        return reply

    def _authorization(self) -> str | None:
        if self.api_key is None:
            return None
        if self.is_cloud or ":" in self.api_key:
            return f"Basic {b64encode(self.api_key.encode()).decode()}"
        return f"Bearer {self.api_key}"

    def _route(self, route: str, request: Request, logged_in: bool) -> Any:
        if route == "/serverInfo":
            numbers = [1001, 0, 0] if self.is_cloud else [10, 3, 0]
            return {
                "baseUrl": self.url,
                "version": ".".join(map(str, numbers)),
                "versionNumbers": numbers,
                "deploymentType": "Cloud" if self.is_cloud else "Server",
                "serverTime": stamp(self.clock()),
            }
        if route == "/myself":
            if not logged_in:
                raise JiraError(401, "Log in first.")
            return user("user1", is_cloud=self.is_cloud)
        if route == "/field":
            schema = {"type": "array", "custom": "com.pyxis.greenhopper.jira:gh-sprint"}
            return [{"id": SPRINT_FIELD, "name": "Sprint", "custom": True, "schema": schema}]
        if route == "/issuetype":
            return [
                self._issue_type(name) for name in sorted({*map(type_name, self.bugs.values())})
            ]
        if match := re.fullmatch(r"/project/([^/]+)(/versions)?", route):
            key, wants_versions = match.groups()
            project = self._project(key, logged_in)
            if project is None:
                raise JiraError(404, f"No project has the key {key}.")
            if wants_versions:
                return self._versions(project)
            return {"id": id_of(project), "key": project, "name": project.title()}
        if match := re.fullmatch(r"/issue/([^/]+)", route):
            bug = self._bug(match[1])
            if bug is None or not self._may_see(bug, logged_in):
                raise JiraError(404, "There is no such issue, or you may not see it.")
            return self._issue(bug, request.value("fields", "*all"))
        return self._search(route, request, logged_in)

    def _search(self, route: str, request: Request, logged_in: bool) -> Json:
        raise NotImplementedError

    def _project(self, key: str | None, logged_in: bool) -> str | None:
        key = self.former_keys.get(key or "", key)
        is_hidden = key in self.private_projects and not logged_in
        return key if key in self.highest_numbers and not is_hidden else None

    def _bug(self, id_or_key: str) -> Bug | None:
        if id_or_key.isdecimal():
            return self.bugs.get(int(id_or_key))
        project, _, number = id_or_key.rpartition("-")
        return self._bug_at(project, int(number)) if number.isdecimal() else None

    def _may_see(self, bug: Bug, logged_in: bool) -> bool:
        return logged_in or not (bug.private or bug.product in self.private_projects)

    def _versions(self, project: str) -> list[Json]:
        dates = self.releases.get(project, {})
        used = {name for bug in self._listing(project) for name in bug.versions + bug.milestones}
        today = self.clock().date()
        return [version_entry(name, dates.get(name), today) for name in sorted({*used, *dates})]

    def _issue_type(self, name: str) -> Json:
        entry = named(name) | {"name": self.translations.get(name, name), "subtask": False}
        if self.is_cloud:
            entry["untranslatedName"] = name
        return entry

    def _issue(self, bug: Bug, asked: str) -> Json:
        """A bug as Jira's JSON. With no field asked for, only the id is shown."""
        if asked in ("", "id"):
            return {"id": str(bug.id)}
        fields = issue_fields(bug, is_cloud=self.is_cloud)
        if sprints := self.sprints.get(bug.id):
            fields[SPRINT_FIELD] = [sprint_entry(name, is_cloud=self.is_cloud) for name in sprints]
        name = fields["issuetype"]["name"]
        fields["issuetype"]["name"] = self.translations.get(name, name)
        if asked not in ("*all", "*navigable"):
            fields = {name: fields[name] for name in asked.split(",") if name in fields}
        return {"id": str(bug.id), "key": self.key_of(bug), "fields": fields}

    def _matches(self, query: Jql, logged_in: bool, after: int | None = None) -> Iterator[Bug]:
        """The visible matches in order, from past the key number `after`."""
        project = self._project(query.project, logged_in)
        bugs = self._listing(project) if project else []
        if query.anchor:
            bugs = self._after_anchor(bugs, query.anchor, logged_in)
        if query.is_ascending:
            bugs = [bug for bug in bugs if after is None or self.numbers[bug.id] > after]
        else:
            bugs = [bug for bug in bugs[::-1] if after is None or self.numbers[bug.id] < after]
        for bug in bugs:
            if self._may_see(bug, logged_in) and all(holds(bug) for holds in query.conditions):
                yield bug

    def _after_anchor(self, bugs: list[Bug], key: str, logged_in: bool) -> list[Bug]:
        """The bugs that come after the issue with this key.

        The anchor is looked up: it must exist under that key, and a hidden one matches none.
        """
        anchor = self._bug(key)
        if anchor is None or key not in (self.key_of(anchor), str(anchor.id)):
            raise JiraError(400, f"No issue has the key {key} now.")
        if not self._may_see(anchor, logged_in):
            return []
        number = self.numbers[anchor.id]
        return [
            bug for bug in bugs if bug.product == anchor.product and self.numbers[bug.id] > number
        ]

    def _page_size(self, request: Request) -> int:
        return min(int(request.value("maxResults", str(DEFAULT_PAGE))), self.cap)


class StandInJiraCloud(StandInJira):
    """Pages by a token that holds the query and lasts a week. `api_key` is EMAIL:TOKEN."""

    is_cloud = True
    default_cap = 100
    TOKEN_LIFE = timedelta(days=7)

    def _search(self, route: str, request: Request, logged_in: bool) -> Json:
        if route == "/search":
            raise JiraError(410, "This search has been removed. Use /search/jql.")
        if route == "/changelog/bulkfetch":
            return self._changelogs(json.loads(request.body), logged_in)
        if route != "/search/jql":
            raise JiraError(404, f"No resource answers to {route}.")
        jql = request.value("jql")
        query = read_jql(jql)
        if query.project is None and not query.conditions:
            raise JiraError(400, "A query needs a restriction.")
        after = None
        if "nextPageToken" in request.query:
            after = self._read_token(request.value("nextPageToken"), jql)
        size = self._page_size(request)
        found = list(islice(self._matches(query, logged_in, after), size + 1))
        page: Json = {
            "issues": [self._issue(bug, request.value("fields")) for bug in found[:size]],
            "isLast": len(found) <= size,
        }
        if len(found) > size:
            state = [jql, self.numbers[found[size - 1].id], self.clock().isoformat()]
            page["nextPageToken"] = urlsafe_b64encode(json.dumps(state).encode()).decode()
        return page

    def _changelogs(self, question: Json, logged_in: bool) -> Json:
        """Entries of all the issues together, oldest first. A page holds ten times `cap`."""
        ids, fields = question["issueIdsOrKeys"], question.get("fieldIds", [])
        if not 0 < len(ids) <= 1000 or len(fields) > 10:
            raise JiraError(400, "Give 1 to 1000 issues, and at most 10 fields.")
        entries = [
            (entry["created"], bug.id, entry | {"items": items})
            for bug in filter(None, map(self._bug, ids))
            if self._may_see(bug, logged_in)
            for entry in changelog_entries(bug, is_cloud=True)
            if (items := [i for i in entry["items"] if not fields or i["fieldId"] in fields])
        ]
        entries.sort(key=lambda each: each[:2])
        start = int(question.get("nextPageToken", 0))
        end = start + min(question.get("maxResults", 1000), 10 * self.cap)
        logs: dict[int, list[Json]] = {}
        for _, bug_id, entry in entries[start:end]:
            logs.setdefault(bug_id, []).append(entry)
        page = [{"issueId": str(key), "changeHistories": its} for key, its in logs.items()]
        return {"issueChangeLogs": page} | ({"nextPageToken": str(end)} if entries[end:] else {})

    def _read_token(self, token: str, jql: str) -> int:
        try:
            its_jql, after, made_at = json.loads(urlsafe_b64decode(token))
            if its_jql == jql and self.clock() - datetime.fromisoformat(made_at) < self.TOKEN_LIFE:
                return int(after)
        except ValueError:
            pass
        raise JiraError(400, "The page token is invalid or expired.")


class StandInJiraDataCenter(StandInJira):
    """Pages by offset, as far as its window of results reaches, below the context path /jira."""

    is_cloud = False
    default_cap = 1000
    base_path = "/jira"
    RESULT_WINDOW = 10_000

    def _search(self, route: str, request: Request, logged_in: bool) -> Json:
        if route != "/search":
            raise JiraError(404, f"No resource answers to {route}.")
        start, size = int(request.value("startAt", "0")), self._page_size(request)
        if start + size > self.RESULT_WINDOW:
            raise JiraError(500, "The window of results is too large.")
        found = self._found(request, logged_in)
        return {
            "startAt": start,
            "maxResults": size,
            "total": len(found),
            "issues": [self._expanded(bug, request) for bug in found[start : start + size]],
        }

    def _found(self, request: Request, logged_in: bool) -> list[Bug]:
        if ids := re.fullmatch(r"id in \(([\d,]+)\)", request.value("jql")):
            named = [self._bug(bug_id) for bug_id in ids[1].split(",")]
            found = [bug for bug in named if bug and self._may_see(bug, logged_in)]
            if len(found) < len(named) and request.value("validateQuery") != "false":
                raise JiraError(400, "An issue with that id does not exist.")
            return found
        query = read_jql(request.value("jql"))
        if self._project(query.project, logged_in) is None:
            raise JiraError(400, f"The project {query.project} does not exist.")
        return list(self._matches(query, logged_in))

    def _expanded(self, bug: Bug, request: Request) -> Json:
        issue = self._issue(bug, request.value("fields", "*navigable"))
        if request.value("expand") != "changelog":
            return issue
        entries = changelog_entries(bug, is_cloud=False)
        paging = {"startAt": 0, "maxResults": len(entries), "total": len(entries)}
        return issue | {"changelog": paging | {"histories": entries}}
