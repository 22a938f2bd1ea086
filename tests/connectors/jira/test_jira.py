import json
import logging
from datetime import date, datetime, timedelta

import pytest

from faultcast.connectors.http.pacing import RateLimit
from faultcast.connectors.jira.records import issue_record
from faultcast.connectors.records import BugRecord
from faultcast.connectors.tracker import Search
from faultcast.connectors.trackers import connect
from faultcast.demo.server import Reply
from faultcast.errors import FaultcastError
from tests.stand_ins.jira.server import StandInJiraCloud, StandInJiraDataCenter
from tests.support.trackers import (
    NOW,
    OUTAGE,
    batches_of,
    bug,
    bugs,
    ids_of,
    is_search,
    records_of,
    source_for,
)

TOKENS = {StandInJiraCloud: "ann@example.org:t0ken-of-cloud", StandInJiraDataCenter: "t0ken-of-dc"}


@pytest.fixture(params=[StandInJiraCloud, StandInJiraDataCenter])
def jira(request):
    return request.param


@pytest.fixture
def keyed(jira, monkeypatch):
    monkeypatch.setenv("JIRA_TOKEN", TOKENS[jira])
    return {"api_key_env": "JIRA_TOKEN"}


def recorded(shared, name):
    return json.loads((shared / "responses/jira" / name).read_bytes())


def searches(server):
    return sum(map(is_search, server.requests))


def before_search(server, number, change):
    """Has `change` made just before the server answers that search."""
    server.intercept = lambda r: change() if is_search(r) and searches(server) == number else None


def resumed(server, cursor):
    with connect(source_for(server)) as tracker:
        batches = tracker.pull(Search(tracker.product("WID")), cursor)
        return ids_of(record for batch in batches for record in batch.records)


def test_both_editions_give_the_same_record(jira):
    served = bug(
        7,
        "WID",
        resolution="FIXED",
        severity="blocker",
        component="Net, Disk",
        version="1.10",
        more_versions=("2.0",),
        milestone="1.11",
        more_milestones=("2.1",),
        labels=("regression",),
        logged_hours=1.5,
        assignee="bob",
    )
    with jira([served]) as server:
        assert records_of(server) == [
            BugRecord(
                bug_id="7",
                bug_key="WID-7",
                title="Report 7",
                url=f"{server.url}/browse/WID-7",
                product="WID",
                bug_type="Bug",
                priority="Blocker",
                status="Resolved",
                resolution="Fixed",
                component="Net",
                version="1.10",
                affects_versions=("1.10", "2.0"),
                milestone="1.11",
                fix_versions=("1.11", "2.1"),
                labels=("regression",),
                logged_hours=1.5,
                reporter="user1",
                assignee="bob",
                opened_at=datetime(2023, 1, 2, 7),
                changed_at=datetime(2023, 1, 3, 7),
                resolved_at=datetime(2023, 1, 3, 7),
            )
        ]


def test_recorded_issues_of_real_servers_are_read(shared):
    cloud = issue_record("EE", recorded(shared, "cloud-issue-localized.json"))
    assert (cloud.bug_id, cloud.bug_key, cloud.fix_versions) == ("10085", "EE-23", ("v2.5.4",))
    assert (cloud.opened_at, cloud.logged_hours) == (datetime(2020, 6, 12, 0, 33, 57, 204000), 1)
    issues = recorded(shared, "server-search.json")["issues"]
    still_open, done = (issue_record("HELP", issue) for issue in issues)
    assert (still_open.resolution, still_open.reporter) == (None, "user5")
    assert (done.resolution, done.resolved_at) == ("Done", datetime(2016, 3, 3, 14, 30, 17))


def test_a_recorded_type_in_chinese_gets_its_untranslated_name(shared):
    answers = {
        "/rest/api/2/serverInfo": recorded(shared, "cloud-serverinfo.json"),
        "/rest/api/3/issuetype": recorded(shared, "cloud-issuetypes-localized.json"),
        "/rest/api/3/search/jql": {"issues": [recorded(shared, "cloud-issue-localized.json")]},
    }
    with StandInJiraCloud(bugs(1, "EE")) as server:
        server.intercept = lambda r: Reply.json(answers[r.path]) if r.path in answers else None
        assert [record.bug_type for record in records_of(server, products=["EE"])] == ["Bug"]
    assert server.requests[-1].headers["x-force-accept-language"] == "true"


