import json
from datetime import date

import pytest
import requests

from tests.stand_ins.jira.server import StandInJiraCloud, StandInJiraDataCenter
from tests.support.specs import parameters, violations
from tests.support.trackers import bug, bugs, is_search, records_of

ALL = "jql=project = WID ORDER BY key"


@pytest.fixture
def spec(shared):
    return shared / "responses/jira/cloud-openapi.json"


def serving(jira):
    full = bug(1, "WID", resolution="FIXED", version="1.0", milestone="2.0", assignee="bob")
    releases = {"WID": {"1.0": date(2024, 1, 1)}}
    return jira([full, *bugs(2, "WID", first=2)], releases=releases, cap=2, api_key="ann:t0ken")


def get(server, path, auth=("ann", "t0ken")):
    with requests.Session() as session:
        session.trust_env = False
        return session.get(f"{server.url}/rest/api/{3 if server.is_cloud else 2}{path}", auth=auth)


def shape_fits(ours, real):
    """Whether a real answer has each of our keys, with the same type of value, where it has any."""
    if ours is None or real is None:
        return True
    if isinstance(ours, dict) and isinstance(real, dict):
        return all(key in real and shape_fits(value, real[key]) for key, value in ours.items())
    if isinstance(ours, list) and isinstance(real, list):
        return all(shape_fits(ours[0], entry) for entry in real if ours)
    return type(ours) is type(real)


@pytest.mark.parametrize(
    ("path", "route"),
    [
        ("/serverInfo", "/serverInfo"),
        ("/myself", "/myself"),
        ("/field", "/field"),
        ("/project/WID", "/project/{projectIdOrKey}"),
        ("/project/WID/versions", "/project/{projectIdOrKey}/versions"),
        ("/issue/1", "/issue/{issueIdOrKey}"),
        (f"/search/jql?{ALL}", "/search/jql"),
        (f"/search/jql?{ALL}&fields=*all", "/search/jql"),
    ],
)
def test_clouds_answers_fit_atlassians_description(spec, path, route):
    with serving(StandInJiraCloud) as server:
        answer = get(server, path)
    assert answer.status_code == 200
    assert violations(spec, f"/rest/api/3{route}", 200, answer.json()) == []


def test_its_types_depart_from_the_description_just_as_the_real_ones_do(shared, spec):
    real = json.loads((shared / "responses/jira/cloud-issuetypes-localized.json").read_bytes())
    with serving(StandInJiraCloud) as server:
        ours = get(server, "/issuetype").json()
    [departure] = violations(spec, "/rest/api/3/issuetype", 200, ours)
    assert "untranslatedName" in departure
    assert departure in violations(spec, "/rest/api/3/issuetype", 200, real)


@pytest.mark.parametrize(
    ("jira", "path", "recording"),
    [
        (StandInJiraCloud, "/issue/1?fields={fields}", "cloud-issue-localized.json"),
        (StandInJiraDataCenter, f"/search?{ALL}&fields={{fields}}", "server-search.json"),
    ],
)
def test_issues_which_no_description_covers_look_as_recorded_ones_do(shared, jira, path, recording):
    real = json.loads((shared / "responses/jira" / recording).read_bytes())
    fields = ",".join(real.get("issues", [real])[0]["fields"])
    with serving(jira) as server:
        ours = get(server, path.format(fields=fields)).json()
    assert len(ours.get("issues", [ours])[0]["fields"]) >= 13
    assert shape_fits(ours, real)
    assert not shape_fits(ours | {"id": 1}, real)


def test_the_connector_sends_only_parameters_that_atlassian_describes(spec):
    with serving(StandInJiraCloud) as server:
        records_of(server)
    sent = {name for request in filter(is_search, server.requests) for name in request.query}
    assert "nextPageToken" in sent
    assert sent <= parameters(spec, "/rest/api/3/search/jql")


@pytest.mark.parametrize(
    ("jira", "path", "status"),
    [
        (StandInJiraCloud, f"/search?{ALL}", 410),
        (StandInJiraCloud, "/search/jql?jql=ORDER BY key", 400),
        (StandInJiraCloud, f"/search/jql?{ALL}&nextPageToken=", 400),
        (StandInJiraCloud, "/search/jql?jql=project = NONE", 200),
        (StandInJiraCloud, "/search/jql?jql=project = INT", 400),
        (StandInJiraDataCenter, "/search?jql=project = NONE", 400),
        (StandInJiraDataCenter, f"/search?{ALL}&startAt=10000", 500),
        (StandInJiraDataCenter, "/search?jql=project = WID AND id > 0", 400),
    ],
)
def test_each_refuses_what_the_real_one_does(jira, path, status):
    with serving(jira) as server:
        assert get(server, path).status_code == status


def test_an_expired_token_gets_an_empty_answer_and_a_header():
    with serving(StandInJiraCloud) as server:
        server.private_projects = {"WID"}
        answer = get(server, f"/search/jql?{ALL}", auth=("ann", "expired"))
    assert (answer.status_code, answer.json()["issues"]) == (200, [])
    assert answer.headers["X-Seraph-LoginReason"] == "AUTHENTICATED_FAILED"


def test_clouds_changelogs_fit_atlassians_description(spec):
    with serving(StandInJiraCloud) as server, requests.Session() as session:
        session.trust_env = False
        route = "/rest/api/3/changelog/bulkfetch"
        answer = session.post(server.url + route, json={"issueIdsOrKeys": ["1"]}).json()
    assert answer["issueChangeLogs"][0]["changeHistories"]
    # Jira sends null for a field that was or became empty, though its description allows text only.
    found = violations(spec, route, 200, answer, "post")
    assert [each for each in found if "String: None is not" not in each] == []
