"""Imports in any order and number leave each bug once, in its newest state."""

from datetime import date, datetime

import pytest

from faultcast.config import Config
from faultcast.config.sources import ExportSource
from faultcast.connectors.files.bugs.options import ExportOptions
from faultcast.connectors.records import BugRecord
from faultcast.demo.launchpad.server import StandInLaunchpad
from faultcast.errors import FaultcastError
from faultcast.tasks import import_export as task
from faultcast.tasks.load import exports as loading
from faultcast.tasks.load.landing import Coverage, land_bugs, record_coverage, record_release_dates
from faultcast.tasks.series.build import build_series
from tests.support.exports import as_csv, saved
from tests.support.trackers import NOW, bugs, quick_warehouse
from tests.support.warehouses import select as rows

OLD = "id,opened,changed,resolution\n1,2023-01-02,2023-01-02,\n2,2023-01-09,2023-01-09,\n"
NEW = "id,opened,changed,resolution\n2,2023-01-09,2023-02-01,INVALID\n3,2023-02-06,2023-02-06,\n"


@pytest.fixture
def warehouse(tmp_path, monkeypatch):
    return quick_warehouse(tmp_path, monkeypatch)


def load(warehouse, export, config=None, **options):
    path = saved(warehouse.path.parent, export) if isinstance(export, str) else export
    return task.import_export(warehouse, config or Config(), path, "s", ExportOptions(**options))


@pytest.mark.parametrize(
    ("name", "bugs", "faults"), [("xamarin", 36_387, 23_102), ("cyrus", 2_066, 1_559)]
)
def test_real_exports_give_their_published_counts(shared, warehouse, name, bugs, faults):
    done = load(warehouse, shared / "data" / name / "bugs.csv")
    assert (done.read, done.bugs, done.faults) == (bugs, bugs, faults)
    assert rows(warehouse, "from bugs where resolution is null and resolved_at is not null") == []


def test_firefox_goes_by_date_windows(shared, warehouse):
    path = shared / "data/firefox-2013/Firefox-2013-FINAL.csv"
    starts = {"5": date(2011, 6, 21), "6": date(2011, 8, 16), "7": date(2011, 9, 27)}
    config = Config(sources={"s": ExportSource(release_by="window", releases=starts)})
    assert load(warehouse, path, config, product="Firefox").bugs == 10_420
    days = [line.split(",")[5][1:11] for line in path.read_text().splitlines()]
    expected = sum("2011-08-16" <= day < "2011-09-27" for day in days)
    query = "select product, sum(faults) from weekly_faults where release = '6' group by all"
    assert rows(warehouse, query) == [("Firefox", expected)]


@pytest.mark.parametrize("header", ["changed", "unknown"])
@pytest.mark.parametrize("exports", [(OLD, NEW, OLD), (NEW, OLD, NEW)], ids=["old", "new"])
def test_overlapping_files_in_either_order_give_the_newer_state(
    warehouse, monkeypatch, exports, header
):
    monkeypatch.setattr(loading, "_BATCH_ROWS", 1)
    *_, again = [load(warehouse, text.replace("changed", header)) for text in exports]
    assert (again.changed, again.bugs, again.faults) == (0, 3, 2)
    assert rows(warehouse, "select resolution from bugs where bug_id = '2'") == [("INVALID",)]
    assert rows(warehouse, "select known_until from coverage") == [(datetime(2023, 2, 6),)]


def test_a_file_with_fewer_columns_erases_nothing_but_a_reopened_bugs_resolution(warehouse):
    rest = "2023-01-02,2023-01-03,Linux,FIXED"
    load(warehouse, f"id,opened,changed,os,resolution\n1,{rest}\n2,{rest}")
    rest = "2023-01-02,2023-03-01"
    load(warehouse, f"id,opened,changed,status\n1,{rest},VERIFIED\n2,{rest},REOPENED")
    assert rows(warehouse, "select os, status, resolution from bugs order by bug_id") == [
        ("Linux", "VERIFIED", "FIXED"),
        ("Linux", "REOPENED", None),
    ]


