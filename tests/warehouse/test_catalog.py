"""A catalog that was built on the one before equals one that was written whole."""

import duckdb
import pytest

from faultcast.warehouse import snapshots
from faultcast.warehouse.catalog import write_catalog
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.tables.raw import COVERAGE, RUNS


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
    write_catalog(tmp_path / "whole.duckdb", warehouse.path, warehouse.manifest(), None)
    assert contents(warehouse.path / "warehouse.duckdb") == contents(tmp_path / "whole.duckdb")
