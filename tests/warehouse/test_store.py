import json
import math
import os
import random
import shutil
import subprocess
import sys
import threading
from typing import get_args

import duckdb
import pytest

from faultcast.errors import FaultcastError
from faultcast.warehouse import snapshots
from faultcast.warehouse.schema import Column, SqlType, Table
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.tables import all_tables
from faultcast.warehouse.tables.raw import RUNS
from faultcast.warehouse.tables.results import MODEL_FITS
from faultcast.warehouse.tables.series import WEEKLY_FAULTS
from tests.support.warehouses import select_afresh as select


@pytest.fixture
def warehouse(tmp_path):
    return Warehouse(tmp_path / "it's a=ware [house]")


def column(warehouse, sql):
    return [value for (value,) in select(warehouse, sql)]


def add_run(warehouse, name):
    with warehouse.transaction() as tx:
        tx.append(RUNS, [{"run_id": name}])


def from_another_process(warehouse, sql):
    script = (
        "import duckdb, json, sys; "
        "con = duckdb.connect(sys.argv[1], read_only=True); "
        "print(json.dumps(con.execute(sys.argv[2]).fetchall()))"
    )
    catalog = warehouse.path / "warehouse.duckdb"
    return json.loads(subprocess.check_output([sys.executable, "-c", script, catalog, sql]))


def test_rows_and_state_are_one_commit_or_none(warehouse):
    add_run(warehouse, "first")
    with pytest.raises(KeyError), warehouse.transaction() as tx:
        tx.append(RUNS, [{"run_id": "second"}])
        tx.state["watermark"] = "moved"
        assert tx.con.execute("select count(*) from runs").fetchall() == [(2,)]
        assert column(warehouse, "select run_id from runs") == ["first"]
        raise KeyError
    assert column(warehouse, "select run_id from runs") == ["first"]
    assert warehouse.state() == {}
    assert len(list(warehouse.path.glob("data/*/*"))) == 1


def test_a_transaction_that_changes_nothing_publishes_nothing(warehouse):
    with warehouse.transaction() as tx:
        tx.append(RUNS, [])
    assert not warehouse.exists()


def test_an_open_session_neither_blocks_a_run_nor_sees_it(warehouse):
    add_run(warehouse, "first")
    with duckdb.connect(warehouse.path / "warehouse.duckdb", read_only=True) as analyst:
        with warehouse.transaction() as tx:
            tx.replace(RUNS, [{"run_id": "second"}])
        assert analyst.execute("select run_id from runs").fetchall() == [("first",)]
        assert from_another_process(warehouse, "select run_id from runs") == [["second"]]


def test_plain_duckdb_reads_every_description(warehouse):
    add_run(warehouse, "first")
    found = from_another_process(
        warehouse,
        "select table_name, column_name, data_type, comment "
        "from duckdb_columns() where not internal",
    )
    declared = [
        [table.name, column.name, column.type, column.description]
        for table in all_tables().values()
        for column in table.columns
    ]
    assert sorted(found) == sorted(declared)
    assert all(description for *_, description in found)


def test_a_transaction_reads_its_own_rows_with_the_declared_columns_and_types(warehouse):
    kinds = get_args(SqlType)
    columns = tuple(Column(f"column_{at}", kind, "") for at, kind in enumerate(kinds))
    with pytest.raises(KeyError), warehouse.transaction() as tx:
        tx.append(Table("of_each_type", "", (), columns), "select 7 as column_0")
        found = tx.con.execute("describe of_each_type").fetchall()
        raise KeyError  # the table is not one to commit
    assert [row[:2] for row in found] == [(each.name, each.type) for each in columns]


def test_random_appends_and_replacements_match_a_list(warehouse):
    rng = random.Random(1)
    expected = []
    for _ in range(5):
        with warehouse.transaction() as tx:
            for _ in range(12):
                product = rng.choice(["a", "b'", None])
                rows = [(product, rng.randrange(4)) for _ in range(rng.randrange(4))]
                dicts = [{"product": name, "faults": faults} for name, faults in rows]
                if rng.random() < 0.3:
                    tx.replace(WEEKLY_FAULTS, dicts, scope=[{"product": product}])
                    expected = [row for row in expected if row[0] != product]
                else:
                    tx.append(WEEKLY_FAULTS, dicts)
                expected += rows
        found = select(warehouse, "select product, faults from weekly_faults")
        assert sorted(found, key=repr) == sorted(expected, key=repr)
        assert len(warehouse.manifest().files()) <= 6


