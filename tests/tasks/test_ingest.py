import logging
import traceback
import tracemalloc
from dataclasses import replace
from datetime import date, datetime, timedelta

import pytest

from faultcast.config import Config
from faultcast.config.sources import ExportSource
from faultcast.demo.bugzilla.server import StandInBugzilla
from faultcast.demo.launchpad.server import StandInLaunchpad
from faultcast.demo.server import Reply
from faultcast.errors import FaultcastError
from faultcast.tasks.ingest import ingest_source
from faultcast.tasks.load import pull
from faultcast.tasks.series.build import build_series
from faultcast.warehouse.store import Warehouse
from tests.support.trackers import (
    NOW,
    bug,
    bugs,
    closed_port_url,
    go_down_after,
    is_search,
    quick_warehouse,
    recover,
    rows,
    source_for,
)

DAY = timedelta(days=1)
on_both_trackers = pytest.mark.parametrize("tracker", [StandInBugzilla, StandInLaunchpad])


@pytest.fixture
def warehouse(tmp_path, monkeypatch):
    return quick_warehouse(tmp_path, monkeypatch)


def ingest(warehouse, server, *, full=False, **settings):
    return ingest_source(warehouse, "site", source_for(server, **settings), full=full)


@pytest.mark.parametrize(
    ("tracker", "bugs_per_request"), [(StandInBugzilla, 50), (StandInLaunchpad, 100)]
)
def test_a_first_pull_and_a_quiet_night_keep_to_their_budgets(warehouse, tracker, bugs_per_request):
    with tracker(bugs(3000, resolution="FIXED"), now=NOW) as server:
        assert ingest(warehouse, server) == 3000
        assert len(server.requests) <= 3000 / bugs_per_request
        recover(server)
        server.now += DAY
        assert ingest(warehouse, server) == 0
        assert len(server.requests) <= 10
    assert rows(warehouse, "select count(*) from raw_bugs") == [(3000,)]
    assert rows(warehouse, "select known_from, known_until from coverage") == [(None, NOW + DAY)]


@on_both_trackers
def test_a_mistyped_product_or_a_dead_server_writes_nothing(warehouse, tracker):
    with tracker(bugs(3)) as server:
        with pytest.raises(FaultcastError, match="'wigdet'"):
            ingest(warehouse, server, products=["widget", "wigdet"])
        with pytest.raises(FaultcastError, match="Cannot reach"):
            ingest(warehouse, server, url=closed_port_url())
    assert not warehouse.path.exists()


def test_an_export_source_cannot_be_pulled(warehouse):
    with pytest.raises(FaultcastError, match="faultcast import"):
        ingest_source(warehouse, "files", ExportSource())


@on_both_trackers
def test_an_outage_keeps_the_progress_and_claims_no_coverage(warehouse, tracker, monkeypatch):
    monkeypatch.setattr("faultcast.connectors.launchpad.pull.PAGES_PER_WINDOW", 2)
    with tracker(bugs(200), now=NOW) as server:
        go_down_after(server, searches=12)
        with pytest.raises(FaultcastError, match="503"):
            ingest(warehouse, server, page_size=10, parallel_requests=1)
        [(saved,)] = rows(warehouse, "select count(*) from held")
        assert 0 < saved < 200
        assert rows(warehouse, "from coverage") == []

        recover(server)
        server.edit(1, product="widget", severity="critical")  # behind the cursor
        server.put(replace(server.bugs[2], severity="critical"))  # seen only by starting over
        server.now += DAY
        assert ingest(warehouse, server, page_size=10) == 200 - saved + 1
    assert rows(warehouse, "select bug_id from held where severity ilike 'critical'") == [("1",)]


