"""Imports in any order and number leave each bug once, in its newest state."""

from datetime import date, datetime

import pytest

from faultcast.config import Config
from faultcast.config.sources import ExportSource
from faultcast.connectors.files.bugs.export import ExportOptions
from faultcast.errors import FaultcastError
from faultcast.tasks import import_export as task
from faultcast.warehouse.store import Warehouse
from tests.support.exports import saved

OLD = "id,opened,changed,resolution\n1,2023-01-02,2023-01-02,\n2,2023-01-09,2023-01-09,\n"
NEW = "id,opened,changed,resolution\n2,2023-01-09,2023-02-01,INVALID\n3,2023-02-06,2023-02-06,\n"


@pytest.fixture
def warehouse(tmp_path):
    return Warehouse(tmp_path / "warehouse")


def load(warehouse, export, config=None, **options):
    path = saved(warehouse.path.parent, export) if isinstance(export, str) else export
    return task.import_export(warehouse, config or Config(), path, "s", ExportOptions(**options))


def rows(warehouse, query):
    with warehouse.read() as con:
        return con.execute(query).fetchall()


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
    monkeypatch.setattr(task, "_BATCH_ROWS", 1)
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
    monkeypatch.setattr(task, "_BATCH_ROWS", 1)  # so that bug 9 is stored before the refusal
    with pytest.raises(FaultcastError, match=r"already has a bug '1'.*another --source"):
        load(warehouse, "id,opened\n9,2023-06-01\n1,2023-06-02", product="other")
    assert warehouse.manifest().to_json() == before
