"""The guide is followed from an empty folder, on the exports that it shows and on a stand-in."""

import json
from pathlib import Path

import duckdb
import pytest

from faultcast.demo.planning import with_plans
from faultcast.demo.project import Product, simulate
from faultcast.demo.shipping import planned_releases, shipped_releases, with_releases
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.tables.bugs import BUGS
from faultcast.warehouse.tables.series import WEEKLY_FAULTS
from tests.stand_ins.jira.server import StandInJiraDataCenter
from tests.support.docs import DOCS, ROOT, blocks, follow, is_shown_in
from tests.support.trackers import NOW

GUIDE = DOCS / "guide"
ON_HIVE = ("try-an-export.md", "gate-in-ci.md", "old-lines.md")
ON_JQUERY_UI = "get-a-release-out.md"
NIGHTLY, BACKFILL, SQL = "follow-a-tracker.md", "backfill.md", "sql.md"
APACHE = "https://issues.apache.org/jira"
STORM = Product("STORM", 5, 30, 160, newest_age_weeks=15)


@pytest.fixture
def jira():
    bugs = with_releases(simulate([STORM], NOW), [STORM], NOW)
    bugs = with_plans(bugs, {"STORM": planned_releases(STORM, NOW.date())}, NOW)
    releases = {"STORM": shipped_releases(STORM, NOW.date())}
    with StandInJiraDataCenter(bugs, releases=releases, now=NOW) as server:
        yield server


def with_files_of(tracker):
    for file in tracker.iterdir():
        Path(file.name).symlink_to(file)


def count(faultcast, query):
    return json.loads(faultcast("sql", f"select count(*) as n {query}", "--format=json").out)[0][
        "n"
    ]


def test_each_page_is_followed_here_and_all_take_half_an_hour():
    pages = list(GUIDE.iterdir())
    assert {page.name for page in pages} == {*ON_HIVE, ON_JQUERY_UI, NIGHTLY, BACKFILL, SQL}
    assert sum(len(page.read_text("utf-8").split()) for page in pages) <= 6000


def test_from_an_export_to_a_gate_and_an_old_line(shared, faultcast, without_papers):
    with_files_of(shared / "data/trackers/hive")
    for page in ON_HIVE:
        follow(GUIDE / page, faultcast)
    assert Path("report/index.html").exists()


def test_getting_a_release_out_and_the_readmes_first_screen(shared, faultcast, without_papers):
    with_files_of(shared / "data/targets/jqueryui")
    follow(GUIDE / ON_JQUERY_UI, faultcast)
    assert blocks(ROOT / "README.md", "console")
    follow(ROOT / "README.md", faultcast)


def test_following_a_tracker_and_asking_it_with_sql(jira, faultcast, without_papers):
    follow(GUIDE / NIGHTLY, faultcast, [(APACHE, jira.url)])
    follow(GUIDE / SQL, faultcast)
    with duckdb.connect("warehouse/warehouse.duckdb", read_only=True) as con:
        for _, query in blocks(GUIDE / SQL, "sql"):
            rows = json.loads(faultcast("sql", query, "--format", "json").out)
            assert any(None not in list(row.values())[:3] for row in rows), query
            assert len(con.execute(query).fetchall()) == len(rows), query

    # DuckDB and pandas read whole tables, also while a run is writing.
    names = {}
    warehouse = Warehouse(Path("warehouse").resolve())
    with pytest.raises(KeyboardInterrupt), warehouse.transaction() as run:
        run.replace(BUGS, [{"bug_id": "half done"}])
        run.replace(WEEKLY_FAULTS, [])
        for page in (GUIDE / SQL, DOCS / "reference/warehouse.md"):
            [(_, example)] = blocks(page, "python")
            exec(example, names)
        raise KeyboardInterrupt
    assert len(names["bugs"]) == len(jira.bugs)
    in_whole_weeks = f"from bugs where is_fault and opened_at < '{NOW.date()}'"
    assert names["by_age"].sum().sum() == count(faultcast, in_whole_weeks)


def test_backfilling(jira, faultcast, without_papers):
    assert faultcast("init", f"{jira.url}/browse/STORM-1", "--source", "apache").code == 0
    follow(GUIDE / BACKFILL, faultcast)
    asked_for = [
        bug for bug in jira.bugs.values() if bug.opened_at.year >= 2023 or bug.version == "1.1.0"
    ]
    assert count(faultcast, "from bugs") == len(asked_for) < len(jira.bugs)


def test_output_that_a_page_shows_must_be_printed_in_that_order():
    assert is_shown_in("a  b\n...\nd", "a\nb c d")
    assert not is_shown_in("a\nd", "a b d")
    assert not is_shown_in("d\n...\na", "a b d")