def test_a_catch_up_that_fails_halfway_does_not_move_the_watermark(warehouse):
    with StandInBugzilla(bugs(50), now=NOW, cap=10) as server:
        ingest(warehouse, server)
        server.now += DAY
        for number in server.bugs.copy():
            server.edit(number, severity="major")
        server.now += 30 * DAY
        go_down_after(server, searches=2)
        with pytest.raises(FaultcastError):
            ingest(warehouse, server, page_size=10)
        assert rows(warehouse, "select known_until from coverage") == [(NOW,)]
        recover(server)
        ingest(warehouse, server)
    assert rows(warehouse, "select count(*) from held where severity = 'major'") == [(50,)]


def test_an_edit_that_a_lagging_replica_showed_late_is_caught(warehouse):
    with StandInBugzilla(bugs(1), now=NOW) as server:
        ingest(warehouse, server)
        server.put(bug(1, severity="major", changed_at=NOW - timedelta(hours=1)))
        assert ingest(warehouse, server) == 1


def test_a_server_clock_that_ran_ahead_loses_no_edit(warehouse):
    with StandInBugzilla(bugs(1), now=NOW + 365 * DAY) as server:
        ingest(warehouse, server)
        server.now = NOW
        server.edit(1, severity="major")
        server.now += DAY
        assert ingest(warehouse, server) == 1


def test_each_source_and_product_has_a_watermark_of_its_own(warehouse):
    with StandInBugzilla([*bugs(2), *bugs(3, "gadget", first=3)], now=NOW) as server:
        assert ingest(warehouse, server) == 2
        assert ingest(warehouse, server, products=["widget", "GADGET"]) == 3
        assert ingest_source(warehouse, "another", source_for(server)) == 2
    assert rows(warehouse, "select distinct product from coverage order by 1") == [
        *(("gadget",), ("widget",))
    ]


def test_a_group_counts_a_bug_once_and_goes_on_from_its_own_watermark(warehouse):
    served = [bug(1, "nova", resolution="INVALID", also_affects=(("neutron", "Confirmed"),))]
    groups, dates = {"stack": ["nova", "neutron"]}, {"nova": {"first": date(2022, 1, 3)}}
    with StandInLaunchpad(served, groups=groups, releases=dates, now=NOW) as server:
        source = source_for(server, products=["stack", "nova"])
        ingest_source(warehouse, "site", source)
        recover(server)
        ingest_source(warehouse, "site", source)
    assert {"modified_since" in r.query for r in server.requests if is_search(r)} == {True}
    with warehouse.transaction() as tx:
        build_series(tx, Config(sources={"site": source}))
    assert rows(warehouse, "select product, release, is_fault from bugs order by 1") == [
        ("nova", "first", False),
        ("stack", "unspecified", True),
    ]


@on_both_trackers
def test_a_full_pull_finds_renames_and_marks_what_is_gone(warehouse, tracker):
    with tracker(bugs(5, milestone="1.0"), now=NOW) as server:
        ingest(warehouse, server)
        server.put(replace(server.bugs[1], milestone="one"))
        server.edit(2, private=True)
        server.edit(3, product="gadget")
        server.edit(5, private=True)
        assert ingest(warehouse, server) == 0
        ingest(warehouse, server, full=True)
        server.edit(5, private=False)
        ingest(warehouse, server)
    assert rows(warehouse, "select milestone, is_visible, moved_to from held order by bug_id") == [
        ("one", True, None),
        ("1.0", False, None),
        ("1.0", False, "gadget"),
        ("1.0", True, None),
        ("1.0", True, None),
    ]


def test_a_bug_moved_to_another_followed_product_is_not_marked_as_gone(warehouse):
    with StandInBugzilla([bug(1), bug(2, "gadget")], now=NOW) as server:
        ingest(warehouse, server, products=["widget", "gadget"])
        server.edit(1, product="gadget")
        ingest(warehouse, server, products=["widget", "gadget"], full=True)
    assert rows(warehouse, "select product, is_visible from held") == [("gadget", True)] * 2


