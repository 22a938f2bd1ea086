"""Pages through a Launchpad search without skipping a task, however the search changes meanwhile.

The server's next link is an offset, which skips a task whenever an earlier one leaves the search.
So each page starts afresh at the last time of creation seen. The link is followed only where a
whole page does not get past that time, and then twice, to see that nothing shifted.
"""

from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from urllib.parse import quote

from faultcast.connectors.http.json_values import Json
from faultcast.connectors.launchpad.api import LaunchpadApi
from faultcast.connectors.launchpad.records import STATUSES
from faultcast.connectors.records import BugRecord
from faultcast.connectors.tracker import RecordKey, Search

TICK = timedelta(microseconds=1)  # the server's bounds on time are strict
MOST_WALKS = 8


def search_tasks(
    api: LaunchpadApi, search: Search, filters: Mapping[str, str]
) -> Iterator[BugRecord]:
    """Each match once, oldest first."""
    query = {**_criteria(search), **filters}
    reached, has_more = search.opened_from or datetime.min, True
    seen_at_reached: set[RecordKey] = set()
    while has_more:
        tasks, has_more = _steady_walk(api, search.product, query, reached)
        for task in tasks:
            if task.opened_at < reached:
                raise api.does_not_page()
            if task.opened_at > reached:
                reached, seen_at_reached = task.opened_at, set()
            if task.key not in seen_at_reached:
                seen_at_reached.add(task.key)
                yield task
        if has_more:
            query["created_since"] = _stamp(reached - TICK)


def _steady_walk(
    api: LaunchpadApi, product: str, query: Json, reached: datetime
) -> tuple[list[BugRecord], bool]:
    """The tasks up to the first page that gets past `reached`, and whether there are more."""
    last_walk = None
    for _ in range(MOST_WALKS):
        tasks: list[BugRecord] = []
        pages_read = 0
        for page in api.pages(f"/{quote(product, safe='/+')}", query):
            pages_read += 1
            tasks += [api.record(product, entry) for entry in page["entries"]]
            if tasks and tasks[-1].opened_at > reached:
                break
        walk = [task.key for task in tasks]
        if pages_read == 1 or walk == last_walk:
            return tasks, bool(page.get("next_collection_link"))
        last_walk = walk
    raise api.does_not_page()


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
    field, name = search.label or (None, None)
    if field == "milestone":
        project, _, _ = search.product.partition("/")
        criteria["milestone"] = f"/{project}/+milestone/{name}"
    return criteria
