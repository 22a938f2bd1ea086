import json
from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from faultcast.connectors.bugzilla.records import bug_record, resolved_at
from faultcast.connectors.records import BugRecord
from faultcast.connectors.tracker import Search
from faultcast.connectors.trackers import connect
from faultcast.demo.bugs import Change, resolving
from faultcast.demo.bugzilla.server import StandInBugzilla
from faultcast.demo.server import Reply
from faultcast.errors import FaultcastError
from tests.support.trackers import (
    NOW,
    OUTAGE,
    START,
    batches_of,
    bug,
    bugs,
    ids_of,
    is_search,
    records_of,
    source_for,
)

DIALECTS = ("stock", "mozilla", "redhat", "5.1.1")
KEY = "k3y0fTheBugzillaTests"


@pytest.fixture
def keyed(monkeypatch):
    monkeypatch.setenv("TRACKER_KEY", KEY)
    return {"api_key_env": "TRACKER_KEY"}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_every_dialect_gives_the_same_record(dialect):
    fields = {"component": "Net, I/O", "version": "1.10", "severity": "major", "os": "Linux"}
    served = bug(7, resolution="DUPLICATE", duplicate_of=3, bug_type="task", **fields)
    with StandInBugzilla([served], dialect=dialect) as server:
        assert records_of(server) == [
            BugRecord(
                bug_id="7",
                product="widget",
                bug_type="task" if dialect == "mozilla" else None,
                status="RESOLVED",
                resolution="DUPLICATE",
                duplicate_of="3",
                reporter="user1@example.org",
                assignee="nobody@example.org",
                opened_at=datetime(2023, 1, 2, 7),
                changed_at=datetime(2023, 1, 3, 7),
                resolved_at=datetime(2023, 1, 3, 7),
                affects_versions=("1.10",),
                title="Report 7",
                url=f"{server.url}/show_bug.cgi?id=7",
                **fields,
            )
        ]
    asked_history = any("history" in request.path for request in server.requests)
    assert asked_history == (dialect in ("stock", "5.1.1"))


@pytest.mark.parametrize("dialect", DIALECTS)
def test_a_reopened_or_imported_bug_has_no_resolved_time(dialect):
    reopened = (*resolving(START), Change(NOW, "resolution", "FIXED", ""))
    served = [bug(1, history=reopened), bug(2, resolution="FIXED", history=())]
    with StandInBugzilla(served, dialect=dialect) as server:
        assert [record.resolved_at for record in records_of(server)] == [None, None]


def test_recorded_answers_of_a_real_bugzilla_are_read(shared):
    def recorded(name):
        return json.loads((shared / "responses/bugzilla" / name).read_bytes())["bugs"][0]

    record = bug_record(recorded("search_page.json"), recorded("history.json")["history"])
    assert (record.version, record.milestone, record.resolution) == ("1.0", "2.0", "INVALID")
    assert record.resolved_at == datetime(2023, 1, 17, 19, 28, 21)
    # Resolved, reopened, resolved (this time), verified, and then given another resolution.
    again = resolved_at(recorded("history_reopened.json")["history"])
    assert again == datetime(2026, 12, 20, 6, 13, 57)


@pytest.mark.parametrize(
    ("dialect", "count", "page_size"), [("redhat", 1130, 1000), ("stock", 10_050, 20_000)]
)
def test_paging_goes_past_a_silent_cap(dialect, count, page_size):
    with StandInBugzilla(bugs(count), dialect=dialect) as server:
        assert ids_of(records_of(server, page_size=page_size)) == list(range(1, count + 1))


def test_paging_advances_from_the_last_id_received():
    with StandInBugzilla(map(bug, (3, 4, 90, 91, 500)), cap=2) as server:
        assert ids_of(records_of(server)) == [3, 4, 90, 91, 500]
    assert [r.value("v1") for r in server.requests if is_search(r)] == ["0", "4", "91", "500"]


def test_times_are_sent_in_utc_to_a_server_in_another_zone():
    served = bugs(40)
    search = Search("widget", served[9].changed_at, served[4].opened_at, served[12].opened_at)
    with StandInBugzilla(served) as server:
        assert ids_of(records_of(server, search)) == [10, 11, 12]


def test_version_5_1_1_is_searched_by_time_without_the_parameters_that_it_fails_on():
    served = bugs(200)
    with StandInBugzilla(served, dialect="5.1.1") as server:
        changed = ids_of(records_of(server, Search("widget", changed_since=served[149].changed_at)))
        span = Search("widget", None, served[99].opened_at, served[102].opened_at)
        assert ids_of(records_of(server, span)) == [100, 101, 102]
    # The server's zone is not known, so up to a day and a half more may come.
    assert set(range(150, 201)) <= set(changed) <= set(range(150 - 36, 201))


def test_keywords_logged_hours_and_red_hats_lists_are_brought(keyed):
    fields = {"version": "40", "more_versions": ("41",), "labels": ("FutureFeature", "Triaged")}
    served = [bug(1, resolution="ERRATA", milestone="41.1", logged_hours=2.5, **fields), bug(2)]
    with StandInBugzilla(served, dialect="redhat", api_key=KEY) as server:
        full, bare = records_of(server, **keyed)
    assert (full.version, full.affects_versions) == ("40", ("40", "41"))
    assert (full.fix_versions, full.logged_hours) == (("41.1",), 2.5)
    assert full.labels == ("FutureFeature", "Triaged")
    assert (bare.fix_versions, bare.labels, bare.logged_hours) == ((), (), None)


def test_a_page_that_does_not_advance_fails_the_pull():
    with StandInBugzilla(bugs(5)) as server:
        server.intercept = lambda request: request.query.pop("v1", None) and None
        with pytest.raises(FaultcastError, match="did not advance"):
            records_of(server)


