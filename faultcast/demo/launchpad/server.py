"""A stand-in for Launchpad's API, with its surprising defaults and its paging by offset."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from operator import attrgetter
from typing import Any
from urllib.parse import quote, unquote, urlencode

from faultcast.demo.bugs import Bug
from faultcast.demo.launchpad.tasks import (
    CLOSED,
    OPEN,
    Task,
    bug_entry,
    is_duplicate,
    stamp,
    tags_of,
    task_entry,
    tasks_of,
)
from faultcast.demo.server import Reply, Request, StandIn

LARGEST_PAGE = 300
ORDERS: dict[str, Callable[[Task], Any]] = {
    "datecreated": attrgetter("created_at"),
    "task": attrgetter("bug.id", "created_at"),
    "id": attrgetter("bug.id"),
    "date_last_updated": attrgetter("bug.changed_at"),
    "importance": attrgetter("bug.severity"),
}


@dataclass
class LaunchpadError(Exception):
    status: int
    message: str = "No such object."


class StandInLaunchpad(StandIn):
    """`with StandInLaunchpad(bugs) as server:` serves `bugs` at `server.url`.

    A bug's `product` is a path: `nova`, `nova/2024.1` or `ubuntu/+source/bash`. `groups` lists the
    projects of each group, and `releases` the dates of a project's releases or of a distribution's
    series. `series_of` gives the series of each release that is not in `trunk`. A page holds at
    most `cap` entries. `api_key` is CONSUMER_KEY:TOKEN:SECRET. `due_dates` gives each project's
    active milestones.
    """

    def __init__(
        self,
        bugs: Iterable[Bug] = (),
        *,
        releases: Mapping[str, Mapping[str, date]] | None = None,
        due_dates: Mapping[str, Mapping[str, date]] | None = None,
        series_of: Mapping[str, str] | None = None,
        groups: Mapping[str, Sequence[str]] | None = None,
        version: str = "devel",
        cap: int = LARGEST_PAGE,
        api_key: str | None = None,
        now: datetime | None = None,
        latency: float = 0.0,
    ) -> None:
        super().__init__(bugs, now=now, latency=latency)
        self.base_path = f"/{version}"
        self.releases = releases or {}
        self.due_dates = due_dates or {}
        self.series_of = series_of or {}
        self.groups = groups or {}
        self.cap = cap
        self.api_key = api_key
        self._targets: set[str] = set()
        self._tasks: list[Task] | None = None

    def _forget_indexes(self) -> None:
        self._tasks = None

    def _all_tasks(self) -> list[Task]:
        if self._tasks is None:
            tasks = (task for bug in self.bugs.values() for task in tasks_of(bug))
            self._tasks = sorted(tasks, key=attrgetter("created_at"))
            self._targets |= {task.target for task in self._tasks}
        return self._tasks

    def _answer(self, request: Request) -> Reply:
        if not f"{request.path}/".startswith(f"{self.base_path}/"):
            return super()._answer(request)
        try:
            return Reply.json(self._route(request.path[len(self.base_path) :].strip("/"), request))
        except LaunchpadError as error:
            return Reply(error.status, error.message.encode(), "text/plain")

    def _route(self, path: str, request: Request) -> Any:
        logged_in = self._logged_in(request)
        if not path:
            return {"resource_type_link": f"{self.url}/#service-root"}
        if path.startswith("~"):
            raise LaunchpadError(410, "This user is suspended.")
        if match := re.fullmatch(r"bugs/(\d+)(/bug_tasks)?", path):
            bug_id, wants_tasks = match.groups()
            bug = self.bugs.get(int(bug_id))
            if bug is None or (bug.private and not logged_in):
                raise LaunchpadError(404)
            if wants_tasks:
                return self._page(tasks_of(bug), request, lambda task: task_entry(task, self.url))
            return bug_entry(bug, self.url)
        if match := re.fullmatch(
            r"([^/]+)/(releases|series|all_milestones|active_milestones)", path
        ):
            target, collection = match.groups()
            return self._page(self._collection(target, collection), request, dict)
        kind = self._kind(path)
        if request.value("ws.op") != "searchTasks":
            return {"name": path.split("/")[-1], "resource_type_link": f"{self.url}/#{kind}"}

        def shown(task: Task) -> dict[str, Any] | None:
            # Hidden tasks are dropped after slicing, so a page may be short or even empty.
            return task_entry(task, self.url) if logged_in or not task.bug.private else None

        return self._page(self._search(path, request), request, shown)

    def _logged_in(self, request: Request) -> bool:
        fields = dict(
            re.findall(r'oauth_(\w+)="([^"]*)"', request.headers.get("authorization", ""))
        )
        if not fields.get("token"):
            return False
        consumer, token, signature = (
            unquote(fields.get(name, "")) for name in ("consumer_key", "token", "signature")
        )
        is_plain_text = fields.get("signature_method") == "PLAINTEXT" and signature.startswith("&")
        secret = signature.removeprefix("&")
        if not is_plain_text or f"{consumer}:{token}:{secret}" != self.api_key:
            raise LaunchpadError(401, f"The access token {token} is not known.")
        return True

    def _kind(self, path: str) -> str:
        self._all_tasks()
        if path in self.groups:
            return "project_group"
        if not any(f"{target}/".startswith(f"{path}/") for target in self._targets):
            raise LaunchpadError(404)
        place, _, package = path.partition("/+source/")
        root, _, series = place.partition("/")
        if package:
            return "source_package" if series else "distribution_source_package"
        if any(t.startswith(f"{root}/") and "/+source/" in t for t in self._targets):
            return "distro_series" if series else "distribution"
        return "project_series" if series else "project"

    def _collection(self, root: str, name: str) -> list[dict[str, Any]]:
        kind = self._kind(root)
        dates = {
            release: stamp(datetime.combine(day, time(12)))
            for release, day in self.releases.get(root, {}).items()
        }
        if name == "active_milestones":
            return [self._milestone(root, milestone) for milestone in self.due_dates.get(root, {})]
        if name == "all_milestones":
            names = {t.bug.milestone for t in self._all_tasks() if t.target.split("/")[0] == root}
            if kind == "project":
                names |= dates.keys()
            return [self._milestone(root, milestone) for milestone in sorted(names - {"---"})]
        if (name, kind) == ("releases", "project"):
            return [{"version": release, "date_released": day} for release, day in dates.items()]
        if (name, kind) == ("series", "distribution"):
            return [{"name": series, "datereleased": day} for series, day in dates.items()]
        raise LaunchpadError(404)

    def _milestone(self, project: str, name: str) -> dict[str, Any]:
        series = self.series_of.get(name, "trunk")
        due_on = self.due_dates.get(project, {}).get(name)
        return {
            "name": name,
            "series_target_link": f"{self.url}/{project}/{series}",
            "date_targeted": due_on and due_on.isoformat(),
        }

    def _search(self, path: str, request: Request) -> list[Task]:
        statuses = set(request.query.get("status", OPEN))
        if unknown := statuses - {*OPEN, *CLOSED}:
            raise LaunchpadError(400, f"status: {unknown.pop()} is not an acceptable value.")
        targets = set(self.groups.get(path, [path]))
        targets |= {target for target in self._targets if target.startswith(f"{path}/+source/")}
        if _flag(request, "omit_targeted", default=self.base_path != "/devel"):
            targets = {target for target in targets if "/" not in target.split("/+source/")[0]}
        omit_duplicates = _flag(request, "omit_duplicates", default=True)
        modified_since = _time(request, "modified_since") or datetime.min
        tags, milestone = request.query.get("tags"), request.value("milestone")
        if milestone and "/+milestone/" not in milestone:
            raise LaunchpadError(400, "milestone: give a link, not a name.")

        tasks, created = self._all_tasks(), attrgetter("created_at")
        first = bisect_right(tasks, _time(request, "created_since") or datetime.min, key=created)
        end = bisect_left(tasks, _time(request, "created_before") or datetime.max, key=created)
        found = [
            task
            for task in tasks[first:end]
            if task.bug.changed_at > modified_since
            and task.target in targets
            and task.status in statuses
            and not (omit_duplicates and is_duplicate(task.bug))
            and (not tags or not set(tags).isdisjoint(tags_of(task.bug)))
            and (not milestone or milestone.endswith(f"/+milestone/{task.bug.milestone}"))
        ]
        for order in reversed(request.query.get("order_by", ["-importance"])):
            if order.lstrip("-") not in ORDERS:
                raise LaunchpadError(400, f"Tasks cannot be ordered by {order}.")
            found.sort(key=ORDERS[order.lstrip("-")], reverse=order.startswith("-"))
        return found

    def _page(self, items: Sequence[Any], request: Request, shown: Callable[[Any], Any]) -> Any:
        if request.value("ws.show") == "total_size":
            return len(items)
        size = int(request.value("ws.size", "75"))
        if size > LARGEST_PAGE:
            raise LaunchpadError(400, f"ws.size may be at most {LARGEST_PAGE}.")
        start = int(request.value("memo") or request.value("ws.start", "0"))
        end = start + min(size, self.cap)
        page = {"start": start, "entries": list(filter(None, map(shown, items[start:end])))}

        def link(paging: Mapping[str, Any]) -> str:
            path = quote(request.path.removeprefix(self.base_path), safe="/+")
            return f"{self.url}{path}?{urlencode({**request.query, **paging}, doseq=True)}"

        if end < len(items):
            page["next_collection_link"] = link({"ws.size": size, "memo": end, "ws.start": end})
        if end < len(items) and self.base_path == "/devel":
            return page | {"total_size_link": link({"ws.show": "total_size"})}
        return page | {"total_size": max(len(items), start)}


def _flag(request: Request, name: str, *, default: bool) -> bool:
    value = request.value(name, str(default).lower())
    if value not in ("true", "false"):
        raise LaunchpadError(400, f"{name}: {value} is not true or false.")
    return value == "true"


def _time(request: Request, name: str) -> datetime | None:
    if name not in request.query:
        return None
    try:
        moment = datetime.fromisoformat(request.value(name))
    except ValueError:
        raise LaunchpadError(400, f"{name}: not a date.") from None
    if moment.utcoffset():
        raise LaunchpadError(400, f"{name}: the time is not in UTC.")
    return moment.replace(tzinfo=None)
