"""The stand-in keeps the traps of the real Launchpad, or passing against it would prove little."""

import pytest
import requests

from faultcast.demo.launchpad.server import StandInLaunchpad
from tests.support.trackers import bug


@pytest.fixture(scope="module")
def server():
    served = [
        bug(1, also_affects=(("widget/2.0", "New"),)),
        bug(2, resolution="FIXED"),
        bug(3, duplicate_of=1),
        bug(4, private=True),
    ]
    with StandInLaunchpad(served, version="1.0") as server:
        yield server


def search(server, query="", target="widget"):
    return requests.get(f"{server.url}/{target}?ws.op=searchTasks&{query}", timeout=30)


def test_by_default_closed_duplicate_and_series_tasks_are_left_out(server):
    assert [task["bug_link"][-2:] for task in search(server).json()["entries"]] == ["/1"]
    assert search(server, target="widget/2.0").json()["entries"] == []


def test_a_hidden_task_is_counted_but_not_shown(server):
    first = search(server, "order_by=-id&ws.size=1").json()
    assert (first["total_size"], first["entries"]) == (2, [])
    assert len(requests.get(first["next_collection_link"], timeout=30).json()["entries"]) == 1


@pytest.mark.parametrize(
    "query",
    [
        *("ws.size=301", "status=Unknown", "omit_duplicates=False", "order_by=age"),
        *("milestone=1.0", "created_since=2024-01-01T00:00:00%2B01:00"),
    ],
)
def test_it_refuses_what_the_real_server_refuses(server, query):
    assert search(server, query).status_code == 400
