import json
from dataclasses import replace
from datetime import date, datetime, timedelta

import pytest

from faultcast.connectors.http.pacing import RateLimit
from faultcast.connectors.records import BugRecord
from faultcast.connectors.tracker import Search
from faultcast.connectors.trackers import connect
from faultcast.demo.server import Reply, StandIn
from faultcast.errors import FaultcastError
from tests.stand_ins.github.entries import id_of
from tests.stand_ins.github.server import StandInGitHub
from tests.support.trackers import (
    NOW,
    batches_of,
    bug,
    bugs,
    ids_of,
    is_search,
    records_of,
    source_for,
)

REPO = "acme/widget"
TOKEN = "t0ken-of-the-github-tests"


@pytest.fixture
def keyed(monkeypatch):
    monkeypatch.setenv("GITHUB_TOKEN", TOKEN)
    return {"api_key_env": "GITHUB_TOKEN"}


@pytest.fixture
def pauses(monkeypatch):
    """The waits between tries, noted down and not sat out."""
    noted = []
    monkeypatch.setattr(RateLimit, "pause", lambda self, seconds: noted.append(seconds))
    return noted


def serve_recorded(server, shared, route, name):
    content = json.loads((shared / "responses/github" / name).read_bytes())
    reply = Reply.json(content["items"] if isinstance(content, dict) else content)
    server.intercept = lambda request: reply if request.path.endswith(route) else None


@pytest.mark.parametrize("is_enterprise", [False, True])
def test_an_issue_becomes_a_record_and_a_pull_request_does_not(is_enterprise):
    fields = {"version": "v1.10", "milestone": "1.11", "component": "net", "assignee": "bob"}
    served = [bug(7, REPO, resolution="DUPLICATE", labels=("affects/1.9",), **fields), bug(8, REPO)]
    with StandInGitHub(served, is_enterprise=is_enterprise, cap=1) as server:
        server.pull_requests = {8}
        assert records_of(server) == [
            BugRecord(
                bug_id="7",
                task=str(id_of(REPO)),
                product=REPO,
                bug_type="Bug",
                status="closed",
                resolution="duplicate",
                component="net",
                labels=("affects/1.9", "area/net"),
                version="1.10",
                affects_versions=("1.10", "1.9"),
                milestone="1.11",
                title="Report 7",
                url=f"{server.url}/acme/widget/issues/7",
                reporter="user1",
                assignee="bob",
                opened_at=datetime(2023, 1, 2, 7),
                changed_at=datetime(2023, 1, 3, 7),
                resolved_at=datetime(2023, 1, 3, 7),
            )
        ]


def test_recorded_answers_of_the_real_service_are_read(shared):
    with StandInGitHub(bugs(1, REPO)) as server:
        serve_recorded(server, shared, "/issues", "issues-with-pull-request.json")
        [old] = records_of(server)
        serve_recorded(server, shared, "/issues", "search-issues-not-planned.json")
        _, newer = records_of(server)
        serve_recorded(server, shared, "/releases", "releases.json")
        with connect(source_for(server)) as tracker:
            dates = tracker.release_dates(tracker.product(REPO))
    assert (old.bug_id, old.status, old.resolution) == ("560", "closed", None)
    assert old.resolved_at == datetime(2019, 10, 3, 16, 59, 15)
    assert (newer.resolution, newer.labels, newer.bug_type) == ("not_planned", ("external",), None)
    assert dates == {"v2.12.8": date(2019, 10, 3)}  # the other is a pre-release


def test_a_form_whose_heading_is_not_recognised_is_pointed_out(caplog):
    entry = {"created_at": "2024-01-01T00:00:00Z", "body": "### Engine version\n\n1.2"}
    listing = Reply.json([entry | {"number": number} for number in range(1, 9)])
    with StandInGitHub(bugs(1, REPO)) as server:
        server.intercept = lambda request: listing if is_search(request) else None
        assert records_of(server, version_headings=["Engine version"])[0].version == "1.2"
        assert caplog.text == ""
        assert records_of(server)[0].version is None
    assert 'many answer "Engine version"' in caplog.text


def test_a_span_is_cut_to_the_second_and_the_walk_ends_with_it():
    served = bugs(60, REPO)
    search = Search(REPO, served[9].changed_at, served[4].opened_at, served[12].opened_at)
    with StandInGitHub(served, cap=5) as server:
        assert ids_of(records_of(server, search)) == [10, 11, 12]
    assert sum(map(is_search, server.requests)) == 1


def test_a_pull_resumes_from_its_link_or_starts_again_if_that_is_refused():
    with StandInGitHub(bugs(12, REPO), cap=5) as server, connect(source_for(server)) as tracker:
        cursor = batches_of(server)[0].cursor
        search = Search(tracker.product(REPO))
        assert tracker.position(cursor) == "2023-01-02T05:00:00"
        for tried, first in ((cursor, 6), (cursor.replace("after=", "after=x"), 1)):
            records = [record for batch in tracker.pull(search, tried) for record in batch.records]
            assert ids_of(records) == list(range(first, 13))


