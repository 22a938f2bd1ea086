"""Launchpad: pages by time of creation, and finds duplicates and tags by comparing searches."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from functools import partial
from urllib.parse import quote

from faultcast.config.sources import LaunchpadSource
from faultcast.connectors.http import HttpClient
from faultcast.connectors.json_values import optional_moment, text
from faultcast.connectors.launchpad_api import Json, LaunchpadApi
from faultcast.connectors.launchpad_records import STATUSES, target_of, with_details
from faultcast.connectors.pacing import in_order
from faultcast.connectors.records import BugRecord
from faultcast.connectors.tracker import Batch, Label, RecordKey, Search, Tracker
from faultcast.errors import FaultcastError

TICK = timedelta(microseconds=1)
PAGES_PER_WINDOW = 20
PATIENCE_SECONDS = 60.0  # every query time-out asks for 900 s, when a smaller page is the cure
PROJECTS = ("project", "project_series")
DISTRIBUTIONS = ("distribution", "distro_series", "distribution_source_package", "source_package")


@dataclass(frozen=True)
class _Window:
    """A span of creation times, with the tasks in it that are not duplicates."""

    search: Search
    originals: set[RecordKey]
    cursor: str | None


class Launchpad(Tracker):
    ordered_by = "opened_at"

    def __init__(self, source: LaunchpadSource) -> None:
        self.http = HttpClient(source, patience_seconds=PATIENCE_SECONDS)
        self._source = source
        self._api = LaunchpadApi(source, self.http)
        self._kinds: dict[str, str] = {}

    def product(self, name: str) -> str:
        name = name.strip("/").lower()
        about = self._api.unless_gone(f"/{quote(name, safe='/+')}") or {}
        self._kinds[name] = str(about.get("resource_type_link")).rpartition("#")[2]
        if self._kinds[name] not in (*PROJECTS, *DISTRIBUTIONS, "project_group"):
            raise FaultcastError(
                f"{self._source.url} has no project, group, package or series {name!r}. Write it "
                "as in its address: nova, nova/2024.1 or ubuntu/+source/bash."
            )
        return name

    def labels(self, product: str, label: Label) -> list[str]:
        project, _, series = product.partition("/+source/")[0].partition("/")
        if label == "version":
            return [series] if series else []
        return [str(entry.get("name")) for entry in self._api.entries(f"/{project}/all_milestones")]

    def release_dates(self, product: str) -> dict[str, date]:
        if self._kinds[product] in PROJECTS:
            collection, name, day = "releases", "version", "date_released"
        elif self._kinds[product] in DISTRIBUTIONS:
            collection, name, day = "series", "name", "datereleased"
        else:
            return {}
        return {
            release: released_at.date()
            for entry in self._api.entries(f"/{product.split('/')[0]}/{collection}")
            if (release := text(entry.get(name)))
            and (released_at := optional_moment(entry.get(day)))
        }

    def pull(self, search: Search, cursor: str | None = None) -> Iterator[Batch]:
        if cursor:
            search = replace(search, opened_from=datetime.fromisoformat(cursor))
        return in_order(self._read_window, self._windows(search), self._source.parallel_requests)

    def locate(self, product: str, keys: Collection[RecordKey]) -> dict[RecordKey, str]:
        homes = {}
        for key in keys:
            if not self._api.unless_gone(f"/bugs/{quote(key[0])}"):
                continue
            tasks = list(self._api.entries(f"/bugs/{quote(key[0])}/bug_tasks"))
            if any(self._api.record(product, task).task == key[1] for task in tasks):
                homes[key] = product
            elif elsewhere := sorted({target_of(task) for task in tasks} - {product}):
                homes[key] = elsewhere[0]
        return homes

    def _windows(self, search: Search) -> Iterator[_Window]:
        """Windows are cut from the search without duplicates, so it is always read first.

        Read second, it would make a duplicate of any bug that was hidden between the two.
        """
        pages = 1 if self._source.bug_details else PAGES_PER_WINDOW
        originals: set[RecordKey] = set()
        last_time = datetime.min
        for task in self._tasks(search, omit_duplicates="true"):
            if len(originals) >= pages * self._source.page_size and task.opened_at > last_time:
                window = replace(search, opened_before=task.opened_at)
                yield _Window(window, originals, task.opened_at.isoformat())
                search, originals = replace(search, opened_from=task.opened_at), set()
            originals.add(_key(task))
            last_time = task.opened_at
        yield _Window(search, originals, None)

    def _read_window(self, window: _Window) -> Batch:
        tasks = list(self._tasks(window.search, omit_duplicates="false"))
        if self._source.bug_details:
            return self._with_details(tasks, window.cursor)
        originals = window.originals
        if window.search.changed_since and any(_key(task) not in originals for task in tasks):
            # A bug edited between the two searches matches only the second, as a duplicate does.
            originals |= set(map(_key, self._tasks(window.search, omit_duplicates="true")))
        components: dict[str, str] = {}
        for tag in self._source.tags if tasks else ():
            for task in self._tasks(window.search, omit_duplicates="false", tags=tag):
                components.setdefault(task.bug_id, tag)
        records = [
            replace(
                task,
                component=components.get(task.bug_id, task.component),
                resolution=task.resolution if _key(task) in originals else "DUPLICATE",
            )
            for task in tasks
        ]
        return Batch(records, window.cursor)

    def _with_details(self, tasks: list[BugRecord], cursor: str | None) -> Batch:
        bugs = {
            bug_id: self._api.unless_gone(f"/bugs/{quote(bug_id)}")
            for bug_id in dict.fromkeys(task.bug_id for task in tasks)
        }
        records = []
        for task in tasks:
            if bug := bugs[task.bug_id]:
                tags = (tag for tag in self._source.tags if tag in (bug.get("tags") or ()))
                component = next(tags, task.component)
                records.append(replace(with_details(task, bug), component=component))
        return Batch(records, cursor, [task for task in tasks if not bugs[task.bug_id]])

    def _tasks(self, search: Search, **filters: str) -> Iterator[BugRecord]:
        """Each match once, oldest first.

        The server's next link is an offset, which skips a task whenever an earlier one leaves the
        search. So each page starts afresh at the last time seen, and the link is followed only
        through a page that does not get past that time.
        """
        path, criteria = f"/{quote(search.product, safe='/+')}", _criteria(search) | filters
        query, reached = criteria, search.opened_from or datetime.min
        seen_at_reached: set[RecordKey] = set()
        while True:
            page, started_at = self._api.page_of(path, query), reached
            for task in map(partial(self._api.record, search.product), page["entries"]):
                if task.opened_at < reached:
                    raise self._api.does_not_page()
                if task.opened_at > reached:
                    reached, seen_at_reached = task.opened_at, set()
                if _key(task) not in seen_at_reached:
                    seen_at_reached.add(_key(task))
                    yield task
            if not page.get("next_collection_link"):
                return
            if reached > started_at:
                query = criteria | {"created_since": _stamp(reached - TICK)}
            else:
                query = self._api.next_query(page, query)


def _key(task: BugRecord) -> RecordKey:
    return task.bug_id, task.task


def _stamp(moment: datetime) -> str:
    return f"{moment.isoformat()}Z"


def _criteria(search: Search) -> Json:
    criteria: Json = {
        "ws.op": "searchTasks",
        "status": list(STATUSES),
        "omit_targeted": "false",
        "order_by": ["datecreated", "task"],
    }
    if search.changed_since:
        criteria["modified_since"] = _stamp(search.changed_since - TICK)
    if search.opened_from:
        criteria["created_since"] = _stamp(search.opened_from - TICK)
    if search.opened_before:
        criteria["created_before"] = _stamp(search.opened_before)
    if search.label and search.label[0] == "milestone":
        criteria["milestone"] = f"/{search.product.split('/')[0]}/+milestone/{search.label[1]}"
    return criteria
