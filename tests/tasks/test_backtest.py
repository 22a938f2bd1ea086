import csv
from datetime import date

import numpy as np
import pytest

from faultcast.config import Config
from faultcast.connectors.files.bugs.options import ExportOptions
from faultcast.errors import FaultcastError
from faultcast.models.forecast.replay import track_record
from faultcast.models.growth.catalog import MODELS
from faultcast.tasks import steps
from faultcast.tasks.backtest import backtest
from faultcast.tasks.forecast.faults import forecast_releases
from faultcast.tasks.forecast.inputs import load_source
from faultcast.tasks.import_export import import_export
from faultcast.tasks.running.context import StepContext
from faultcast.tasks.series.build import build_series
from faultcast.warehouse.store import Warehouse
from tests.support.shortcuts import analysed_without_papers
from tests.support.warehouses import filled, record, select, week, weekly

BAND = (
    "product, release, horizon_weeks, is_calibrated, median, "
    "lower_50, upper_50, lower_80, upper_80, lower_95, upper_95"
)
SOURCES = ["xamarin", "cyrus"]


def imported(folder, path, source):
    warehouse = Warehouse(folder)
    import_export(warehouse, Config(), path, source, ExportOptions())
    return warehouse


@pytest.fixture
def without_products(monkeypatch):
    """So that the cases that `backtest` counts are those of the releases."""
    others = [step for step in steps.BACKTEST_STEPS if step is not steps.backtest_products]
    monkeypatch.setattr(steps, "BACKTEST_STEPS", others)


@pytest.fixture(scope="module")
def real(shared, tmp_path_factory):
    folder = tmp_path_factory.mktemp("real")
    for source in SOURCES:
        warehouse = imported(folder, shared / "data" / source / "bugs.csv", source)
    backtest(warehouse, Config())
    return warehouse


@pytest.mark.parametrize(("source", "count"), [("xamarin", 1004), ("cyrus", 240)])
def test_cases_outcomes_and_baselines_equal_the_reference(real, shared, source, count):
    with (shared / "data" / source / "forecast_cases.csv").open() as file:
        reference = {(r["product"], r["release"], r["as_of"]): r for r in csv.DictReader(file)}

    def pairs(method, name, expected):
        rows = select(
            real,
            f"select product, release, as_of::varchar, {name} from backtests "
            "where source = ? and method = ? and horizon_weeks = 26",
            source,
            method,
        )
        assert len(rows) == count
        return np.array([(row[3], float(reference[row[:3]][expected])) for row in rows]).T

    assert np.array_equal(*pairs("faultcast", "actual", "actual"))
    assert np.array_equal(*pairs("recent_rate", "median", "recent_rate"))
    curve, theirs = np.log1p(pairs("best_curve", "median", "best_curve"))
    assert np.mean(np.abs(curve - theirs) < 0.02) > 0.98


@pytest.mark.parametrize(("source", "most"), [("xamarin", 0.6), ("cyrus", 0.9)])
def test_we_beat_every_baseline_and_our_intervals_hold(real, source, most):
    [ours, *others] = select(
        real,
        "select error, interval_score, error_ratio, coverage_80 from backtest_scores "
        "where source = ? and horizon_weeks = 26 and method <> 'faultcast_hindsight' "
        "order by method <> 'faultcast'",
        source,
    )
    assert len(others) == len(MODELS) + 4
    assert all(ours[0] < other[0] and ours[1] < other[1] for other in others)
    assert ours[2] <= most
    assert 0.72 <= ours[3] <= 0.88


def test_the_scorecard_gives_the_reference_figures_of_the_baselines(real):
    scores = select(
        real,
        "select error, coverage_80 from backtest_scores where horizon_weeks = 26 "
        "and method in ('recent_rate', 'best_curve') order by source, method",
    )
    assert [error for error, _ in scores] == pytest.approx([0.667, 0.747, 1.203, 1.718], abs=0.003)
    assert [held for _, held in scores[::2]] == pytest.approx([0.35, 0.30], abs=0.01)