def test_importing_again_with_corrected_options_replaces_the_misreading(warehouse):
    text = "id,opened,changed\n1,01/09/2023 12:00,01/09/2023 12:00"
    load(warehouse, text, day_first=True)
    load(warehouse, text, day_first=False, timezone="Asia/Tokyo", product="Widget")
    expected = [("Widget", datetime(2023, 1, 9, 3))]
    assert rows(warehouse, "select product, opened_at from bugs") == expected
    assert rows(warehouse, "select product, known_until from coverage") == expected


def test_a_failed_import_leaves_the_warehouse_as_it_was(warehouse, monkeypatch):
    with pytest.raises(FaultcastError, match="opened"):
        load(warehouse, "id,changed\n1,2023-01-02")
    assert not warehouse.path.exists()
    load(warehouse, OLD)
    before = warehouse.manifest().to_json()
    monkeypatch.setattr(loading, "_BATCH_ROWS", 1)  # so that bug 9 is stored before the refusal
    with pytest.raises(FaultcastError, match=r"already has a bug '1'.*another --source"):
        load(warehouse, "id,opened\n9,2023-06-01\n1,2023-06-02")
    assert warehouse.manifest().to_json() == before


def bugs_by_product(warehouse):
    return dict(rows(warehouse, "select product, count(*) from bugs group by all"))


@pytest.mark.parametrize("b_opened", ["2023-01-02", "2023-05-02"], ids=["same day", "other day"])
def test_two_products_of_one_file_whose_ids_overlap_are_both_kept(warehouse, b_opened):
    text = f"id,product,opened\n1,A,2023-01-02\n2,A,2023-01-09\n1,B,{b_opened}\n"
    changed = [load(warehouse, text, product=product).changed for product in "ABAB"]
    assert changed == [2, 1, 0, 0]
    assert bugs_by_product(warehouse) == {"A": 2, "B": 1}


def test_two_repositories_that_each_count_from_one_are_both_kept(warehouse):
    load(warehouse, "id,opened\n1,2023-01-02\n2,2023-01-09\n", product="A")
    load(warehouse, "id,opened\n1,2023-01-02\n2,2023-03-09\n", product="B")
    assert bugs_by_product(warehouse) == {"A": 2, "B": 2}


def test_a_bug_that_moved_to_another_product_is_there_once(warehouse, caplog):
    load(warehouse, "id,product,opened,changed\n1,A,2023-01-02,2023-01-02\n2,A,2023-01-09,\n")
    load(warehouse, "id,product,opened,changed\n1,B,2023-01-02,2023-02-01\n")
    assert bugs_by_product(warehouse) == {"A": 1, "B": 1}
    assert "were in 'A' and are now in 'B'" in caplog.text.replace('"', "'")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("2023-01-02 10:05,2023-01-03 09:00", "2023-01-02 10:05:31,2023-02-01 08:00:07"),
        ("2023-01-02,2023-01-03", "2023-01-02 10:05:31,2023-01-03 08:00:07"),
        ("2023-01-02 10:05,", "2023-01-02 10:05:31,"),
    ],
    ids=["minutes", "days", "no time of change"],
)
def test_an_old_export_again_does_not_undo_a_newer_one_with_finer_times(warehouse, old, new):
    header = "id,opened,changed,resolution\n"
    for text in (f"1,{old},", f"1,{new},INVALID", f"1,{old},"):
        done = load(warehouse, header + text)
    assert (done.changed, done.faults) == (0, 0)


@pytest.mark.parametrize("order", ["pull first", "import first"])
def test_a_file_and_a_pull_of_the_same_launchpad_product_count_once(warehouse, order):
    site = {"kind": "launchpad", "products": ["nova"], "release_by": "version"}
    config = Config.model_validate({"sources": {"s": site}})
    task = BugRecord(bug_id="1", product="nova", task="nova", opened_at=datetime(2023, 1, 2))

    def pull():
        with warehouse.transaction() as tx:
            land_bugs(tx, "s", [task])
            build_series(tx, config)

    if order == "pull first":
        pull()
    load(warehouse, "id,opened\n1,2023-01-02\n2,2023-01-09\n", config)
    load(warehouse, "id,product,opened\n1,Nova,2023-01-02\n", config)
    if order == "import first":
        pull()
    assert bugs_by_product(warehouse) == {"nova": 2}


