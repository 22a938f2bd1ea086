"""Launchpad: pages by time of creation, and finds duplicates and tags by comparing searches."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime
from urllib.parse import quote

from faultcast.config.sources import LaunchpadSource
from faultcast.connectors.http.pacing import in_order
from faultcast.connectors.launchpad.api import LaunchpadApi, LaunchpadClient
from faultcast.connectors.launchpad.records import target_of, with_details
from faultcast.connectors.launchpad.releases import (
    milestone_dates,
    project_dates,
    series_dates,
    window_dates,
)
from faultcast.connectors.launchpad.search import search_tasks
from faultcast.connectors.records import BugRecord
from faultcast.connectors.tracker import Batch, RecordKey, ReleaseField, Search, Tracker
from faultcast.errors import FaultcastError

PAGES_PER_WINDOW = 20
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
        self.http = LaunchpadClient(source)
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

    def labels(self, product: str, label: ReleaseField) -> list[str]:
        project, _, series = product.partition("/+source/")[0].partition("/")
        if label == "version":
            return [series] if series else []
        return [str(entry.get("name")) for entry in self._api.entries(f"/{project}/all_milestones")]

    def release_dates(
        self, product: str, known: Mapping[str, date] | None = None
    ) -> dict[str, date]:
        root = product.split("/")[0]
        if self._kinds[product] in DISTRIBUTIONS:
            return series_dates(self._api, root)
        if self._kinds[product] not in PROJECTS:
            return {}
        if self._source.release_by == "window":
            return window_dates(self._api, root)
        return project_dates(self._api, root)

    def due_dates(self, product: str) -> dict[str, date]:
        return milestone_dates(self._api, product.split("/")[0])

    def pull(self, search: Search, cursor: str | None = None) -> Iterator[Batch]:
        if cursor:
            search = replace(search, opened_from=datetime.fromisoformat(cursor))
        return in_order(self._read_window, self._windows(search), self._source.parallel_requests)

    def locate(self, product: str, keys: Collection[RecordKey]) -> dict[RecordKey, str]:
        homes = {}
        for key in keys:
            bug_id, task_name = key
            if not self._api.unless_gone(f"/bugs/{quote(bug_id)}"):
                continue
            tasks = list(self._api.entries(f"/bugs/{quote(bug_id)}/bug_tasks"))
            if any(self._api.record(product, task).task == task_name for task in tasks):
                homes[key] = product
            elif elsewhere := sorted({target_of(task) for task in tasks} - {product}):
                homes[key] = elsewhere[0]
        return homes

    def _windows(self, search: Search) -> Iterator[_Window]:
        """Cuts a search into windows, by reading it once without its duplicates.

        That reading always comes first. Read second, it would make a duplicate of any bug that was
        hidden between the two.
        """
        pages = 1 if self._source.bug_details else PAGES_PER_WINDOW
        originals: set[RecordKey] = set()
        last_time = datetime.min
        for task in self._tasks(search, omit_duplicates="true"):
            if len(originals) >= pages * self._source.page_size and task.opened_at > last_time:
                window = replace(search, opened_before=task.opened_at)
                yield _Window(window, originals, task.opened_at.isoformat())
                search, originals = replace(search, opened_from=task.opened_at), set()
            originals.add(task.key)
            last_time = task.opened_at
        yield _Window(search, originals, None)

    def _read_window(self, window: _Window) -> Batch:
        """All tasks of a window. Those that the search without duplicates lacks are duplicates."""
        tasks = list(self._tasks(window.search, omit_duplicates="false"))
        if self._source.bug_details:
            return self._with_details(tasks, window.cursor)
        originals = window.originals
        if window.search.changed_since and any(task.key not in originals for task in tasks):
            # A bug edited between the two searches matches only the second, as a duplicate does.
            originals |= {task.key for task in self._tasks(window.search, omit_duplicates="true")}
        tagged = self._tagged_bugs(window.search) if tasks else {}
        records = []
        for task in tasks:
            tags = tuple(tag for tag, bug_ids in tagged.items() if task.bug_id in bug_ids)
            resolution = task.resolution if task.key in originals else "DUPLICATE"
            records.append(self._with_component(replace(task, labels=tags, resolution=resolution)))
        return Batch(records, window.cursor)

    def _tagged_bugs(self, search: Search) -> dict[str, set[str]]:
        """For each of the source's tags, the ids of the bugs that have it."""
        return {
            tag: {task.bug_id for task in self._tasks(search, omit_duplicates="false", tags=tag)}
            for tag in self._source.tags
        }

    def _with_component(self, task: BugRecord) -> BugRecord:
        """The first of the source's tags that a bug has stands for its component."""
        tags = (tag for tag in self._source.tags if tag in task.labels)
        return replace(task, component=next(tags, task.component))

    def _with_details(self, tasks: list[BugRecord], cursor: str | None) -> Batch:
        """Reads each task's bug. A task whose bug has been hidden meanwhile has vanished."""
        bugs = {
            bug_id: self._api.unless_gone(f"/bugs/{quote(bug_id)}")
            for bug_id in dict.fromkeys(task.bug_id for task in tasks)
        }
        records = []
        for task in tasks:
            if bug := bugs[task.bug_id]:
                records.append(self._with_component(with_details(task, bug)))
        return Batch(records, cursor, [task for task in tasks if not bugs[task.bug_id]])

    def _tasks(self, search: Search, **filters: str) -> Iterator[BugRecord]:
        return search_tasks(self._api, search, filters)