def test_a_finished_issue_without_a_resolution_is_closed_by_its_status():
    fields = {
        "created": "2024-01-01T00:00:00.000+0000",
        "status": {"name": "Rejected", "statusCategory": {"key": "done"}},
        "statuscategorychangedate": "2024-01-05T01:00:00.000+0100",
        "aggregatetimespent": 7200,
        **dict.fromkeys(("resolution", "resolutiondate", "priority", "reporter", "timespent")),
    }
    record = issue_record("WID", {"id": "1", "key": "WID-1", "fields": fields})
    assert (record.resolution, record.resolved_at) == ("Rejected", datetime(2024, 1, 5))
    assert record.logged_hours == 2  # all of it on sub-tasks


def test_a_planned_date_is_no_release_date(jira):
    dates = {"1.0": date(2024, 5, 1), "2.0": NOW.date() + timedelta(days=1)}
    overdue = {"name": "1.5", "released": False, "releaseDate": "2024-09-01"}
    server = jira([bug(1, "WID", version="0.9")], releases={"WID": dates}, now=NOW)
    with server, connect(source_for(server)) as tracker:
        assert tracker.release_dates(tracker.product("WID")) == {"1.0": date(2024, 5, 1)}
        assert tracker.labels("WID", "version") == ["0.9", "1.0", "2.0"]
        server.intercept = lambda _: Reply.json([overdue])
        assert tracker.release_dates("WID") == {}


def test_times_and_awkward_names_reach_a_server_in_another_zone(jira):
    odd = 'say "1" AND \\ 2'
    served = [bug(n, "INT", version=odd if n % 2 else "1.0") for n in range(1, 41)]
    times = (served[9].changed_at, served[4].opened_at, served[15].opened_at)
    with jira(served) as server:
        search = Search("INT", *times)
        assert ids_of(records_of(server, search, products=["INT"])) == list(range(10, 16))
        search = Search("INT", *times, label=("version", odd))
        assert ids_of(records_of(server, search, products=["INT"])) == [11, 13, 15]


def test_an_issue_that_moved_in_comes_with_its_old_id_and_its_new_key(jira):
    with jira([bug(1, "OLD"), *bugs(6, "WID", first=2)], cap=2) as server:
        server.edit(1, product="WID")
        records = records_of(server)
    assert ids_of(records) == [2, 3, 4, 5, 6, 7, 1]
    assert records[-1].bug_key == "WID-8"


@pytest.mark.parametrize("fate", ["deleted", "moved", "hidden"])
@pytest.mark.parametrize("lost", [[5], [3, 4, 5], [1, 2, 3, 4, 5]])
def test_nothing_is_skipped_when_the_last_issues_received_leave(jira, fate, lost):
    def leave():
        for bug_id in lost:
            if fate == "deleted":
                server.delete(bug_id)
            else:
                server.edit(
                    bug_id, **{"moved": {"product": "X"}, "hidden": {"private": True}}[fate]
                )

    with jira(bugs(17, "WID"), cap=5) as server:
        before_search(server, 2, leave)
        assert ids_of(records_of(server)) == list(range(1, 18))


def test_a_pull_resumes_from_its_cursor_and_from_one_that_has_gone_stale(jira):
    with jira(bugs(17, "WID"), cap=5, now=NOW) as server:
        cursor = batches_of(server)[1].cursor
        assert resumed(server, cursor) == list(range(11, 18))
        server.now += timedelta(days=8)
        server.delete(10)
        assert set(resumed(server, cursor)) >= set(range(11, 18))


def test_an_empty_page_with_a_token_is_not_the_end_and_repeats_are_dropped():
    def stutter(request):
        if request.value("nextPageToken") == "again":
            del request.query["nextPageToken"]  # so the first page comes a second time
        elif is_search(request) and searches(server) == 2:
            server.cap = 7
            return Reply.json({"issues": [], "isLast": False, "nextPageToken": "again"})
        return None

    with StandInJiraCloud(bugs(12, "WID"), cap=5) as server:
        server.intercept = stutter
        assert ids_of(records_of(server)) == list(range(1, 13))


@pytest.mark.parametrize(
    ("page", "message"),
    [
        ({"nextPageToken": "same"}, "circle"),
        ({"isLast": False}, "no token"),
        ({"warnings": [{"type": "RESULT_TRUNCATED", "message": "Cut short."}]}, "Cut short"),
        ({"issues": None}, "no list of issues"),
    ],
)
def test_a_cloud_search_that_is_not_whole_fails(page, message):
    with StandInJiraCloud(bugs(3, "WID")) as server, pytest.raises(FaultcastError, match=message):
        server.intercept = lambda r: Reply.json({"issues": []} | page) if is_search(r) else None
        records_of(server)


