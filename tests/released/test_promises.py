"""What was released keeps working: its names, and the warehouses that it wrote."""

import json
import shutil
from collections import Counter
from pathlib import Path

import duckdb
import pyarrow.parquet as pq
import pytest

from faultcast.tasks.analyze import analyze
from faultcast.warehouse.manifest import FORMAT_VERSION
from faultcast.warehouse.store import Warehouse
from tests.released.names import public_names, released_names
from tests.released.warehouse import config_for
from tests.support.warehouses import select


def test_no_released_name_is_gone():
    assert released_names() - public_names() == set()


def test_every_public_name_is_on_record():
    assert public_names() - released_names() == set(), "run `python -m tests.released.names`"


@pytest.fixture(params=range(1, FORMAT_VERSION + 1), ids="format {}".format)
def sample(request, tmp_path):
    sample = Path(__file__).with_name(f"format-{request.param}")
    shutil.copytree(sample, tmp_path / "warehouse")
    return sample


def test_a_released_warehouse_opens_whole(faultcast, sample):
    assert "Widget 1.2" in faultcast("status").out
    tables = json.loads(next(sample.glob("snapshots/*/manifest.json")).read_text())["tables"]
    assert len(tables) > 30
    with duckdb.connect("warehouse/warehouse.duckdb", read_only=True) as con:
        for name, table in tables.items():
            files = [pq.read_table(sample / file["path"]) for file in table["files"]]
            written = Counter(tuple(row.values()) for file in files for row in file.to_pylist())
            columns = ", ".join(f'"{column}"' for column in table["columns"])
            assert Counter(con.execute(f"select {columns} from {name}").fetchall()) == written


def test_a_released_warehouse_can_be_analysed_and_keeps_its_history(faultcast, sample):
    warehouse = Warehouse("warehouse")
    kept = ("raw_bugs", "runs", "model_fits_history", "maintenance_plans_history")
    before = {name: set(select(warehouse, f"from {name}")) for name in kept}
    config = config_for("http://127.0.0.1")
    changed = config.growth.model_copy(update={"select_by": "mse"})
    assert analyze(warehouse, config.model_copy(update={"growth": changed})) == 4
    for name in kept:
        assert before[name] <= set(select(warehouse, f"from {name}"))
    assert faultcast("report").code == 0
