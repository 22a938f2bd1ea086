from datetime import date

import pytest
import requests

from tests.stand_ins.github.server import StandInGitHub
from tests.support.specs import parameters, violations
from tests.support.trackers import NOW, bug, bugs, is_search, records_of

REPO = "acme/widget"
ROUTE = "/repos/{owner}/{repo}"


@pytest.fixture
def spec(shared):
    return shared / "responses/github/openapi.json"


@pytest.fixture
def server():
    served = [
        bug(1, REPO, resolution="DUPLICATE", milestone="1.0", labels=("bug",), assignee="bob"),
        bug(2, REPO, bug_type="", reporter=""),
        bug(3, REPO, resolution="WONTFIX"),
        *bugs(2, REPO, first=4),
    ]
    releases = {REPO: {"v1.0": date(2024, 1, 1), "v2.0-rc1": date(2025, 1, 1)}}
    with StandInGitHub(served, releases=releases, now=NOW) as server:
        server.pull_requests = {3}
        server.due_dates = {REPO: {"2.0": date(2025, 9, 1)}}
        server.delete(4)
        server.edit(5, product="acme/other")
        yield server


def get(server, path):
    with requests.Session() as session:
        session.trust_env = False
        return session.get(f"{server.url}/repos/{REPO}{path}", allow_redirects=False)


@pytest.mark.parametrize(
    ("path", "route", "status"),
    [
        ("", "", 200),
        ("-mistyped", "", 404),
        ("/issues?state=all", "/issues", 200),
        ("/issues?per_page=100&page=11", "/issues", 422),
        ("/issues/1", "/issues/{issue_number}", 200),
        ("/issues/4", "/issues/{issue_number}", 410),
        ("/issues/5", "/issues/{issue_number}", 301),
        ("/releases", "/releases", 200),
        ("/milestones", "/milestones", 200),
    ],
)
def test_its_answers_fit_githubs_description(server, spec, path, route, status):
    answer = get(server, path)
    assert answer.status_code == status
    assert answer.json()
    assert violations(spec, ROUTE + route, status, answer.json()) == []


def test_the_check_notices_a_wrong_answer(server, spec):
    wrong = get(server, "/issues/1").json() | {"state_reason": "fixed", "number": None}
    assert len(violations(spec, ROUTE + "/issues/{issue_number}", 200, wrong)) == 2


def test_the_connector_sends_only_parameters_that_github_describes(server, spec):
    records_of(server)
    [listing] = filter(is_search, server.requests)
    assert set(listing.query) <= parameters(spec, ROUTE + "/issues")


def test_by_default_it_lists_thirty_open_issues_newest_first():
    with StandInGitHub([*bugs(40, REPO), bug(41, REPO, resolution="FIXED")]) as server:
        assert [issue["number"] for issue in get(server, "/issues").json()] == [*range(40, 10, -1)]


def test_the_sixty_first_anonymous_request_of_an_hour_is_refused(server):
    get(server, "")
    server.requests_this_hour += 59
    refusal = get(server, "")
    assert (refusal.status_code, refusal.headers["X-RateLimit-Remaining"]) == (403, "0")
