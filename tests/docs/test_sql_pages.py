import re
from pathlib import Path

import pytest

from faultcast.config import Config
from faultcast.demo.project import Product, simulate
from faultcast.tasks.analyze import analyze
from faultcast.tasks.backtest import backtest
from faultcast.warehouse.dictionary import data_dictionary
from faultcast.warehouse.tables.bugs import BUGS
from faultcast.warehouse.tables.series import WEEKLY_FAULTS
from tests.support.trackers import NOW
from tests.support.warehouses import filled, record, select

DOCS = Path(__file__).resolve().parents[2] / "docs"
SIMULATED = simulate([Product("Widget", 4, 26, 200, 15)], NOW)


def examples(language):
    return re.findall(f"```{language}\n(.*?)```", (DOCS / "sql.md").read_text("utf-8"), re.DOTALL)


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    records = [
        record(
            bug.opened_at,
            version=bug.version,
            milestone="9.0",
            component=bug.component,
            severity=bug.severity.replace("enhancement", "minor"),
            resolution="FIXED" if bug.resolution else None,
            resolved_at=bug.last_resolved_at,
        )
        for bug in SIMULATED
    ]
    warehouse = filled(tmp_path_factory.mktemp("docs") / "warehouse", records, NOW)
    analyze(warehouse, Config())
    backtest(warehouse, Config())
    return warehouse


def test_the_data_dictionary_is_current():
    assert (DOCS / "tables.md").read_text("utf-8") == data_dictionary(), "run `make dictionary`"


@pytest.mark.parametrize("query", examples("sql"), ids=lambda query: query[7:50])
def test_each_question_of_the_cookbook_has_an_answer(warehouse, query):
    assert any(None not in row[:3] for row in select(warehouse, query))


def test_duckdb_and_pandas_read_whole_tables_while_a_run_is_writing(warehouse, monkeypatch):
    monkeypatch.chdir(warehouse.path.parent)
    names = {}
    with pytest.raises(KeyboardInterrupt), warehouse.transaction() as run:
        run.replace(BUGS, [{"bug_id": "half done"}])
        run.replace(WEEKLY_FAULTS, [])
        for example in examples("python"):
            exec(example, names)
        raise KeyboardInterrupt
    assert len(names["bugs"]) == len(SIMULATED)
    assert names["by_age"].sum().sum() == sum(
        bug.opened_at.date() < NOW.date() for bug in SIMULATED
    )
