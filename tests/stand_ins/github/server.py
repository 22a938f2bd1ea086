"""A stand-in for GitHub's REST API, with its cursors, its redirects and its hourly rate limit."""

import json
import re
from base64 import urlsafe_b64decode, urlsafe_b64encode
from bisect import bisect_right
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from itertools import islice
from typing import Any
from urllib.parse import urlencode

from faultcast.demo.bugs import Bug
from faultcast.demo.server import Reply, Request
from tests.stand_ins.github.entries import (
    Json,
    event_entry,
    events_of,
    id_of,
    issue_entry,
    milestone_entry,
    release_entry,
    repository_entry,
)
from tests.stand_ins.numbering import NumberingStandIn

API_VERSIONS = ("2022-11-28", "2026-03-10")
DEFAULT_PAGE = 30
MOST_RELEASES = 1000
# Without a token, and with one.
HOURLY_LIMITS = {False: 60, True: 5000}
DEEPEST_OFFSETS = {False: 1000, True: 10_000}


class StandInGitHub(NumberingStandIn):
    """`with StandInGitHub(bugs) as server:` serves `bugs` at `server.url`.

    A bug's `product` is OWNER/REPO, and a private one is shown as deleted. The ids in
    `pull_requests` are listed as such. `releases` gives each repository's tags and their dates.
    `private_repositories` need `api_key`, and `former_names` redirect. An Enterprise Server lies
    below /api/v3 and has no rate limit.

    By id, `bodies` replace the usual form, and the issues in `discussions` were converted, and so
    are `locked` too. `committed_on` dates the commits of tags. A repository that `move` has moved
    keeps its id. `due_dates` gives each repository's open milestones, and its list of events ends
    after `most_events`.
    """

    def __init__(
        self,
        bugs: Iterable[Bug] = (),
        *,
        releases: Mapping[str, Mapping[str, date]] | None = None,
        is_enterprise: bool = False,
        cap: int = 100,
        api_key: str | None = None,
        now: datetime | None = None,
        latency: float = 0.0,
    ) -> None:
        super().__init__(bugs, now=now, latency=latency)
        self.base_path = "/api/v3" if is_enterprise else ""
        self.is_rate_limited = not is_enterprise
        self.releases = releases or {}
        self.cap = cap
        self.api_key = api_key
        self.pull_requests: set[int] = set()
        self.private_repositories: set[str] = set()
        self.former_names: dict[str, str] = {}
        self.bodies: dict[int, str] = {}
        self.locked: set[int] = set()
        self.discussions: set[int] = set()
        self.committed_on: dict[str, date] = {}
        self.due_dates: dict[str, dict[str, date]] = {}
        self.most_events = 30_000
        self._repository_ids: dict[str, int] = {}
        self.requests_this_hour = 0
        self._hour_ends_at = datetime.min

    def move(self, name: str, new_name: str) -> None:
        self._repository_ids[new_name] = self._id_of(name)
        self.former_names[name] = new_name
        self.highest_numbers[new_name] = self.highest_numbers.pop(name)
        for bug in self._listing(name):
            self.bugs[bug.id] = replace(bug, product=new_name)
            self._ids[new_name, self.numbers[bug.id]] = bug.id
        self._forget_indexes()

    def _id_of(self, repository: str) -> int:
        return self._repository_ids.get(repository, id_of(repository))

    def _place(self, bug: Bug) -> tuple[float, ...]:
        return bug.opened_at.replace(tzinfo=UTC).timestamp(), self.numbers[bug.id]

    def _answer(self, request: Request) -> Reply:
        if not request.path.startswith(f"{self.base_path}/"):
            return super()._answer(request)
        token = request.headers.get("authorization", "").removeprefix("Bearer ")
        if token and token != self.api_key:
            return _error(401, "Bad credentials")
        if request.headers.get("x-github-api-version", API_VERSIONS[0]) not in API_VERSIONS:
            return _error(400, "That version of the API is not supported.")
        if not self.is_rate_limited:
            return self._route(request, logged_in=bool(token))
        return self._within_rate_limit(request, logged_in=bool(token))

    def _within_rate_limit(self, request: Request, *, logged_in: bool) -> Reply:
        if self.clock() >= self._hour_ends_at:
            self.requests_this_hour, self._hour_ends_at = 0, self.clock() + timedelta(hours=1)
        limit = HOURLY_LIMITS[logged_in]
        self.requests_this_hour += 1
        if self.requests_this_hour > limit:
            reply = _error(403, "API rate limit exceeded.")
        else:
            reply = self._route(request, logged_in=logged_in)
        headers = {
            "x-ratelimit-limit": str(limit),
            "x-ratelimit-remaining": str(max(0, limit - self.requests_this_hour)),
            "x-ratelimit-reset": str(int(self._hour_ends_at.replace(tzinfo=UTC).timestamp())),
        }
        return replace(reply, headers={**reply.headers, **headers})

    def _route(self, request: Request, *, logged_in: bool) -> Reply:
        path = request.path.removeprefix(self.base_path)
        match = re.fullmatch(r"/(?:repos/([^/]+/[^/]+)|repositories/(\d+))(.*)", path)
        if match is None:
            return _error(404, "Not Found")
        name, number, route = match.groups()
        if name in self.former_names:
            return _moved(f"{self._by_id(self.former_names[name])}{route}")
        repository = self._repository(name, number, logged_in)
        if repository is None:
            return _error(404, "Not Found")
        if route == "":
            is_private = repository in self.private_repositories
            entry = repository_entry(repository, self.url, is_private=is_private)
            own = {"id": self._id_of(repository), "has_discussions": bool(self.discussions)}
            return Reply.json(entry | own)
        if route == "/issues":
            return self._issues(repository, request, logged_in)
        if route == "/releases":
            return self._releases(repository, request)
        if route == "/milestones":
            url, due = f"{self.url}/repos/{repository}", self.due_dates.get(repository, {})
            return Reply.json([milestone_entry(title, url, day) for title, day in due.items()])
        if route == "/issues/events":
            return self._all_events(repository, request)
        if issue := re.fullmatch(r"/issues/(\d+)", route):
            return self._issue(repository, int(issue[1]), logged_in)
        if events := re.fullmatch(r"/issues/(\d+)/events", route):
            return self._events(self._bug_at(repository, int(events[1])))
        return _error(404, "Not Found")

    def _repository(self, name: str | None, number: str | None, logged_in: bool) -> str | None:
        for known in self.highest_numbers:
            is_meant = known.lower() == (name or "").lower() or str(self._id_of(known)) == number
            if is_meant and (logged_in or known not in self.private_repositories):
                return known
        return None

    def _issue(self, repository: str, number: int, logged_in: bool) -> Reply:
        if (repository, number) not in self._ids:
            return _error(404, "Not Found")
        bug = self._bug_at(repository, number)
        if bug is None or bug.private:
            return _error(410, "This issue was deleted.")
        if (bug.product, self.numbers[bug.id]) == (repository, number):
            return Reply.json(self._entry(bug))
        if self._repository(bug.product, None, logged_in) is None:
            return _error(404, "Not Found")
        return _moved(f"{self.url}/repos/{bug.product}/issues/{self.numbers[bug.id]}")

    def _events(self, bug: Bug | None) -> Reply:
        if bug is None:
            return _error(404, "Not Found")
        last = "converted_to_discussion" if bug.id in self.discussions else "closed"
        return Reply.json([event_entry(name, self._entry(bug)) for name in ("locked", last)])

    def _all_events(self, repository: str, request: Request) -> Reply:
        """A page of the events of all issues and pull requests, newest first."""
        bugs = (bug for bug in self._listing(repository) if not bug.private)
        events = [(event, bug) for bug in bugs for event in events_of(bug)]
        events.sort(key=lambda each: (each[0]["created_at"], each[0]["id"]), reverse=True)
        del events[self.most_events :]
        size, page = self._page_size(request), int(request.value("page", "1"))
        shown = [(e, self._entry(bug)) for e, bug in events[(page - 1) * size : page * size]]
        reply = Reply.json(
            [event_entry(e["event"], issue) | e | {"issue": issue} for e, issue in shown]
        )
        if page * size >= len(events):
            return reply
        url = f"{self._by_id(repository)}/issues/events"
        return _linked(reply, url, request, {"page": page + 1})

    def _issues(self, repository: str, request: Request, logged_in: bool) -> Reply:
        """A page of the repository's issues.

        Only the order by time of creation is known. The cursor works for `direction=asc`.
        """
        size, page = self._page_size(request), int(request.value("page", "1"))
        bugs, offset = self._listing(repository), (page - 1) * size
        if request.value("direction") != "asc":
            bugs = bugs[::-1]
        elif "after" in request.query:
            try:
                after = tuple(json.loads(urlsafe_b64decode(request.value("after"))))
            except ValueError:
                return _error(422, "The cursor is not valid.")
            bugs, offset = bugs[bisect_right(bugs, after, key=self._place) :], 0
        if offset >= DEEPEST_OFFSETS[logged_in]:
            return _error(422, "Page by the cursor, not by the page number.")
        found = list(islice(_matching(bugs, request), offset, offset + size + 1))
        reply = Reply.json([self._entry(bug) for bug in found[:size]])
        if len(found) <= size:
            return reply
        cursor = urlsafe_b64encode(json.dumps(self._place(found[size - 1])).encode()).decode()
        paging = {"page": page + 1, "after": cursor}
        return _linked(reply, f"{self._by_id(repository)}/issues", request, paging)

    def _releases(self, repository: str, request: Request) -> Reply:
        dates = self.releases.get(repository, {})
        size, page = self._page_size(request), int(request.value("page", "1"))
        start = (page - 1) * size
        if start >= MOST_RELEASES:
            return _error(422, f"Only the first {MOST_RELEASES} results can be listed.")
        tags = sorted(dates, key=dates.__getitem__, reverse=True)[start : start + size]
        entries = [
            release_entry(tag, dates[tag], repository, self.url, self.committed_on.get(tag))
            for tag in tags
        ]
        reply = Reply.json(entries)
        if start + size >= len(dates):
            return reply
        return _linked(reply, f"{self._by_id(repository)}/releases", request, {"page": page + 1})

    def _entry(self, bug: Bug) -> Json:
        is_pull_request = bug.id in self.pull_requests
        entry = issue_entry(bug, self.numbers[bug.id], self.url, is_pull_request=is_pull_request)
        is_locked = bug.id in self.locked or bug.id in self.discussions
        return entry | {"body": self.bodies.get(bug.id, entry["body"]), "locked": is_locked}

    def _page_size(self, request: Request) -> int:
        return min(int(request.value("per_page", str(DEFAULT_PAGE))), self.cap)

    def _by_id(self, repository: str) -> str:
        return f"{self.url}/repositories/{self._id_of(repository)}"


def _matching(bugs: Iterable[Bug], request: Request) -> Iterable[Bug]:
    """The bugs that pass the request's filters.

    Unless asked otherwise, only open issues are listed.
    """
    state = request.value("state", "open")
    since = datetime.fromisoformat(request.value("since", "0001-01-01")).replace(tzinfo=None)
    for bug in bugs:
        is_in_state = state in ("all", "closed" if bug.resolution else "open")
        if is_in_state and bug.changed_at > since and not bug.private:
            yield bug


def _linked(reply: Reply, url: str, request: Request, paging: Mapping[str, Any]) -> Reply:
    query = urlencode({**request.query, **paging}, doseq=True)
    return replace(reply, headers={"Link": f'<{url}?{query}>; rel="next"'})


def _moved(url: str) -> Reply:
    reply = Reply.json({"message": "Moved Permanently", "url": url}, 301)
    return replace(reply, headers={"Location": url})


def _error(status: int, message: str) -> Reply:
    content = {"message": message, "documentation_url": "https://docs.github.com/rest"}
    return Reply.json(content, status)