def test_a_poisoned_bug_is_reported_every_night_until_it_can_be_read(
    warehouse, caplog, monkeypatch
):
    monkeypatch.setattr(logging.getLogger("faultcast"), "propagate", True)
    with StandInBugzilla(bugs(5), now=NOW) as server:
        server.poisoned = {3}
        assert [ingest(warehouse, server), ingest(warehouse, server)] == [4, 0]
        assert caplog.text.count("Bug 3 of widget cannot be read") == 2
        server.poisoned = set()
        assert ingest(warehouse, server) == 1


def test_a_bug_hidden_halfway_is_recorded_and_keeps_what_was_known(warehouse):
    def hide_both(request):
        if "history" in request.path:
            server.edit(1, private=True)
            server.edit(2, private=True)

    with StandInBugzilla([bug(1, resolution="FIXED")], now=NOW) as server:
        ingest(warehouse, server)
        server.put(bug(2, resolution="FIXED"))
        server.intercept = hide_both
        ingest(warehouse, server, full=True)
    assert rows(warehouse, "select is_visible, resolved_at from held order by bug_id") == [
        (False, datetime(2023, 1, 3, 1)),
        (False, None),
    ]


def test_since_bounds_the_pull_and_its_coverage_until_it_is_taken_away(warehouse):
    with StandInBugzilla(bugs(30), now=NOW) as server:
        assert ingest(warehouse, server, since=date(2023, 1, 3)) == 7
        assert rows(warehouse, "select known_from from coverage") == [(datetime(2023, 1, 3),)]
        assert ingest(warehouse, server) == 23


def test_control_and_foreign_characters_reach_parquet(warehouse):
    name = "Über\x00\x08\x1b[31m'; -- 日本語 🐛"
    with StandInBugzilla([bug(1, component=name, os="half \ud83d")]) as server:
        ingest(warehouse, server)
    assert rows(warehouse, "select component, os from held") == [(name, "half ?")]


def test_memory_does_not_grow_with_the_length_of_a_pull(tmp_path, monkeypatch):
    monkeypatch.setattr(pull, "SAVE_EVERY_BUGS", 1500)

    def peak_bytes(count):
        with StandInBugzilla(bugs(count)) as server:
            tracemalloc.start()
            ingest(Warehouse(tmp_path / str(count)), server, page_size=250, parallel_requests=1)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
        return peak

    peak_bytes(1)  # imports and caches
    assert peak_bytes(6000) < 1.6 * peak_bytes(1500)


@pytest.mark.parametrize(
    ("tracker", "key"),
    [(StandInBugzilla, "n3ver/Sh0wn+Anywhere"), (StandInLaunchpad, "me:t0kenSh0wn:n3verSh0wn")],
)
def test_the_key_reaches_no_log_error_or_file(warehouse, caplog, monkeypatch, tracker, key):
    def quote_the_request(request):
        text = f"Failed for {key}: {request.headers.get('authorization', request.target)}"
        return Reply(502, text.encode()) if is_search(request) else None

    monkeypatch.setenv("TRACKER_KEY", key)
    monkeypatch.setattr(logging.getLogger("faultcast"), "propagate", True)
    caplog.set_level(logging.DEBUG)
    with tracker(bugs(3, private=True), api_key=key) as server:
        assert ingest(warehouse, server, api_key_env="TRACKER_KEY") == 3
        server.intercept = quote_the_request
        with pytest.raises(FaultcastError, match="redacted") as failure:
            ingest(warehouse, server, api_key_env="TRACKER_KEY")
    assert "GET /" in caplog.text  # urllib3's own log, which quotes each address
    assert "Sh0wn" not in caplog.text + "".join(traceback.format_exception(failure.value))
    files = [path for path in warehouse.path.rglob("*") if path.is_file()]
    assert not any(b"Sh0wn" in path.read_bytes() for path in files)
    assert "Sh0wn" not in str(rows(warehouse, "from raw_bugs"))  # Parquet is compressed
