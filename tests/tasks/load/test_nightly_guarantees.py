"""What a nightly run promises, held for Jira and GitHub from the tracker to the warehouse."""

from datetime import date, timedelta

import pytest

from faultcast.demo.bugzilla.server import StandInBugzilla
from faultcast.demo.launchpad.server import StandInLaunchpad
from faultcast.demo.server import Reply
from faultcast.errors import FaultcastError
from faultcast.tasks.backfill import backfill_source
from faultcast.tasks.ingest import ingest_source
from tests.stand_ins.github.server import StandInGitHub
from tests.stand_ins.jira.server import StandInJiraCloud, StandInJiraDataCenter
from tests.support.trackers import (
    NOW,
    START,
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

TOKEN = "ann:t0ken-of-the-night"
PRODUCTS = {
    StandInJiraCloud: ("WID", "ELSE"),
    StandInJiraDataCenter: ("WID", "ELSE"),
    StandInGitHub: ("acme/widget", "acme/elsewhere"),
}


@pytest.fixture(params=list(PRODUCTS))
def tracker(request):
    return request.param


@pytest.fixture
def warehouse(tmp_path, monkeypatch):
    monkeypatch.setenv("TOKEN", TOKEN)
    return quick_warehouse(tmp_path, monkeypatch)


def table(name, kind, server, product):
    return f'[sources.{name}]\nkind = "{kind}"\nurl = "{server.url}"\nproducts = ["{product}"]\n'


def test_a_broken_pull_resumes_a_night_is_cheap_and_a_full_pull_finds_what_left(
    tracker, warehouse, tmp_path
):
    product, elsewhere = PRODUCTS[tracker]
    many = {f"1.{n}": date(2020, 1, 1) + timedelta(days=n) for n in range(750)}
    with tracker(bugs(50, product), releases={product: many}, api_key=TOKEN, now=NOW) as server:
        source = source_for(server, page_size=10, api_key_env="TOKEN")
        go_down_after(server, searches=3)
        with pytest.raises(FaultcastError, match="503"):
            ingest_source(warehouse, "site", source)
        recover(server)
        assert ingest_source(warehouse, "site", source) == 20
        assert sum(map(is_search, server.requests)) == 3  # two pages, and the edits meanwhile

        server.now -= timedelta(minutes=30)  # an edit that the search showed late
        server.edit(7, assignee="bob")
        server.now += timedelta(days=1)
        recover(server)
        assert ingest_source(warehouse, "site", source) == 1
        assert len(server.requests) <= 6

        server.delete(11)
        server.edit(42, product=elsewhere)
        ingest_source(warehouse, "site", source, full=True)
    gone = rows(warehouse, "select bug_id, moved_to from held where not is_visible order by all")
    assert gone == [("11", None), ("42", elsewhere)]
    assert rows(warehouse, "select count(*) from raw_bugs") == [(53,)]
    assert rows(warehouse, "select count(*) from release_dates") == [(750,)]
    assert not any(b"t0ken" in file.read_bytes() for file in tmp_path.rglob("*") if file.is_file())


def test_a_first_pull_takes_a_request_for_each_ninety_issues_at_most(tracker, warehouse):
    with tracker(bugs(5400, PRODUCTS[tracker][0]), api_key=TOKEN) as server:
        assert len(records_of(server, api_key_env="TOKEN")) == 5400
    assert len(server.requests) <= 5400 / 90 - 1  # and one for the release dates


def test_backfill_brings_a_release_or_a_span_of_days(tracker, warehouse):
    product = PRODUCTS[tracker][0]
    served = [bug(n, product, version=f"1.{n % 2}") for n in range(1, 61)]
    held = "select list(bug_id::int order by bug_id::int) from held"
    with tracker(served, cap=7, now=NOW) as server:
        backfill_source(warehouse, "site", source_for(server), releases=["1.0"])
        assert rows(warehouse, held) == [(list(range(2, 61, 2)),)]
        day = START.date() + timedelta(days=1)
        backfill_source(warehouse, "site", source_for(server), since=day, until=day)
    assert rows(warehouse, held) == [(sorted({*range(2, 61, 2), *range(24, 48)}),)]


@pytest.mark.parametrize(
    ("stand_in", "kind", "product"),
    [(StandInGitHub, "github", "acme/widget"), (StandInLaunchpad, "launchpad", "widget")],
)
def test_without_versions_each_lines_first_release_starts_a_window(
    faultcast, tmp_path, warehouse, stand_in, kind, product
):
    days = {"1.0.0": 0, "1.0.1": 5, "2.0.0-rc1": 8, "2.0.0": 10, "1.0.2": 15}
    releases = {product: {name: START.date() + timedelta(days=day) for name, day in days.items()}}
    served = [bug(n + 1, product, opened_at=START + timedelta(days=n)) for n in range(20)]
    with stand_in(served, releases=releases, now=START + timedelta(days=30)) as server:
        (tmp_path / "faultcast.toml").write_text(table("site", kind, server, product))
        assert faultcast("ingest").code == 0
    counts = rows(warehouse, "select release, count(*) from bugs group by all order by all")
    assert counts == [("1.0.0", 10), ("2.0.0", 10)]


def test_a_tracker_down_for_an_hour_fails_at_once_and_the_next_is_pulled(
    faultcast, tmp_path, warehouse
):
    with StandInBugzilla(bugs(1)) as down, StandInJiraCloud(bugs(3, "WID")) as up:
        maintenance = Reply(503, b"<html>", headers={"Retry-After": "3600"})
        down.intercept = lambda request: maintenance if is_search(request) else None
        tables = table("down", "bugzilla", down, "widget") + table("up", "jira", up, "WID")
        (tmp_path / "faultcast.toml").write_text(tables)
        done = faultcast("ingest")
    assert done.code != 0
    assert "60 min" in done.err
    assert sum(map(is_search, down.requests)) == 1
    assert rows(warehouse, "select source, count(*) from bugs group by all") == [("up", 3)]
