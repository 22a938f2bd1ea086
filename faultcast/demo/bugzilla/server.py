"""A stand-in for Bugzilla's REST API, with the habits of the stock server and of three others."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import groupby, islice
from operator import attrgetter
from typing import Any, Literal

from faultcast.demo.bugs import Bug
from faultcast.demo.bugzilla.search import TIMES, BugzillaError, conditions, lowest_id
from faultcast.demo.server import Reply, Request, StandIn

Dialect = Literal["stock", "mozilla", "redhat", "5.1.1"]

VERSIONS = {"stock": "5.0.6", "mozilla": "20260804.1", "redhat": "5.0.4.rh103", "5.1.1": "5.1.1"}
LONGEST_URL = 8192


class StandInBugzilla(StandIn):
    """`with StandInBugzilla(bugs) as server:` serves `bugs` at `server.url`.

    A search returns at most `cap` bugs and does not say so. Private bugs need `api_key`, sent the
    way the dialect wants it. A bug in `poisoned` fails any answer that would show its opening time.

    The dialect 5.1.1 serves only /rest.cgi, gives error codes as strings, and fails on a search by
    a time parameter.
    """

    def __init__(
        self,
        bugs: Iterable[Bug] = (),
        *,
        dialect: Dialect = "stock",
        cap: int = 10_000,
        api_key: str | None = None,
        rest_path: str = "/rest",
        now: datetime | None = None,
        latency: float = 0.0,
    ) -> None:
        super().__init__(bugs, now=now, latency=latency)
        self.dialect = dialect
        self.cap = cap
        self.api_key = api_key
        self.rest_path = "/rest.cgi" if dialect == "5.1.1" else rest_path
        self.requires_login = False
        self.poisoned: set[int] = set()
        self._by_product: dict[str, list[Bug]] = {}
        self._indexed = False

    def _forget_indexes(self) -> None:
        self._indexed = False

    def _products(self) -> dict[str, list[Bug]]:
        """Each product's bugs in order of id. A product outlives its last bug."""
        if not self._indexed:
            self._by_product = {name: [] for name in self._by_product}
            for _, bug in sorted(self.bugs.items()):
                self._by_product.setdefault(bug.product, []).append(bug)
            self._indexed = True
        return self._by_product

    def _answer(self, request: Request) -> Reply:
        if len(request.target) > LONGEST_URL:
            return Reply(414, b"The address is too long.", "text/plain")
        if not request.path.startswith(f"{self.rest_path}/"):
            return super()._answer(request)
        if self.dialect == "5.1.1" and not TIMES.keys().isdisjoint(request.query):
            return Reply(500, b"<html><title>500 Internal Server Error</title></html>")
        try:
            reply = Reply.json(self._route(request.path.removeprefix(self.rest_path), request))
        except BugzillaError as error:
            code = str(error.code) if self.dialect == "5.1.1" else error.code
            content = {"error": True, "code": code, "message": error.message}
            reply = Reply.json(content, error.status)
        if "text/html" in request.headers.get("accept", ""):
            return Reply(reply.status, b"<html><body><pre>%s</pre></body></html>" % reply.body)
        return reply

    def _route(self, route: str, request: Request) -> dict[str, Any]:
        if route == "/version":
            return {"version": VERSIONS[self.dialect]}
        logged_in = self._logged_in(request)
        if self.requires_login and not logged_in:
            raise BugzillaError(401, 410, "This site is for logged-in users.")
        if route == "/time":
            return {"db_time": _stamp(self.clock()), "web_time": _stamp(self.clock())}
        if route == "/user/1":
            if not logged_in:
                raise BugzillaError(401, 505, "Log in to look users up by id.")
            return {"users": [{"id": 1, "name": "user1@example.org"}]}
        if route == "/product":
            return {"products": [self._product(name) for name in self._named(request, "names")]}
        if route == "/bug":
            return self._search(request, logged_in)
        if match := re.fullmatch(r"/bug/(\d+)/(history|comment|attachment)", route):
            first_id, wanted = match.groups()
            ids = dict.fromkeys([first_id, *request.query.get("ids", [])])
            bugs = [self._accessible(bug_id, logged_in) for bug_id in ids]
            if wanted == "history":
                return {"bugs": [_history(bug) for bug in bugs]}
            # Other clients ask for these; the stand-in's bugs have none.
            return {"bugs": {b.id: {"comments": []} if wanted == "comment" else [] for b in bugs}}
        raise BugzillaError(404, 32614, f"No resource answers to {route}.")

    def _logged_in(self, request: Request) -> bool:
        in_query = request.value("Bugzilla_api_key") or request.value("api_key")
        if self.dialect == "redhat" and in_query:
            raise BugzillaError(400, 32000, "Send credentials in the Authorization header.")
        key = {
            "stock": in_query,
            "5.1.1": in_query,
            "mozilla": request.headers.get("x-bugzilla-api-key") or in_query,
            "redhat": request.headers.get("authorization", "").removeprefix("Bearer "),
        }[self.dialect]
        if key and key != self.api_key:
            raise BugzillaError(400, 306, "That API key is not valid.")
        return bool(key)

    def _named(self, request: Request, parameter: str) -> list[str]:
        wanted = {name.lower() for name in request.query.get(parameter, [])}
        return [name for name in self._products() if name.lower() in wanted]

    def _product(self, name: str) -> dict[str, Any]:
        bugs = self._products()[name]
        return {"name": name} | {
            f"{field}s": [{"name": value} for value in sorted(set(map(attrgetter(field), bugs)))]
            for field in ("component", "version", "milestone")
        }

    def _accessible(self, bug_id: str, logged_in: bool) -> Bug:
        if not bug_id.isdecimal():
            raise BugzillaError(400, 100, f"{bug_id} is not a bug number.")
        bug = self.bugs.get(int(bug_id))
        if bug is None:
            raise BugzillaError(404, 101, f"There is no bug #{bug_id}.")
        if bug.private and not logged_in:
            raise BugzillaError(401, 102, f"You may not see bug #{bug_id}.")
        return bug

    def _search(self, request: Request, logged_in: bool) -> dict[str, Any]:
        if "offset" in request.query and "limit" not in request.query:
            raise BugzillaError(400, 50, "An offset needs a limit.")
        cap, asked = self.cap, int(request.value("limit", "0"))
        offset = int(request.value("offset", "0")) if asked else 0
        if self.dialect == "redhat":
            cap = min(cap, 1000 if logged_in and "limit" in request.query else 20)
        limit = min(asked or cap, cap)
        found = list(islice(self._matches(request, logged_in), offset, offset + limit))
        fields = set(",".join(request.query.get("include_fields", ["_default"])).split(","))
        content: dict[str, Any] = {"bugs": [self._shown(bug, fields, logged_in) for bug in found]}
        if self.dialect == "redhat":
            total = sum(1 for _ in self._matches(request, logged_in))
            content |= {"total_matches": total, "offset": offset, "limit": str(limit)}
        return content

    def _matches(self, request: Request, logged_in: bool) -> Iterator[Bug]:
        products = self._named(request, "product")
        if "id" in request.query:
            ids = {int(bug_id) for bug_id in ",".join(request.query["id"]).split(",")}
            bugs = [self.bugs[bug_id] for bug_id in sorted(ids) if bug_id in self.bugs]
        elif len(products) == 1:
            bugs = self._products()[products[0]]
        else:
            bugs = [bug for _, bug in sorted(self.bugs.items())]
        bugs = bugs[bisect_right(bugs, lowest_id(request), key=attrgetter("id")) :]
        order = request.value("order")
        if order.startswith("changeddate"):
            bugs.sort(key=attrgetter("changed_at"))
        if order not in ("bug_id", "changeddate"):  # descending, or no order promised
            bugs.reverse()
        matches: Iterator[Bug] = (bug for bug in bugs if logged_in or not bug.private)
        for condition in conditions(request):
            matches = filter(condition, matches)
        return matches

    def _shown(self, bug: Bug, fields: set[str], logged_in: bool) -> dict[str, Any]:
        shown: dict[str, Any] = {
            "id": bug.id,
            "product": bug.product,
            "component": bug.component,
            "version": bug.version,
            "target_milestone": bug.milestone,
            "severity": bug.severity,
            "op_sys": bug.os,
            "status": bug.status,
            "resolution": bug.resolution,
            "is_open": not bug.resolution,
            "dupe_of": bug.duplicate_of,
            "creator": bug.reporter,
            "assigned_to": bug.assignee,
            "creation_time": _stamp(bug.opened_at),
            "last_change_time": _stamp(bug.changed_at),
            "keywords": list(bug.labels),
            "priority": "---",
            "summary": bug.title,
        }
        if logged_in:  # the key's owner is in the time-tracking group
            shown["actual_time"] = bug.logged_hours
        resolved = bug.last_resolved_at and _stamp(bug.last_resolved_at)
        if self.dialect == "mozilla":
            shown |= {"type": bug.bug_type, "cf_last_resolved": resolved}
        if self.dialect == "redhat":
            shown |= {
                "component": [bug.component],
                "version": [bug.version, *bug.more_versions],
                "target_release": list(bug.milestones) or ["---"],
                "cf_last_closed": resolved,
            }
        if fields.isdisjoint(("_default", "_all")):
            shown = {name: value for name, value in shown.items() if name in fields}
        if bug.id in self.poisoned and "creation_time" in shown:
            raise BugzillaError(200, 100500, "A stored time does not exist in the server's zone.")
        return shown


def _stamp(moment: datetime) -> str:
    return f"{moment.isoformat(timespec='seconds')}Z"


def _history(bug: Bug) -> dict[str, Any]:
    entries = [
        {
            "when": _stamp(when),
            "who": bug.assignee,
            "changes": [
                {"field_name": change.field, "removed": change.removed, "added": change.added}
                for change in changes
            ],
        }
        for when, changes in groupby(bug.history, attrgetter("when"))
    ]
    return {"id": bug.id, "alias": [], "history": entries}