def test_a_link_cannot_lead_the_token_to_another_server(keyed):
    with StandIn() as other, StandInGitHub(bugs(3, REPO), api_key=TOKEN) as server:
        link = {"Link": f'<{other.url}/repos/{REPO}/issues?direction=asc>; rel="next"'}
        first = replace(Reply.json([]), headers=link)
        server.intercept = lambda request: first if "per_page" in request.query else None
        assert ids_of(records_of(server, **keyed)) == [1, 2, 3]
    assert other.requests == []


def test_a_circle_of_links_fails_the_pull():
    page = replace(Reply.json([]), headers={"Link": '</issues?after=1>; rel="next"'})
    with StandInGitHub(bugs(3, REPO)) as server, pytest.raises(FaultcastError, match="before"):
        server.intercept = lambda request: page if is_search(request) else None
        records_of(server)


def test_a_spent_hourly_limit_is_not_run_into_and_says_what_a_token_would_do():
    server = StandInGitHub(bugs(70, REPO), cap=1, now=NOW)
    with server, pytest.raises(FaultcastError, match=r"hourly rate limit.*token.*60 min"):
        records_of(server)
    assert len(server.requests) == 60


@pytest.mark.parametrize("spent_by_others", [0, 60])
def test_the_hourly_limit_is_waited_out_where_that_is_allowed(monkeypatch, spent_by_others):
    def sleep(_, seconds):
        server.now += timedelta(seconds=seconds)

    def use_up(request):
        if len(server.requests) == 20:
            server.requests_this_hour += spent_by_others

    monkeypatch.setattr(RateLimit, "pause", sleep)
    with StandInGitHub(bugs(70, REPO), cap=1, now=NOW) as server:
        server.intercept = use_up
        assert len(records_of(server, max_wait_seconds=3700)) == 70
    assert server.now - NOW == timedelta(seconds=3601)


@pytest.mark.parametrize(
    ("status", "headers", "wait"), [(403, {"retry-after": "30"}, 30), (403, {}, 60), (429, {}, 60)]
)
def test_a_secondary_limit_is_waited_out(pauses, status, headers, wait):
    refusal = Reply.json({"message": "You have exceeded a secondary rate limit."}, status)
    refusals = [replace(refusal, headers=headers)]
    with StandInGitHub(bugs(3, REPO)) as server:
        server.intercept = lambda r: refusals.pop() if refusals and is_search(r) else None
        assert len(records_of(server)) == 3
    assert pauses == [wait]


def test_a_refusal_that_is_no_rate_limit_is_not_tried_again(pauses):
    refusal = Reply.json({"message": "Resource not accessible by integration"}, 403)
    with StandInGitHub(bugs(3, REPO)) as server, pytest.raises(FaultcastError, match="accessible"):
        server.intercept = lambda request: refusal if is_search(request) else None
        records_of(server)
    assert pauses == []


def test_a_private_repository_needs_a_token_that_works(keyed):
    with StandInGitHub(bugs(2, REPO), api_key=TOKEN) as server:
        server.private_repositories = {REPO}
        assert ids_of(records_of(server, **keyed)) == [1, 2]
        with pytest.raises(FaultcastError, match="api_key_env"):
            records_of(server)
        server.api_key = "its successor"
        with pytest.raises(FaultcastError, match="refused the token in GITHUB_TOKEN"):
            records_of(server, **keyed)


def test_a_renamed_repository_keeps_its_name_and_its_bugs_their_keys():
    with StandInGitHub(bugs(3, "acme/gizmo"), cap=2) as server:
        server.former_names = {REPO: "acme/gizmo"}
        under_old, under_new = records_of(server), records_of(server, products=["acme/gizmo"])
    assert [record.product for record in under_old] == [REPO] * 3
    assert [record.key for record in under_old] == [record.key for record in under_new]


def test_transferred_and_deleted_issues_are_told_apart():
    with StandInGitHub(bugs(4, REPO)) as server, connect(source_for(server)) as tracker:
        server.edit(2, product="acme/other")
        server.delete(3)
        server.edit(4, product="acme/other")
        server.edit(4, product=REPO)  # and is now number 5
        homes = tracker.locate(tracker.product(REPO), [(str(n), "") for n in range(1, 5)])
    assert homes == {("1", ""): REPO, ("2", ""): "acme/other"}


def test_known_releases_are_not_listed_again_and_a_cut_listing_is_no_failure(caplog):
    dates = {f"v1.{n}": date(2020, 1, 1) + timedelta(days=n) for n in range(1050)}
    server = StandInGitHub(bugs(1, REPO), releases={REPO: dates})
    with server, connect(source_for(server)) as tracker:
        known = tracker.release_dates(tracker.product(REPO))
        dates["v2.0"] = date(2024, 1, 1)
        server.requests.clear()
        assert tracker.release_dates(REPO, known) == known | {"v2.0": date(2024, 1, 1)}
    assert (len(known), known["v1.1049"], len(server.requests)) == (1000, dates["v1.1049"], 1)
    assert "only 1000 release dates are known" in caplog.text
