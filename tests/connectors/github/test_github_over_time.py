"""What happens to a repository between pulls, from the stand-in to the warehouse."""

import json
import re
from datetime import date, timedelta

import pytest

from faultcast.config import Config
from faultcast.connectors.github.api import resized
from faultcast.connectors.trackers import connect
from faultcast.demo.server import Reply
from faultcast.errors import FaultcastError
from faultcast.tasks.ingest import ingest_source
from faultcast.tasks.series.build import build_series
from tests.stand_ins.github.server import StandInGitHub
from tests.support.exports import bugs_in, saved
from tests.support.trackers import (
    NOW,
    bug,
    bugs,
    go_down_after,
    is_search,
    quick_warehouse,
    records_of,
    recover,
    rows,
    source_for,
)

REPO = "acme/widget"


@pytest.fixture
def warehouse(tmp_path, monkeypatch):
    return quick_warehouse(tmp_path, monkeypatch)


def nights_until_done(warehouse, server, most, **options):
    """Pulls once an hour's allowance, and counts the pulls up to the first that ends well."""
    for night in range(1, most + 1):
        server.now += timedelta(days=1)
        try:
            ingest_source(warehouse, "tracker", source_for(server), **options)
        except FaultcastError as error:
            assert "hourly rate limit" in str(error)
            options = {}
        else:
            return night
    return None


def test_a_pull_prefers_the_number_that_the_repository_has_released(warehouse):
    with StandInGitHub(bugs(2, REPO), releases={REPO: {"v8.1.0": date(2022, 1, 1)}}) as server:
        server.bodies = {1: "### Version\n\n22.04\n8.1", 2: "### Version\n\nUbuntu 22.04"}
        ingest_source(warehouse, "tracker", source_for(server))
    assert rows(warehouse, "select version from held order by bug_id") == [("8.1",), (None,)]


@pytest.mark.parametrize("link", ["repository_url", "url"])  # the API's, and that of `gh`
def test_a_saved_listing_gives_what_a_pull_does(tmp_path, link):
    served = [bug(1, REPO, component="net"), bug(2, REPO, version="1.0", labels=("affects/0.9",))]
    with StandInGitHub(served) as server:
        server.bodies = {1: "- Python: 3.9\n- Widget: 8.1"}
        pulled = records_of(server)
        with connect(source_for(server)) as tracker:
            listing = tracker.http.get(f"/repos/{REPO}/issues", {"direction": "asc"})
    links = {"repository_url", "url", "html_url"} - {link}
    listing = [{name: issue[name] for name in issue.keys() - links} for issue in listing]
    read = bugs_in(saved(tmp_path, json.dumps(listing), "issues.json"))
    expected = [(REPO, "net", ("8.1",)), (REPO, None, ("1.0", "0.9"))]
    assert [(b.product, b.component, b.affects_versions) for b in pulled] == expected
    assert [
        (b["product"], b.get("component"), tuple(b["affects_versions"])) for b in read
    ] == expected


def test_a_page_that_was_published_late_is_dated_by_its_commit():
    dates = {"v1.0.0": date(2023, 9, 1), "v2.0.0": date(2022, 6, 1), "v1.0.1": date(2022, 7, 1)}
    with StandInGitHub(bugs(1, REPO), releases={REPO: dates}) as server:
        server.committed_on = {"v1.0.0": date(2021, 3, 1), "v2.0.0": date(2022, 1, 1)}
        with connect(source_for(server)) as tracker:
            found = tracker.release_dates(tracker.product(REPO))
    assert found == dates | {"v1.0.0": date(2021, 3, 1)}


def test_the_search_for_vanished_issues_goes_on_where_the_rate_limit_stopped_it(warehouse):
    with StandInGitHub(bugs(150, REPO), now=NOW) as server:
        ingest_source(warehouse, "tracker", source_for(server))
        for number in range(1, 131):
            server.delete(number)
        assert nights_until_done(warehouse, server, 5, full=True) == 3  # 57 a night, of 60
    assert rows(warehouse, "select count(*) from held where not is_visible") == [(130,)]
    asked = [request.path for request in server.requests if request.path[-1].isdigit()]
    assert len(asked) <= 132  # and two that the limit refused


def test_a_search_that_is_left_over_from_a_dropped_repository_stops_no_pull(warehouse):
    with StandInGitHub([*bugs(70, REPO), bug(71, "acme/other")], now=NOW) as server:
        ingest_source(warehouse, "tracker", source_for(server))
        for number in range(1, 71):
            server.delete(number)
        assert nights_until_done(warehouse, server, 1, full=True) is None
        server.now += timedelta(days=1)
        assert ingest_source(warehouse, "tracker", source_for(server, products=["acme/other"])) == 1


def test_a_lower_page_size_holds_for_a_pull_that_resumes(warehouse):
    with StandInGitHub(bugs(50, REPO), now=NOW) as server:
        go_down_after(server, searches=1)
        with pytest.raises(FaultcastError, match="503"):
            ingest_source(warehouse, "tracker", source_for(server, page_size=20))
        recover(server)
        too_large = Reply.json({"message": "Server Error"}, 502)
        server.intercept = lambda r: too_large if r.value("per_page", "") == "20" else None
        assert ingest_source(warehouse, "tracker", source_for(server, page_size=10)) == 30
    assert "after" in next(filter(is_search, server.requests)).query


@pytest.mark.parametrize(("size", "page"), [(10, 5), (30, 2), (100, 1)])
def test_a_resized_link_without_a_cursor_still_holds_the_41st_issue(size, page):
    assert resized("/issues?per_page=20&page=3", size) == f"/issues?per_page={size}&page={page}"


def test_an_issue_that_became_a_discussion_is_no_fault(warehouse):
    served = bugs(4, REPO, resolution="FIXED")
    with StandInGitHub(served, now=NOW) as server:
        server.discussions, server.locked = {1}, {2, 3}
        server.edit(3)  # as by a bot that locks old issues
        ingest_source(warehouse, "tracker", source_for(server))
    with warehouse.transaction() as tx:
        build_series(tx, Config())
    judged = rows(warehouse, "select is_fault, is_fixed from bugs order by bug_id")
    assert judged == [(False, False), (True, True), (True, True), (True, True)]
    assert sum(bool(re.search(r"\d/events", request.path)) for request in server.requests) == 2


def test_a_page_with_more_discussions_than_an_hour_has_requests_is_got_through(warehouse):
    with StandInGitHub(bugs(80, REPO, resolution="FIXED"), now=NOW) as server:
        server.discussions = set(range(1, 81))
        assert nights_until_done(warehouse, server, 4) == 2
    counted = "select resolution, is_visible, count(*) from raw_bugs group by all"
    assert rows(warehouse, counted) == [("moved", True, 80)]
