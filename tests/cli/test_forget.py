"""`faultcast forget` says what will go, and then removes that and nothing else."""

import pytest

from faultcast.tasks.load.landing import land_bugs
from faultcast.warehouse.tables import all_tables
from tests.support.trackers import quick_warehouse
from tests.support.warehouses import column, filled, record, week


@pytest.fixture
def warehouse(tmp_path, monkeypatch):
    """The source `tracker` has Widget and Gadget, and `other` has a Widget too."""
    warehouse = quick_warehouse(tmp_path, monkeypatch)
    with warehouse.transaction() as tx:
        land_bugs(tx, "other", [record(week(0))])
        land_bugs(tx, "tracker", [record(week(0), bug_id="moved")])
    gadgets = [record(week(0), product="Gadget", bug_id=name) for name in ("moved", "other")]
    return filled(warehouse.path, [record(week(0)), *gadgets], week(3))


def held(warehouse):
    return column(warehouse, "select source || ' ' || product from bugs order by all")


def test_without_yes_it_says_what_would_go_and_removes_nothing(faultcast, warehouse):
    before = warehouse.manifest().to_json()
    done = faultcast("forget", "--product", "Gadget")
    assert (done.code, "Gadget: 2 bugs" in done.out, "--yes" in done.err) == (1, True, True)
    for words, remedy in [
        ((), "The sources are: other, tracker"),
        (("--source", "trakker"), "The sources are: other, tracker"),
        (("--source", "other", "--product", "Gadget"), "The products are: Widget"),
        (("--product", "Widget"), "Add --source"),
    ]:
        assert remedy in faultcast("forget", "--yes", *words).err
    assert warehouse.manifest().to_json() == before


def test_a_product_goes_with_the_bugs_that_moved_into_it(faultcast, warehouse):
    assert faultcast("forget", "--source", "tracker", "--product", "Gadget", "--yes").code == 0
    assert held(warehouse) == ["other Widget", "tracker Widget"]


def test_a_source_goes_from_every_table_that_names_one(faultcast, warehouse, monkeypatch):
    tables = [table for table in all_tables().values() if "source" in table.column_names]
    with warehouse.transaction() as tx:
        for table in tables:
            if not tx.version(table):
                tx.append(table, "select 'tracker' as source")
    monkeypatch.setattr("sys.stdin.isatty", lambda: True)
    monkeypatch.setattr("builtins.input", lambda _: "y")
    assert faultcast("forget", "tracker").code == 0
    left = " union all ".join(
        f"select '{t.name}' from {t.name} where source = 'tracker'" for t in tables
    )
    assert column(warehouse, left) == ["runs"]  # the row of `forget` itself
    assert held(warehouse) == ["other Widget"]