def test_a_data_center_that_ignores_the_anchor_fails_the_pull():
    def drop_anchor(request):
        request.query["jql"] = ['project = "WID" ORDER BY key ASC']

    with StandInJiraDataCenter(bugs(9, "WID"), cap=4) as server:
        server.intercept = drop_anchor
        with pytest.raises(FaultcastError, match="did not advance"):
            records_of(server)


def test_pages_shrink_until_the_server_can_answer_in_time(jira):
    with jira(bugs(120, "WID")) as server:
        server.intercept = lambda r: OUTAGE if int(r.value("maxResults", "0")) > 40 else None
        assert ids_of(records_of(server, retries=7)) == list(range(1, 121))


@pytest.mark.parametrize(
    "headers", [{"Retry-After": "90"}, {"X-RateLimit-Reset": "2025-06-02T03:01:30Z"}]
)
def test_a_rate_limit_is_waited_out(jira, headers, monkeypatch):
    pauses = []
    monkeypatch.setattr(RateLimit, "pause", lambda self, seconds: pauses.append(seconds))
    with jira(bugs(3, "WID"), now=NOW) as server:
        before_search(server, 1, lambda: Reply(429, headers=headers))
        assert len(records_of(server)) == 3
    assert pauses == [90]


def test_a_token_shows_private_issues_and_travels_only_in_its_header(jira, keyed, caplog):
    served = [bug(1, "WID"), bug(2, "WID", private=True)]
    with jira(served, api_key=TOKENS[jira]) as server, caplog.at_level(logging.DEBUG):
        assert ids_of(records_of(server)) == [1]
        assert ids_of(records_of(server, **keyed)) == [1, 2]
    assert "t0ken" not in caplog.text + "".join(request.target for request in server.requests)


def test_an_expired_token_is_an_error_and_never_an_empty_project(jira, keyed):
    with jira(bugs(9, "WID", private=True), api_key="its successor", cap=4) as server:
        with pytest.raises(FaultcastError, match="did not accept the token in JIRA_TOKEN"):
            records_of(server, **keyed)

        server.api_key = TOKENS[jira]
        server.requests.clear()
        before_search(server, 2, lambda: setattr(server, "api_key", "its successor"))
        with pytest.raises(FaultcastError, match="did not accept the token"):
            records_of(server, **keyed)
        assert searches(server) == 2


@pytest.mark.parametrize("from_search", [0, 2])
def test_a_token_that_is_ignored_without_a_header_is_an_error_too(from_search, monkeypatch):
    def ignore_token(request):
        if searches(server) >= from_search:
            del request.headers["authorization"]

    monkeypatch.setenv("JIRA_TOKEN", TOKENS[StandInJiraCloud])
    served = bugs(9, "WID", private=True)
    with StandInJiraCloud(served, api_key=TOKENS[StandInJiraCloud], cap=4) as server:
        server.intercept = ignore_token
        with pytest.raises(FaultcastError, match=r"api\.atlassian\.com/ex/jira"):
            records_of(server, api_key_env="JIRA_TOKEN")


def test_a_hidden_project_is_an_error_that_says_how_to_log_in(jira):
    with jira(bugs(3, "WID")) as server, pytest.raises(FaultcastError, match="api_key_env"):
        server.private_projects = {"WID"}
        records_of(server)


def test_a_project_whose_key_changed_keeps_its_name(jira):
    with jira(bugs(7, "NEW"), cap=3) as server:
        server.former_keys = {"WID": "NEW"}
        assert [record.product for record in records_of(server)] == ["WID"] * 7
        with connect(source_for(server)) as tracker:
            assert tracker.locate(tracker.product("WID"), [("1", "")]) == {("1", ""): "WID"}


def test_issues_are_located_where_they_moved_to(jira):
    served = [bug(1, "WID"), bug(2, "WID"), bug(3, "WID", private=True)]
    with jira(served) as server, connect(source_for(server)) as tracker:
        server.edit(2, product="GAD")
        homes = tracker.locate(tracker.product("WID"), [(str(n), "") for n in range(1, 5)])
    assert homes == {("1", ""): "WID", ("2", ""): "GAD"}
