"""A real tracker's bugs give the same series whether they are imported or pulled."""

import csv
from collections import Counter

import pytest

from faultcast.warehouse.store import Warehouse
from tests.stand_ins.github.server import StandInGitHub
from tests.stand_ins.jira.server import StandInJiraCloud, StandInJiraDataCenter
from tests.support.exported import read_rows, release_dates, served_bug
from tests.support.trackers import quick_warehouse, rows

EVERY_NTH_BUG = 10  # the whole trackers take minutes; set it to 1 to compare those
COMPARED = {
    "bugs": (
        "select regexp_extract(bug_id, '\\d+$'), release, version, component, reporter, assignee, "
        "opened_at, resolved_at, resolution, is_fault, is_severe, is_fixed, is_open from bugs"
    ),
    "versions": "select regexp_extract(bug_id, '\\d+$'), relation, version from bug_versions",
    "releases": "select release, started_on, line, released_on, stage, faults from releases",
    "weekly faults": "select * exclude (source, product) from weekly_faults",
    "weekly effort": "select * exclude (source, product) from weekly_effort",
    "weekly components": "select * exclude (source, product) from weekly_component_faults",
}


@pytest.mark.parametrize(
    ("name", "trackers", "kind", "product"),
    [
        ("hive", [StandInJiraCloud, StandInJiraDataCenter], "jira", "HIVE"),
        ("github-go", [StandInGitHub], "github", "golang/go"),
    ],
)
def test_a_pull_gives_the_bugs_and_series_of_the_import(
    shared, tmp_path, faultcast, monkeypatch, name, trackers, kind, product
):
    folder = shared / "data/trackers" / name
    exported = read_rows(folder / "bugs.csv")[::EVERY_NTH_BUG]
    with (tmp_path / "bugs.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(exported[0]))
        writer.writeheader()
        writer.writerows(exported)
    imported = quick_warehouse(tmp_path, monkeypatch)
    dates = folder / "releases.csv"
    assert faultcast("import", "bugs.csv", "--source", "site", "--releases", dates).code == 0
    expected = {table: rows(imported, sql) for table, sql in COMPARED.items()}
    assert len(expected["bugs"]) == len(exported)
    assert len(expected["weekly faults"]) > 1000

    bugs = [served_bug(row, product) for row in exported]
    releases = {product: release_dates(folder)}
    # A pull knows the weeks up to its own day, so that is set to the export's last.
    [(now,)] = rows(imported, "select known_until from coverage")
    monkeypatch.setenv("TOKEN", "ann:t0ken")
    for tracker in trackers:
        pulled = Warehouse(tmp_path / tracker.__name__)
        with tracker(bugs, releases=releases, now=now, api_key="ann:t0ken") as server:
            (tmp_path / "faultcast.toml").write_text(
                f'[sources.site]\nkind = "{kind}"\nurl = "{server.url}"\n'
                f'products = ["{product}"]\napi_key_env = "TOKEN"\nrequests_per_second = 1e6'
            )
            assert faultcast("ingest", "--warehouse", tracker.__name__).code == 0
        for table, sql in COMPARED.items():
            assert Counter(rows(pulled, sql)) == Counter(expected[table]), table
