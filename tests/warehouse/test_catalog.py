"""A catalog that was built on the one before equals one that was written whole."""

import duckdb
import pytest

from faultcast.warehouse import snapshots
from faultcast.warehouse.catalog import write_catalog
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.tables.raw import COVERAGE, RUNS
from faultcast.warehouse.views import connect
from tests.support.warehouses import select_afresh


def contents(catalog):
    with duckdb.connect(catalog, read_only=True) as con:
        return [
            con.sql(f"select {columns} where not internal order by all").fetchall()
            for columns in (
                "view_name, sql, comment from duckdb_views()",
                "table_name, column_name, comment from duckdb_columns()",
            )
        ]


@pytest.mark.parametrize("previous", ["intact", "damaged", "empty"])
def test_a_catalog_is_whole_whatever_became_of_the_one_before(tmp_path, previous):
    warehouse = Warehouse(tmp_path / "warehouse")
    with warehouse.transaction() as tx:
        tx.append(RUNS, "select 'first' as run_id")
        tx.append(COVERAGE, "select 's' as source")
    catalog = snapshots.current_snapshot(warehouse.path) / "catalog.duckdb"
    if previous != "intact":
        catalog.write_bytes(b"?" * 20_000 if previous == "damaged" else b"")
    with warehouse.transaction() as tx:
        tx.append(RUNS, "select 'second' as run_id")
    with connect() as con:
        write_catalog(con, tmp_path / "whole.duckdb", warehouse.path, warehouse.manifest(), None)
    assert contents(warehouse.path / "warehouse.duckdb") == contents(tmp_path / "whole.duckdb")


@pytest.mark.parametrize("session", ["closed", "crashed"])
def test_what_an_analyst_does_to_the_catalog_changes_no_result(tmp_path, session):
    warehouse = Warehouse(tmp_path / "warehouse")
    with warehouse.transaction() as tx:
        tx.append(RUNS, "select 'first' as run_id")
    with duckdb.connect(warehouse.path / "warehouse.duckdb") as analyst:
        if session == "crashed":
            analyst.execute("pragma disable_checkpoint_on_shutdown")
        analyst.execute("create or replace view runs as select 'mine' as run_id")
    assert select_afresh(warehouse, "select run_id from runs") == [("first",)]
    with warehouse.transaction() as tx:
        tx.append(COVERAGE, "select run_id as source from runs")
    with duckdb.connect(warehouse.path / "warehouse.duckdb", read_only=True) as analyst:
        assert analyst.sql("select run_id, c.source from runs, coverage c").fetchall() == [
            ("first", "first")
        ]
