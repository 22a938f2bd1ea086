import pytest

from faultcast.warehouse.snapshots import current_snapshot
from tests.support.shortcuts import analysed_without_papers, copied
from tests.support.warehouses import column, filled, select, week, weekly

RECORDS = weekly([12, 18, 15, 11, 8, 6, 3, 2, 1])


@pytest.fixture(scope="module")
def intact(tmp_path_factory):
    return filled(tmp_path_factory.mktemp("intact"), RECORDS, week(10))


@pytest.fixture
def warehouse(intact, tmp_path):
    return copied(intact, tmp_path / "warehouse")


def file_of(warehouse, table):
    return warehouse.path / warehouse.manifest().tables[table].files[0].path


@pytest.mark.parametrize(
    "harm",
    [
        lambda path: path.unlink(),
        lambda path: path.write_bytes(path.read_bytes()[:-20]),
        lambda path: path.write_bytes(path.read_bytes()[:-20] + bytes(20)),
    ],
    ids=["missing", "cut short", "overwritten"],
)
def test_a_damaged_result_is_named_and_rebuilt(faultcast, warehouse, harm):
    before = select(warehouse, "from weekly_faults")
    harm(path := file_of(warehouse, "weekly_faults"))
    result = faultcast("sql", "from weekly_faults")
    assert result.code == 1
    assert str(path) in result.err and "faultcast repair" in result.err
    assert "faultcast analyze" in faultcast("repair").out
    analysed_without_papers(warehouse)
    assert select(warehouse, "from weekly_faults") == before


def test_lost_raw_bugs_leave_the_product_incomplete_until_it_is_pulled(faultcast, warehouse):
    filled(warehouse.path, weekly([1], 9), week(10))
    file_of(warehouse, "raw_bugs").unlink()
    assert "raw_bugs: 76 rows" in faultcast("repair").out
    assert column(filled(warehouse.path, [], None), "select status from releases") == ["incomplete"]
    filled(warehouse.path, RECORDS, week(10))
    assert select(warehouse, "select status, faults from releases") == [("ok", 77)]


@pytest.mark.parametrize(("lost", "bugs"), [("manifest", 76), ("pointer", 77)])
def test_a_lost_manifest_or_pointer_falls_back(faultcast, warehouse, lost, bugs):
    filled(warehouse.path, weekly([1], 9), week(10))
    manifest = current_snapshot(warehouse.path) / "manifest.json"
    (manifest if lost == "manifest" else warehouse.path / "CURRENT").unlink()
    assert "faultcast repair" in faultcast("sql", "from bugs").err
    assert "Went back" in faultcast("repair").out
    assert column(warehouse, "select count(*) from bugs") == [bugs]
