"""Gaps, caps, migrations and dropped products are named, and ordinary data is left in peace."""

from datetime import date

import pytest

from faultcast.config import Config
from faultcast.tasks.load.data_warnings import find_data_warnings, note_export_size
from faultcast.tasks.load.landing import Coverage, land_bugs, record_coverage
from tests.support.trackers import quick_warehouse
from tests.support.warehouses import filled, record, select, week, weekly


@pytest.fixture
def tx(tmp_path, monkeypatch):
    with quick_warehouse(tmp_path, monkeypatch).transaction() as tx:
        yield tx


def warnings_of(tx, records, basis="export", config=None):
    land_bugs(tx, "s", records)
    record_coverage(tx, "s", [Coverage(p, basis, week(200)) for p in {r.product for r in records}])
    find_data_warnings(tx, config or Config())
    columns = "product, kind, first_day, last_day, is_left_out"
    return tx.con.sql(f"select {columns} from data_warnings order by all").fetchall()


def test_a_gap_between_exports_is_named_unless_a_pull_vouches_for_it(tx, caplog):
    busy = weekly([7] * 10) + weekly([7] * 10, first=65)
    sparse = [record(week(number), product="Sparse") for number in range(0, 100, 15)]
    assert warnings_of(tx, busy + sparse) == [
        ("Widget", "gap", week(10).date(), week(65, -1).date(), True)
    ]
    assert "55 weeks without a bug, from 2024-03-11 to 2025-03-30" in caplog.text
    assert warnings_of(tx, busy, basis="pull") == []


def test_a_dormant_product_in_a_file_that_runs_on_has_no_gap(tx):
    dormant = weekly([7] * 10) + weekly([7] * 10, first=65)
    land_bugs(tx, "s", dormant + weekly([1] * 75, product="Steady"), loaded_from="one file")
    assert warnings_of(tx, dormant) == []


def test_any_round_count_may_be_a_cap(tx):
    for size in (50, 100, 250, 399, 400, 10_000, 10_001):
        note_export_size(tx, f"s{size}", size)
    warnings_of(tx, [])
    assert tx.con.sql("select list(bugs order by bugs) from data_warnings").fetchall() == [
        ([100, 250, 400, 10_000],)
    ]


def test_a_product_that_was_imported_under_two_names_is_named_unless_both_are_configured(tx):
    records = weekly([4] * 5)
    land_bugs(tx, "renamed", records)
    assert warnings_of(tx, records) == [("Widget", "double", None, None, False)]
    both = Config.model_validate({"sources": {"s": {}, "renamed": {}}})
    assert warnings_of(tx, records, config=both) == []


def test_a_migration_is_left_out_once_it_cannot_be_a_flood_in_progress(tx):
    migration = ("Widget", "migration", date(2024, 5, 22), date(2024, 5, 22))
    release_day = [record(week(3, 2)) for _ in range(30)]
    migrated = [record(week(20, 2)) for _ in range(300)]
    assert warnings_of(tx, weekly([14] * 22) + release_day + migrated) == [(*migration, False)]
    assert warnings_of(tx, weekly([14] * 5, first=22)) == [(*migration, True)]


def test_the_week_of_a_migration_keeps_only_its_real_reports(tmp_path):
    migrated = [record(week(5, 6)) for _ in range(300)]
    warehouse = filled(tmp_path, weekly([5] * 20) + migrated, week(20))
    for table in ("weekly_faults", "weekly_line_faults"):
        assert select(warehouse, f"select distinct faults from {table}") == [(5,)]
    assert select(warehouse, "select distinct reporter_days from weekly_effort") == [(5,)]
    assert select(warehouse, "select count(*) filter (is_fault) from bugs") == [(400,)]


@pytest.mark.parametrize(
    ("sources", "unfollowed"),
    [
        ({"tracker": ["WIDGET", "gadget-alias"]}, []),
        ({"tracker": ["Widget"]}, ["Gadget"]),
        ({"renamed": ["Widget", "Gadget"]}, ["Gadget", "Widget"]),
    ],
    ids=["other spellings", "product dropped", "source renamed"],
)
def test_what_the_configuration_no_longer_names_is_not_live(
    tmp_path, monkeypatch, sources, unfollowed
):
    warehouse = quick_warehouse(tmp_path, monkeypatch)
    with warehouse.transaction() as tx:
        tx.state["pulls"] = {"tracker": {"Widget": {}, "Gadget": {"configured_as": "gadget-alias"}}}
    site = {"kind": "bugzilla", "url": "http://127.0.0.1"}
    config = {"sources": {name: site | {"products": names} for name, names in sources.items()}}
    filled(warehouse.path, weekly([3]) + weekly([3], product="Gadget"), week(2), config)
    expected = [(product,) for product in unfollowed]
    warned = "select product from data_warnings where kind = 'not_followed' order by 1"
    assert select(warehouse, warned) == expected
    assert (
        select(warehouse, "select product from releases where not is_live order by 1") == expected
    )


def test_the_configuration_can_deny_a_migration_or_name_one(tmp_path):
    flood = [record(week(5, 6)) for _ in range(300)]
    records, known_until = weekly([5] * 20) + flood, week(20)
    busiest = "select min(faults), max(faults) from weekly_faults"
    for days, expected in [(None, (5, 5)), ([], (5, 305)), ([week(2).date()], (4, 305))]:
        config = {"sources": {"tracker": {"migration_days": days}}}
        assert select(filled(tmp_path, records, known_until, config), busiest) == [expected]


def test_faults_that_nothing_marks_are_warned_of_until_the_user_decides(tmp_path):
    unlabelled = {"product": "Unlabelled", "severity": None}
    records = weekly([9], **unlabelled) + weekly([1], labels=("bug",), **unlabelled)
    records += weekly([9], product="Rated", severity="normal")
    warned = "select product, kind, bugs from data_warnings"
    for known_until in (week(2), week(3)):  # the second changes only what the other warnings see
        warehouse = filled(tmp_path, records, known_until)
        assert select(warehouse, warned) == [("Unlabelled", "unmarked", 9)]
    filled(tmp_path, records, week(3), {"faults": {"count_unmarked": True}})
    assert select(warehouse, warned) == []
