import pytest

from faultcast.config import Config
from faultcast.errors import FaultcastError
from faultcast.tasks import refit, steps
from faultcast.tasks.analyze import analyze, raise_step_failures
from faultcast.warehouse.tables import all_tables
from faultcast.warehouse.tables.bookkeeping import FINGERPRINTS
from faultcast.warehouse.tables.results import MODEL_FITS
from tests.support.shortcuts import copied
from tests.support.warehouses import column, filled, record, results, select, week, weekly

CURVE = [12, 18, 15, 11, 12, 8, 6, 7, 3, 4, 2, 1, 2, 0, 1]
RECORDS = weekly(CURVE) + weekly(CURVE, 40, version="2.0") + weekly(CURVE, version="trunk")


@pytest.fixture(scope="module")
def analysed(tmp_path_factory):
    warehouse = filled(tmp_path_factory.mktemp("analysed"), RECORDS, week(56))
    assert analyze(warehouse, Config()) == 3
    return warehouse


@pytest.fixture
def warehouse(analysed, tmp_path):
    return copied(analysed, tmp_path)


def test_a_second_run_alters_no_result(warehouse):
    before = results(warehouse)
    assert analyze(warehouse, Config()) == 0
    assert results(warehouse) == before


def test_only_what_changed_is_refitted_and_history_keeps_the_rest(warehouse):
    filled(warehouse.path, [record(week(56), version="2.0")], week(57))
    assert analyze(warehouse, Config()) == 1
    weeks = "select weeks from {} where release = '2.0' and model = 'exponential' order by 1"
    assert column(warehouse, weeks.format("model_fits")) == [17]
    assert column(warehouse, weeks.format("model_fits_history")) == [16, 17]
    for table in all_tables().values():
        repeated = f"select 1 from {table.name} group by {', '.join(table.key)} having count(*) > 1"
        assert select(warehouse, repeated) == [], table.name


def test_a_release_that_no_longer_exists_leaves_no_result(warehouse):
    renamed = {"sources": {"tracker": {"release_patterns": {"2.0": "two"}}}}
    analyze(warehouse, Config.model_validate(renamed))
    for table in ("model_fits", "maintenance_plans"):
        releases = column(warehouse, f"select distinct release from {table} order by 1")
        assert releases == ["1.0", "trunk", "two"]


def test_results_do_not_depend_on_the_batches(warehouse, monkeypatch):
    together = select(warehouse, "from model_fits order by all")
    monkeypatch.setattr(refit, "BATCH_WEEKS", 1)
    with warehouse.transaction() as tx:
        tx.replace(FINGERPRINTS, [])
    assert analyze(warehouse, Config()) == 3
    assert select(warehouse, "from model_fits order by all") == together


def test_a_release_that_breaks_a_step_does_not_stop_the_others(tmp_path, monkeypatch):
    def fragile(releases, config, out):
        for release in releases:
            out.add(MODEL_FITS, release, mse=1 / (release.release != "2.0"))

    monkeypatch.setattr(steps, "RELEASE_STEPS", [fragile])
    monkeypatch.setattr(steps, "WAREHOUSE_STEPS", [])
    warehouse = filled(tmp_path, RECORDS, week(56))
    analyze(warehouse, Config())
    assert column(warehouse, "select release from model_fits order by 1") == ["1.0", "trunk"]
    assert select(warehouse, "select release, step from step_failures") == [("2.0", "fragile")]
    with pytest.raises(FaultcastError, match=r"fragile failed on 1 release \(ZeroDivisionError"):
        raise_step_failures(warehouse)
