"""What was released after the first sample and list of flows: a flow, and a fuller warehouse."""

import inspect
import json
import shutil
from collections import Counter
from pathlib import Path

import duckdb
import pyarrow.parquet as pq
import pytest

from faultcast.flows.from_file import from_file
from tests.released.warehouse_with_lines import SAMPLE


def test_the_flow_from_a_file_keeps_its_name_and_parameters():
    released = [
        "file",
        "config_file",
        "warehouse",
        "source",
        "options",
        "release_dates",
        "backtest",
    ]
    assert from_file.name == "faultcast-from-file"
    assert list(inspect.signature(from_file.fn).parameters)[: len(released)] == released


@pytest.fixture
def copied(tmp_path):
    return Path(shutil.copytree(SAMPLE, tmp_path / "warehouse"))


def as_counted(rows):
    return Counter(repr(tuple(row)) for row in rows)


def test_a_warehouse_with_lines_opens_whole_and_can_be_analysed(faultcast, copied):
    assert "Widget 1.2" in faultcast("status").out
    tables = json.loads(next(SAMPLE.glob("snapshots/*/manifest.json")).read_text())["tables"]
    assert {"bug_versions", "line_verdicts", "plan_backtests", "backlog_forecasts"} < set(tables)
    with duckdb.connect("warehouse/warehouse.duckdb", read_only=True) as con:
        for name, table in tables.items():
            files = [pq.read_table(SAMPLE / file["path"]) for file in table["files"]]
            written = as_counted(row.values() for file in files for row in file.to_pylist())
            columns = ", ".join(f'"{column}"' for column in table["columns"])
            assert as_counted(con.execute(f"select {columns} from {name}").fetchall()) == written
    assert faultcast("analyze").code == 0


def test_a_bugs_line_is_still_found_by_joining_releases(faultcast, copied):
    """As the manual showed it. A stored column `bugs.line` would make this ambiguous."""
    query = (
        "select bug_id from bugs join releases using (source, product, release) where line = '1.2'"
    )
    through_the_command = json.loads(faultcast("sql", query, "--format", "json").out)
    with duckdb.connect("warehouse/warehouse.duckdb", read_only=True) as con:
        assert len(con.execute(query).fetchall()) == len(through_the_command) > 0