def test_numbers_that_mean_nothing_are_stored_as_null(warehouse):
    with warehouse.transaction() as tx:
        tx.append(MODEL_FITS, [{"aic": math.nan, "mse": math.inf, "params": {"a": math.nan}}])
    assert select(warehouse, "select aic, mse, params from model_fits") == [
        (None, None, '{"a": null}')
    ]


def test_control_characters_and_broken_unicode_are_stored(warehouse):
    add_run(warehouse, "a\x00\x1b日本\ud800")
    assert column(warehouse, "select run_id from runs") == ["a\x00\x1b日本?"]


def test_two_writers_lose_nothing_and_a_reader_sees_whole_commits(warehouse):
    def write(name):
        for _ in range(4):
            with Warehouse(warehouse.path).transaction() as tx:
                tx.append(RUNS, [{"run_id": name}])
                tx.append(WEEKLY_FAULTS, [{"product": name}])

    writers = [threading.Thread(target=write, args=(name,)) for name in "ab"]
    for writer in writers:
        writer.start()
    both = "select (select count(*) from runs), (select count(*) from weekly_faults)"
    while any(writer.is_alive() for writer in writers):
        [(runs, weeks)] = select(warehouse, both)
        assert runs == weeks
    assert select(warehouse, both) == [(8, 8)]


def test_old_snapshots_and_their_files_go_after_the_grace(warehouse):
    for name in "abc":
        with warehouse.transaction() as tx:
            tx.replace(RUNS, [{"run_id": name}])
    assert len(list(warehouse.path.glob("data/runs/*"))) == 3
    for snapshot in snapshots.all_snapshots(warehouse.path):
        os.utime(snapshot, (0, 0))
    with warehouse.transaction() as tx:
        tx.replace(RUNS, [{"run_id": "d"}])
    # "c" was current until a moment ago, so someone may still be reading it.
    assert len(snapshots.all_snapshots(warehouse.path)) == 2
    assert len(list(warehouse.path.glob("data/runs/*"))) == 2


@pytest.mark.parametrize("keeps_links", [True, False])
def test_a_moved_warehouse_works(warehouse, tmp_path, keeps_links):
    add_run(warehouse, "first")
    moved = Warehouse(shutil.copytree(warehouse.path, tmp_path / "moved", symlinks=keeps_links))
    shutil.rmtree(warehouse.path)
    assert column(moved, "select run_id from runs") == ["first"]
    assert from_another_process(moved, "select run_id from runs") == [["first"]]


def edit_manifest(warehouse, change):
    path = snapshots.current_snapshot(warehouse.path) / "manifest.json"
    manifest = json.loads(path.read_text())
    change(manifest)
    path.write_text(json.dumps(manifest))


def test_a_newer_format_is_refused_and_left_alone(warehouse):
    add_run(warehouse, "first")
    edit_manifest(warehouse, lambda manifest: manifest.update(format_version=2, tables=None))
    before = sorted(warehouse.path.rglob("*.*"))
    for use in (warehouse.read, warehouse.transaction):
        with pytest.raises(FaultcastError, match=r"format version 2.*Upgrade Faultcast"), use():
            pass
    assert sorted(warehouse.path.rglob("*.*")) == before


def test_a_column_declared_since_reads_as_null_and_can_be_written(warehouse):
    earlier = type(RUNS)(RUNS.name, RUNS.description, RUNS.key, RUNS.columns[:-1])
    with warehouse.transaction() as tx:
        tx.append(earlier, [{"run_id": "old"}])
    assert select(warehouse, "select run_id, reason from runs") == [("old", None)]
    with warehouse.transaction() as tx:
        tx.append(RUNS, [{"run_id": "new", "reason": "why"}])
    assert select(warehouse, "select run_id, reason from runs") == [("old", None), ("new", "why")]
    with pytest.raises(FaultcastError, match="newer Faultcast"), warehouse.transaction() as tx:
        tx.append(earlier, [{"run_id": "from an older version"}])