@pytest.mark.parametrize("content", [{"error": "refused"}, {"result": []}, {"bugs": [{}]}, []])
def test_an_answer_without_bugs_is_never_taken_for_the_last_page(content):
    with StandInBugzilla(bugs(5)) as server:
        server.intercept = lambda request: Reply.json(content) if is_search(request) else None
        with pytest.raises(FaultcastError):
            records_of(server)


def test_an_error_under_http_200_is_narrowed_down_to_its_bug():
    with StandInBugzilla(bugs(60), cap=25) as server:
        server.poisoned = {37}
        [batch] = batches_of(server)
    assert sorted(ids_of(batch.records)) == [n for n in range(1, 61) if n != 37]
    assert list(batch.unreadable) == ["37"]
    assert "does not exist in the server's zone" in batch.unreadable["37"]


def test_a_server_that_fails_on_every_bug_fails_the_pull():
    with StandInBugzilla(bugs(60)) as server:
        server.poisoned = set(server.bugs)
        with pytest.raises(FaultcastError, match="cannot be read"):
            records_of(server)


def test_a_page_that_always_gives_400_is_read_in_parts_with_only_the_needed_fields():
    def refuse_the_second_page(request):
        is_bad = request.value("v1") == "10" and request.value("include_fields") != "id"
        return Reply.json({"error": True, "code": 32000}, 400) if is_bad else None

    with StandInBugzilla(bugs(30)) as server:
        server.intercept = refuse_the_second_page
        assert ids_of(records_of(server, page_size=10)) == list(range(1, 31))
    asked = {f for r in server.requests for f in r.value("include_fields").split(",")}
    assert asked.isdisjoint({"_all", "_default", "cc"})
    assert all(r.value("include_fields") for r in server.requests if is_search(r))


def test_pages_shrink_until_the_server_can_answer_in_time():
    with StandInBugzilla(bugs(300)) as server:
        server.intercept = lambda r: OUTAGE if int(r.value("limit", "0")) > 100 else None
        assert ids_of(records_of(server, retries=7)) == list(range(1, 301))


def test_history_batches_shrink_too_and_stay_small():
    with StandInBugzilla(bugs(1000, resolution="FIXED")) as server:
        server.intercept = lambda r: OUTAGE if len(r.query.get("ids", ())) > 100 else None
        records = records_of(server, retries=0)
    assert sum(record.resolved_at is not None for record in records) == 1000
    assert sum(len(request.query.get("ids", ())) > 100 for request in server.requests) == 2


@pytest.mark.parametrize("dialect", ["stock", "5.1.1"])
def test_a_bug_hidden_before_its_history_is_read_does_not_fail_the_batch(dialect):
    with StandInBugzilla(bugs(40, resolution="FIXED"), dialect=dialect) as server:
        server.intercept = lambda r: server.edit(23, private=True) if "history" in r.path else None
        [batch] = batches_of(server)
    assert ids_of(batch.vanished) == [23]
    assert [record.resolved_at is not None for record in batch.records] == [True] * 39


def test_id_lists_are_short_and_checked_against_what_comes_back():
    def truncate(request):
        if "ids" in request.query:
            del request.query["ids"][100:]

    with StandInBugzilla(bugs(900, first=1_000_000, opened_at=START, resolution="FIXED")) as server:
        server.intercept = truncate
        times = [record.resolved_at for record in records_of(server)]
    assert times == [START + timedelta(days=1)] * 900
    assert max(len(request.target) for request in server.requests) < 4000


def test_bugs_beyond_a_cap_are_not_taken_for_hidden():
    served = [*bugs(50), bug(51, "gadget"), bug(52, private=True)]
    with StandInBugzilla(served, cap=7) as server, connect(source_for(server)) as tracker:
        homes = tracker.locate("widget", [(str(number), "") for number in range(1, 54)])
    assert homes == {(str(b.id), ""): b.product for b in served if not b.private}


def test_a_site_without_the_rewrite_rule_is_reached_through_its_script():
    with StandInBugzilla(bugs(2), rest_path="/rest.cgi") as server:
        assert ids_of(records_of(server)) == [1, 2]


def test_the_date_header_stands_in_for_a_missing_database_time():
    with StandInBugzilla(now=NOW) as server, connect(source_for(server)) as tracker:
        server.intercept = lambda r: Reply.json({"db_time": None}) if "time" in r.path else None
        assert tracker.clock() == NOW


@pytest.mark.parametrize(
    ("dialect", "place"),
    [
        ("stock", "query"),
        ("5.1.1", "query"),
        ("mozilla", "x-bugzilla-api-key"),
        ("redhat", "authorization"),
    ],
)
def test_the_key_is_sent_in_the_one_way_that_the_site_takes(keyed, dialect, place):
    served = [bug(1), replace(bug(2), private=True)]
    with StandInBugzilla(served, dialect=dialect, api_key=KEY) as server:
        server.requires_login = True
        assert ids_of(records_of(server, **keyed)) == [1, 2]
    sent = [{"query": request.target, **request.headers} for request in server.requests]
    assert {name for parts in sent for name, text in parts.items() if KEY in text} == {place}


@pytest.mark.parametrize(
    ("accepted", "settings", "message"),
    [
        (KEY, {"api_key_style": "header"}, "ignored the API key in TRACKER_KEY"),
        ("another", {}, "refused the API key in TRACKER_KEY"),
        (KEY, {"api_key_env": "UNSET_KEY"}, "UNSET_KEY is not set"),
    ],
)
def test_a_key_that_did_not_take_effect_fails_the_pull(keyed, accepted, settings, message):
    with (
        StandInBugzilla(bugs(1), api_key=accepted) as server,
        pytest.raises(FaultcastError, match=message),
    ):
        records_of(server, **keyed | settings)
