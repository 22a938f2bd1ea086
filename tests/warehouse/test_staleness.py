"""Results are called stale when an input has changed, and only then."""

import subprocess
import sys
from datetime import date

import pytest

from faultcast.config import Config
from faultcast.errors import FaultcastError
from faultcast.tasks import steps
from faultcast.tasks.analyze import analyze
from faultcast.tasks.load.landing import Coverage, land_bugs, record_coverage, record_release_dates
from faultcast.tasks.repair import repair
from faultcast.warehouse import analysis_inputs
from faultcast.warehouse.staleness import stale_reasons
from tests.support.shortcuts import copied, leave_out_descriptions
from tests.support.warehouses import filled, record, week, weekly

BUGS = weekly([3] * 4)


@pytest.fixture(scope="module")
def analysed(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        leave_out_the_models(patch)
        warehouse = filled(tmp_path_factory.mktemp("analysed"), BUGS, week(4, 1))
        assert reasons(warehouse) == "Nothing has been analysed yet."
        analyze(warehouse, Config())
    return warehouse


@pytest.fixture
def warehouse(analysed, tmp_path, monkeypatch):
    leave_out_the_models(monkeypatch)
    leave_out_descriptions(monkeypatch)
    return copied(analysed, tmp_path / "warehouse")


def leave_out_the_models(monkeypatch):
    monkeypatch.setattr(steps, "RELEASE_STEPS", [])
    monkeypatch.setattr(steps, "WAREHOUSE_STEPS", [])


def reasons(warehouse, **settings):
    with warehouse.read() as con:
        return " ".join(stale_reasons(con, warehouse.state(), Config.model_validate(settings)))


def test_a_pull_that_brings_nothing_is_no_reason_until_a_week_is_over(warehouse):
    with warehouse.transaction() as tx:
        land_bugs(tx, "tracker", BUGS)
        record_coverage(tx, "tracker", [Coverage("Widget", "pull", week(4, 6))])
    assert reasons(warehouse, compute={}, report="elsewhere") == ""
    with warehouse.transaction() as tx:
        record_coverage(tx, "tracker", [Coverage("Widget", "pull", week(5, 1))])
    assert reasons(warehouse) == "More weeks of tracker are known than at the analysis."


def test_new_bugs_and_release_dates_are_reasons(warehouse):
    with warehouse.transaction() as tx:
        land_bugs(tx, "tracker", [record(week(1))])
        record_release_dates(tx, "tracker", "Widget", {"1.0": date(2024, 1, 9)})
    assert "The bugs of tracker have changed" in reasons(warehouse)
    assert "The release dates of tracker have changed" in reasons(warehouse)


def test_changed_settings_and_code_are_reasons(warehouse, monkeypatch):
    assert "in [faults], [forecast]." in reasons(
        warehouse, faults={"fixed_only": True}, forecast={"max_faults_per_week": 9}
    )
    monkeypatch.setattr(analysis_inputs, "code_digest", lambda: "upgraded")
    assert reasons(warehouse) == "The results come from another version of Faultcast."


def test_series_that_were_built_under_other_rules_are_a_reason(warehouse):
    filled(warehouse.path, [], None, {"faults": {"fixed_only": True}})
    assert reasons(warehouse) == "The weekly series have been built anew since the analysis."


def test_a_repair_that_drops_rows_is_a_reason_even_once_the_series_are_back(warehouse):
    [file] = warehouse.manifest().tables["weekly_faults"].files
    (warehouse.path / file.path).unlink()
    repair(warehouse)
    filled(warehouse.path, [], None)
    assert reasons(warehouse) == "A repair has dropped damaged files since the analysis."


def test_a_file_of_release_dates_counts_by_its_content_and_not_its_place(warehouse, tmp_path):
    here, there = tmp_path / "here.csv", tmp_path / "there.csv"
    for file in (here, there):
        file.write_text("version,released_on\n1.0,2024-01-09\n")
    analyze(warehouse, Config.model_validate({"sources": {"tracker": {"release_dates": here}}}))
    assert reasons(warehouse, sources={"tracker": {"release_dates": there}}) == ""
    here.write_text("version,released_on\n1.0,2024-01-10\n")
    assert "`release_dates`" in reasons(warehouse, sources={"tracker": {"release_dates": here}})


def test_a_future_day_is_refused_and_weeks_past_an_export_are_a_reason(warehouse, tmp_path, caplog):
    with pytest.raises(FaultcastError, match="is in the future"):
        analyze(warehouse, Config(), as_of=date(date.today().year + 2, 1, 1))
    export = filled(tmp_path / "export", BUGS, week(3, 2), basis="export")
    analyze(export, Config(), as_of=week(3).date())
    assert (reasons(export), caplog.text) == ("", "")
    analyze(export, Config(), as_of=week(9).date())
    assert "past the end of the export" in caplog.text
    assert "taken to be empty" in reasons(export)


def test_an_analysis_with_nothing_to_do_imports_no_model(analysed):
    script = (
        "import sys; from faultcast.config import Config;"
        "from faultcast.tasks.analyze import analyze, Warehouse;"
        "analyze(Warehouse(sys.argv[1]), Config());"
        "print(sorted({'pandas', 'pyarrow', 'scipy', 'faultcast.tasks.steps'} & set(sys.modules)))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, analysed.path], capture_output=True, text=True, check=True
    )
    assert done.stdout == "[]\n"
