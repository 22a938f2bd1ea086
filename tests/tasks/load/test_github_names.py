"""A product and a release each stay one, whatever they are called."""

import json
from datetime import timedelta

import pytest

from faultcast.cli.subjects import find_subject
from faultcast.config import Config
from faultcast.tasks.backfill import backfill_source
from faultcast.tasks.ingest import ingest_source
from faultcast.tasks.series.build import build_series
from faultcast.warehouse.following import unfollowed_products
from tests.stand_ins.github.server import StandInGitHub
from tests.support.exports import bugs_in, saved
from tests.support.trackers import NOW, bug, bugs, quick_warehouse, rows, source_for
from tests.support.warehouses import select

REPO = "acme/widget"


@pytest.fixture
def warehouse(tmp_path, monkeypatch):
    return quick_warehouse(tmp_path, monkeypatch)


def test_a_repository_that_moves_to_another_owner_stays_one_product(warehouse):
    with StandInGitHub(bugs(3, REPO), now=NOW) as server:
        ingest_source(warehouse, "tracker", source_for(server))
        server.move(REPO, "others/widget")
        moved = source_for(server, products=["others/widget"])
        for number in (4, 5):
            server.now += timedelta(days=1)
            server.put(bug(number, "others/widget", opened_at=server.now - timedelta(days=1)))
            assert ingest_source(warehouse, "tracker", moved) == 1
        assert ingest_source(warehouse, "tracker", moved, full=True) == 0
        assert backfill_source(warehouse, "tracker", moved) == 0
    assert rows(warehouse, "select product, count(*) from raw_bugs group by all") == [(REPO, 5)]
    assert rows(warehouse, "select distinct product from coverage") == [(REPO,)]
    assert unfollowed_products(warehouse.state(), Config(sources={"tracker": moved})) == []


def test_two_spellings_are_one_release_that_either_name_finds(warehouse):
    versions = ["widget1.6"] * 3 + ["widget1.7.1", "1.7.1", "1.7.1"]
    served = [bug(n, REPO, version=version) for n, version in enumerate(versions, 1)]
    with StandInGitHub([*served, bug(9, "acme/other", version="1.7.1")], now=NOW) as server:
        ingest_source(warehouse, "tracker", source_for(server, products=[REPO, "acme/other"]))
    with warehouse.transaction() as tx:
        build_series(tx, Config())
    assert select(warehouse, "select product, release, faults from releases order by all") == [
        ("acme/other", "1.7.1", 1),
        (REPO, "widget1.6", 3),
        (REPO, "widget1.7.1", 3),
    ]
    with warehouse.read() as con:
        for name in ("widget1.7.1", "1.7.1"):
            assert find_subject(con, name, None, REPO, None)["release"] == "widget1.7.1"


def test_two_repositories_in_a_saved_listing_each_have_their_own_first_issue(tmp_path):
    issue = {"number": 1, "created_at": "2023-01-05T10:00:00Z"}
    names = [REPO, "acme/other"]
    listing = [issue | {"repository_url": f"https://example.org/repos/{name}"} for name in names]
    assert [bug["product"] for bug in bugs_in(saved(tmp_path, json.dumps(listing)))] == names