def test_a_pulled_launchpad_product_keeps_its_count_when_its_bugs_are_imported(
    faultcast, warehouse, tmp_path
):
    served = bugs(99)
    with StandInLaunchpad(served, now=NOW) as server:
        (tmp_path / "faultcast.toml").write_text(
            f'[sources.s]\nkind = "launchpad"\nurl = "{server.url}"\nproducts = ["widget"]\n'
            "requests_per_second = 1e6"
        )
        assert "99 bugs, of which 99 are faults" in faultcast("ingest").out
        saved(tmp_path, as_csv([("id", "opened"), *((bug.id, bug.opened_at) for bug in served)]))
        done = faultcast("import", "export.csv", "--source", "s")
        assert "99 bugs, of which 99 are faults" in done.out
        assert faultcast("ingest", "--full").code == 0
    assert rows(warehouse, "select count(*) from bugs where is_fault and is_visible") == [(99,)]


def test_a_file_without_products_is_refused_by_a_source_with_several(warehouse):
    config = Config.model_validate(
        {"sources": {"s": {"kind": "launchpad", "products": ["a", "b"]}}}
    )
    with pytest.raises(FaultcastError, match="Say which with --product"):
        load(warehouse, OLD, config)


def test_files_that_an_earlier_version_imported_by_key_are_each_read_anew(warehouse):
    header = "Issue key,Issue id,Created,Updated,Labels\n"
    files = [f"{header}W-{n},10{n},2023-01-0{n},2023-02-0{n},ui" for n in (1, 2)]
    with warehouse.transaction() as tx:
        for n, text in enumerate(files, 1):
            times = {"opened_at": datetime(2023, 1, n), "changed_at": datetime(2023, 2, n)}
            land_bugs(tx, "s", [BugRecord(bug_id=f"W-{n}", product="s", **times)])
            loading._remember(tx, "s", loading._digest(saved(warehouse.path.parent, text)))
        record_coverage(tx, "s", [Coverage("s", "export", datetime(2023, 1, 2))])
    for text in files:
        load(warehouse, text)
    held = rows(warehouse, "select bug_id, bug_key, labels from bugs order by all")
    assert held == [("101", "W-1", ["ui"]), ("102", "W-2", ["ui"])]


def test_a_jira_issue_whose_key_changed_is_one_bug(shared, warehouse):
    for number in (1, 2, 1):
        done = load(warehouse, shared / f"inputs/jira-moved-{number}.csv")
    assert (done.bugs, done.faults) == (2, 1)


KEY_ONLY = "Issue key,Created,Updated,Resolution\nOLD-5,2023-01-02,{},{}"
WITH_ID = "Issue key,Issue id,Created,Updated,Resolution\n{},10005,2023-01-02,{},{}"


def test_files_with_and_without_jiras_ids_agree_on_the_bug(warehouse):
    load(warehouse, KEY_ONLY.format("2023-01-02", ""))
    load(warehouse, WITH_ID.format("OLD-5", "2023-01-03", ""))
    load(warehouse, KEY_ONLY.format("2023-01-04", "Fixed"))
    assert rows(warehouse, "select bug_id, resolution is null from bugs") == [("10005", False)]
    done = load(warehouse, WITH_ID.format("NEW-5", "2023-01-05", "Duplicate"))
    assert (done.bugs, done.faults) == (1, 0)


def test_dates_from_a_file_outlast_the_trackers(warehouse, tmp_path):
    dates = tmp_path / "releases.csv"
    dates.write_text("version,released_on\n1.0,2023-01-05\n")
    task.import_export(warehouse, Config(), saved(tmp_path, OLD), "s", ExportOptions(), dates)
    load(warehouse, NEW)
    with warehouse.transaction() as tx:
        record_release_dates(tx, "s", "s", {"1.0": date(2023, 2, 2), "2.0": date(2023, 3, 3)})
    assert rows(warehouse, "select release, released_on from release_dates order by 1") == [
        ("1.0", date(2023, 1, 5)),
        ("2.0", date(2023, 3, 3)),
    ]


def test_a_guessed_source_takes_only_a_file_that_shares_a_bug_with_it(warehouse, tmp_path):
    def guessing(text):
        path, options = saved(tmp_path, text), ExportOptions()
        return task.import_export(warehouse, Config(), path, "s", options, is_source_guessed=True)

    assert [guessing(text).bugs for text in (OLD, NEW)] == [2, 3]
    with pytest.raises(FaultcastError, match="none of this file's bugs"):
        guessing("id,opened\n7,2023-01-02")
