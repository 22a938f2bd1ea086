import json
from datetime import date, datetime, timedelta

import pytest

from faultcast.connectors.http.pacing import RateLimit
from faultcast.connectors.launchpad.records import REDACTED, task_record, with_details
from faultcast.connectors.tracker import Search
from faultcast.connectors.trackers import connect
from faultcast.demo.launchpad.server import StandInLaunchpad
from faultcast.demo.server import Reply, StandIn
from faultcast.errors import FaultcastError
from tests.support.trackers import (
    NOW,
    START,
    batches_of,
    bug,
    bugs,
    ids_of,
    is_search,
    records_of,
    source_for,
)

TOKEN = "System-wide: a host:t0kenOfLaunchpad:s3cretOfLaunchpad"
RESOLUTIONS = {
    **dict.fromkeys(("New", "Incomplete", "Confirmed", "Triaged", "In Progress", "Deferred")),
    "Fix Committed": None,
    "Fix Released": "FIXED",
    "Invalid": "INVALID",
    "Won't Fix": "WONTFIX",
    "Opinion": "OPINION",
    "Expired": "EXPIRED",
    "Does Not Exist": "INVALID",
}


def test_all_thirteen_statuses_are_pulled_and_given_their_resolution():
    with StandInLaunchpad(bug(n, status=s) for n, s in enumerate(RESOLUTIONS, 1)) as server:
        assert {record.status: record.resolution for record in records_of(server)} == RESOLUTIONS


@pytest.mark.parametrize("bug_details", [False, True])
def test_duplicates_and_components_are_the_same_with_and_without_details(bug_details):
    served = [
        bug(1, resolution="FIXED", component="api", assignee="user2@example.org"),
        bug(2, duplicate_of=1, component="db"),
        bug(3, component="other"),
    ]
    with StandInLaunchpad(served) as server:
        records = records_of(server, tags=["api", "db"], bug_details=bug_details)
    assert [(r.resolution, r.component, r.assignee, r.resolved_at) for r in records] == [
        ("FIXED", "api", "user2", datetime(2023, 1, 3, 1)),
        ("DUPLICATE", "db", None, None),
        (None, None, None, None),
    ]
    assert records[1].duplicate_of == ("1" if bug_details else None)
    assert any("/bugs/" in request.path for request in server.requests) == bug_details
    assert not any("~" in request.path for request in server.requests)  # a person may be a 410


@pytest.mark.parametrize("version", ["devel", "1.0"])
@pytest.mark.parametrize(
    ("product", "expected"),
    [
        ("nova", [("1", None, None)]),
        ("nova/2024.1", [("1", None, "2024.1")]),
        ("stack", [("1", "nova", None), ("1", "neutron", None)]),
        ("ubuntu", [("2", "bash", None), ("3", "g++", None)]),
        ("ubuntu/+source/g++", [("3", None, None)]),
        ("ubuntu/noble/+source/bash", [("2", None, "noble")]),
    ],
)
def test_each_kind_of_target_gives_its_own_tasks(version, product, expected):
    served = [
        bug(1, "nova", also_affects=(("nova/2024.1", "New"), ("neutron", "New"))),
        bug(2, "ubuntu/+source/bash", also_affects=(("ubuntu/noble/+source/bash", "New"),)),
        bug(3, "ubuntu/+source/g++"),
    ]
    groups = {"stack": ["nova", "neutron"]}
    with StandInLaunchpad(served, groups=groups, version=version) as server:
        records = records_of(server, products=[product])
    assert [(record.bug_id, record.component, record.version) for record in records] == expected
    assert {record.product for record in records} == {product}


@pytest.mark.parametrize(("product", "root"), [("nova", "nova"), ("ubuntu/+source/a", "ubuntu")])
def test_release_dates_come_from_a_projects_releases_or_a_distributions_series(product, root):
    dates = {f"r{month}": date(2023, month, 1) for month in range(1, 8)}
    with (
        StandInLaunchpad([bug(1, product)], releases={root: dates}, cap=3) as server,
        connect(source_for(server)) as tracker,
    ):
        assert tracker.release_dates(tracker.product(product)) == dates


def test_paging_crosses_equal_times_and_pages_emptied_by_hidden_bugs():
    served = [*bugs(12, opened_at=START), *bugs(12, first=13, private=True), *bugs(70, first=25)]
    with StandInLaunchpad(served) as server:
        records = records_of(server, page_size=3)
    assert ids_of(records) == [*range(1, 13), *range(25, 95)]
    assert not any(record.resolution for record in records)


@pytest.mark.parametrize("moment", [2, 3])
@pytest.mark.parametrize("spacing", [timedelta(hours=1), timedelta(0)])
def test_a_bug_that_leaves_an_earlier_page_makes_no_later_one_be_skipped(spacing, moment):
    def move_the_first_away(request):
        if sum(r.value("omit_duplicates") == "false" for r in server.requests) == moment:
            server.edit(1, product="gadget")

    with StandInLaunchpad(bug(n, opened_at=START + n * spacing) for n in range(1, 13)) as server:
        server.intercept = move_the_first_away
        assert sorted(ids_of(records_of(server, page_size=5))) == list(range(1, 13))