def test_without_any_later_bug_the_forecast_is_the_backtests(real, shared, tmp_path):
    source, day = "xamarin", date(2013, 9, 2)
    with (shared / "data" / source / "bugs.csv").open() as file:
        header, *bugs = csv.reader(file)
    with (tmp_path / "earlier.csv").open("w") as file:
        at = header.index("creation_time")
        csv.writer(file).writerows([header, *(bug for bug in bugs if bug[at] < str(day))])
    earlier = imported(tmp_path / "warehouse", tmp_path / "earlier.csv", source)
    with earlier.transaction() as tx:  # the rest of `analyze` does not touch the forecasts
        build_series(tx, Config(), day)
        forecast_releases(StepContext(tx, Config()))
    then = {row[:3]: row[3:] for row in select(earlier, f"select {BAND} from forecasts")}
    replayed = select(
        real,
        f"select {BAND} from backtests where source = ? and as_of = ? and method = 'faultcast'",
        source,
        day,
    )
    assert replayed
    for row in replayed:
        assert then[row[:3]] == pytest.approx(row[3:], rel=1e-9)


def two_releases(**fields):
    return [
        *weekly([4] * 30, version="1.0", **fields),
        *weekly([5] * 20, first=30, version="2.0", **fields),
    ]


@pytest.mark.usefixtures("without_products")
def test_only_new_and_changed_cases_are_refitted_and_the_result_is_a_fresh_ones(tmp_path):
    records = two_releases()
    warehouse = filled(tmp_path / "nightly", records, week(50))
    assert backtest(warehouse, Config()) == 5  # the first Mondays of February to June
    assert backtest(warehouse, Config()) == 0
    # Three more weeks add July's case. A fault relabelled to 1.0 in week 45 alters June's outcome.
    later = weekly([5] * 3, first=50, version="2.0")
    moved = record(week(45), bug_id=records[-1].bug_id, version="1.0")
    filled(warehouse.path, [moved, *later], week(53))
    assert backtest(warehouse, Config()) == 2
    fresh = filled(tmp_path / "fresh", [moved, *records[:-1], *later], week(53))
    backtest(fresh, Config())
    for table in ("backtests", "backtest_scores"):
        rows = f"from {table} order by all"
        assert select(warehouse, rows) == select(fresh, rows)


def test_analyze_as_of_agrees_with_the_backtest_which_still_sees_everything(tmp_path):
    warehouse, day = filled(tmp_path, two_releases(), week(70)), date(2024, 9, 2)
    analysed_without_papers(warehouse, as_of=day)
    series = select(warehouse, "from weekly_faults order by all")
    backtest(warehouse, Config())
    assert select(warehouse, "from weekly_faults order by all") == series
    replayed = f"select {BAND} from backtests where method = 'faultcast' and as_of = ? order by all"
    made = select(warehouse, f"select {BAND} from forecasts order by all")
    assert len(made) == 6
    assert select(warehouse, replayed, day) == made


def test_the_track_record_is_the_scorecards_without_a_backtest(tmp_path):
    warehouse = filled(tmp_path, two_releases(), week(70))
    with warehouse.read() as con:
        found = track_record(load_source(con, Config(), "tracker").forecaster)
    backtest(warehouse, Config())
    [scored] = select(
        warehouse,
        "select cases, error, coverage_80 from backtest_scores "
        "where method = 'faultcast' and horizon_weeks = 26",
    )
    assert (found.cases, found.error, found.coverage_80) == pytest.approx(scored, abs=1e-4)


@pytest.mark.usefixtures("without_products")
def test_code_names_are_cases_only_while_they_have_start_dates(tmp_path):
    warehouse = filled(tmp_path, weekly([5] * 40, version="pike"), week(40))
    dated = {"sources": {"tracker": {"kind": "export", "releases": {"pike": week(0).date()}}}}
    assert backtest(warehouse, Config.model_validate(dated)) == 3
    backtest(warehouse, Config())
    assert select(warehouse, "from backtests") == select(warehouse, "from backtest_scores") == []


@pytest.mark.usefixtures("without_products")
def test_a_partly_pulled_product_gives_no_cases(tmp_path):
    warehouse = filled(tmp_path, weekly([5] * 60), week(60), known_from=week(0))
    assert backtest(warehouse, Config()) == 0


def test_an_unknown_source_is_refused_with_the_known_ones(tmp_path):
    warehouse = filled(tmp_path, weekly([1]), week(1))
    with pytest.raises(FaultcastError, match=r"'trakcer'.*tracker"):
        backtest(warehouse, Config(), source="trakcer")
