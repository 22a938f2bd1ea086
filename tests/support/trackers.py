"""Made-up bugs, sources that point at a stand-in, and ways to make a stand-in misbehave."""

import socket
from datetime import datetime, timedelta

from faultcast.config.sources import BugzillaSource, GitHubSource, JiraSource, LaunchpadSource
from faultcast.connectors.tracker import Search
from faultcast.connectors.trackers import connect
from faultcast.demo.bugs import Bug, resolving
from faultcast.demo.launchpad.server import StandInLaunchpad
from faultcast.demo.server import Reply
from faultcast.warehouse.queries import query
from faultcast.warehouse.store import Warehouse
from tests.stand_ins.github.server import StandInGitHub
from tests.stand_ins.jira.server import StandInJira

START = datetime(2023, 1, 2)
NOW = datetime(2025, 6, 2, 3)
OUTAGE = Reply(503, b"<html><title>Down for maintenance</title></html>")


def bug(number, product="widget", **fields):
    """Opened `number` hours after START; with a resolution, resolved a day later."""
    opened_at = fields.pop("opened_at", START + timedelta(hours=number))
    changed_at = opened_at + timedelta(days=1)
    if resolution := fields.get("resolution"):
        fields = {"status": "RESOLVED", "history": resolving(changed_at, resolution)} | fields
    fields = {"changed_at": changed_at} | fields
    return Bug(id=number, product=product, opened_at=opened_at, **fields)


def bugs(count, product="widget", first=1, **fields):
    return [bug(number, product, **fields) for number in range(first, first + count)]


def source_for(server, **settings):
    """A source that never waits, for the product `widget` unless told otherwise.

    On Jira that is `WID`, and on GitHub `acme/widget`.
    """
    kind, product = BugzillaSource, "widget"
    if isinstance(server, StandInLaunchpad):
        kind = LaunchpadSource
    elif isinstance(server, StandInJira):
        kind, product = JiraSource, "WID"
    elif isinstance(server, StandInGitHub):
        kind, product = GitHubSource, "acme/widget"
    quick = {"requests_per_second": 1e6, "retry_wait_seconds": 0, "retries": 2}
    return kind(**{"url": server.url, "products": [product]} | quick | settings)


def batches_of(server, search=None, **settings):
    source = source_for(server, **settings)
    with connect(source) as tracker:
        product = tracker.product(source.products[0])
        return list(tracker.pull(search or Search(product)))


def records_of(server, search=None, **settings):
    return [record for batch in batches_of(server, search, **settings) for record in batch.records]


def ids_of(records):
    return [int(record.bug_id) for record in records]


def is_search(request):
    return (
        request.path.endswith(("/bug", "/search", "/search/jql", "/issues"))
        or "ws.op" in request.query
    )


def go_down_after(server, searches):
    """From its next search after that many on, the server answers nothing but 503."""
    server.requests.clear()
    server.intercept = lambda _: OUTAGE if sum(map(is_search, server.requests)) > searches else None


def recover(server):
    server.requests.clear()
    server.intercept = lambda _: None


def closed_port_url():
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return f"http://127.0.0.1:{listener.getsockname()[1]}"


def rows(warehouse, sql):
    """The rows of a query, in which `held` is the latest state of each raw bug."""
    with warehouse.read() as con:
        return con.execute(f"with held as ({query('load/latest_bugs')}) {sql}").fetchall()


def quick_warehouse(folder, monkeypatch):
    """Leaves the analysts' catalog empty: it is half the cost of a commit, and no pull reads it."""
    monkeypatch.setattr(
        "faultcast.warehouse.snapshots.write_catalog", lambda path, *_: path.touch()
    )
    return Warehouse(folder / "warehouse")