def test_a_bug_edited_or_hidden_between_the_two_searches_is_no_duplicate():
    def meddle(request):
        if sum(map(is_search, server.requests)) == 2:
            server.edit(1, private=True)
            server.edit(2, severity="major")

    with StandInLaunchpad([bug(1, changed_at=NOW), bug(2)], now=NOW) as server:
        server.intercept = meddle
        records = records_of(server, Search("widget", changed_since=NOW))
    assert [(record.bug_id, record.resolution) for record in records] == [("2", None)]


def test_a_bug_that_is_gone_when_its_details_are_asked_for_does_not_end_the_pull():
    with StandInLaunchpad(bugs(3)) as server:
        server.intercept = lambda r: Reply(404) if r.path.endswith("/bugs/2") else None
        [batch] = batches_of(server, bug_details=True)
    assert (ids_of(batch.records), ids_of(batch.vanished)) == ([1, 3], [2])


def test_a_query_time_out_shrinks_the_page_and_does_not_wait_a_quarter_of_an_hour(monkeypatch):
    pauses, timeout = [], Reply(503, headers={"Retry-After": "900"})
    monkeypatch.setattr(RateLimit, "pause", lambda self, seconds: pauses.append(seconds))
    with StandInLaunchpad(bugs(200)) as server:
        server.intercept = lambda r: timeout if int(r.value("ws.size", "0")) > 100 else None
        assert len(records_of(server)) == 200
    assert pauses == [30, 30]


def test_a_next_link_never_takes_the_token_to_another_origin(monkeypatch):
    monkeypatch.setenv("TRACKER_KEY", TOKEN)
    served = bugs(9, opened_at=START, private=True)
    with StandInLaunchpad(served, api_key=TOKEN) as server, StandIn() as other:
        own, server.url = server.url, f"{other.url}/devel"  # the links it gives now lead away
        assert len(records_of(server, url=own, api_key_env="TRACKER_KEY", page_size=2)) == 9
    assert other.requests == []


def test_a_next_link_that_goes_nowhere_fails_the_pull():
    stuck = Reply.json({"entries": [], "next_collection_link": "/widget?ws.op=searchTasks&memo=5"})
    with StandInLaunchpad(bugs(1)) as server:
        server.intercept = lambda request: stuck if is_search(request) else None
        with pytest.raises(FaultcastError, match="did not advance"):
            records_of(server)


@pytest.mark.parametrize(
    ("token", "message"), [(TOKEN, "refused the OAuth token"), ("one-part", "KEY:TOKEN:SECRET")]
)
def test_a_bad_token_fails_the_pull(monkeypatch, token, message):
    monkeypatch.setenv("TRACKER_KEY", token)
    with StandInLaunchpad(bugs(1)) as server, pytest.raises(FaultcastError, match=message):
        records_of(server, api_key_env="TRACKER_KEY")


def test_recorded_answers_of_the_real_launchpad_are_read(shared):
    folder = shared / "responses/launchpad"
    [task] = json.loads((folder / "search_tasks.json").read_bytes())["entries"]
    record = task_record("bzr", task | {"assignee_link": REDACTED})
    assert (record.bug_id, record.task, record.severity) == ("839461", "bzr", "Critical")
    assert (record.reporter, record.assignee) == ("user1", None)
    assert record.opened_at == datetime(2011, 9, 2, 10, 42, 43, 883929)
    detailed = with_details(record, json.loads((folder / "bug.json").read_bytes()))
    assert detailed.changed_at == datetime(2012, 8, 30, 14, 16, 26, 102504)


@pytest.mark.parametrize(
    ("bug_details", "labels"), [(False, ("api",)), (True, ("api", "needs-review"))]
)
def test_tags_are_labels(bug_details, labels):
    with StandInLaunchpad([bug(1, component="API", labels=("needs-review",))]) as server:
        [record] = records_of(server, tags=["libvirt", "api"], bug_details=bug_details)
    assert (record.component, record.labels) == ("api", labels)


def test_only_a_series_first_final_release_may_start_a_window():
    shipped = {
        "15.0.0.0rc1": ("ocata", date(2017, 2, 2)),
        "15.0.0": ("ocata", date(2017, 2, 22)),
        "15.1.0": ("ocata", date(2017, 6, 1)),
        "16.0.0": ("pike", date(2017, 8, 30)),
        "15.2.0": ("ocata", date(2017, 12, 19)),
    }
    dates = {release: day for release, (_, day) in shipped.items()}
    series_of = {release: series for release, (series, _) in shipped.items()}
    with StandInLaunchpad(bugs(1), releases={"widget": dates}, series_of=series_of) as server:
        with connect(source_for(server)) as tracker:
            assert list(tracker.release_dates(tracker.product("widget"))) == ["15.0.0", "16.0.0"]
        with connect(source_for(server, release_by="milestone")) as tracker:
            assert tracker.release_dates(tracker.product("widget")) == dates
