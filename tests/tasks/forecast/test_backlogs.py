import csv
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from faultcast.config import Config
from faultcast.connectors.files.bugs.options import ExportOptions
from faultcast.tasks.forecast.backlog.backtests import backtest_backlogs
from faultcast.tasks.forecast.backlog.forecasts import forecast_backlogs
from faultcast.tasks.import_export import import_export
from faultcast.tasks.running.context import StepContext
from faultcast.tasks.series.build import build_series
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.tables.backlog import BACKLOGS
from tests.support.shortcuts import analysed_without_papers
from tests.support.warehouses import column, filled, record, select, week, weekly

WEEKS = 130
OPEN = {"status": "NEW"}
FIXED = {"status": "RESOLVED", "resolution": "FIXED"}
FORECASTS = "select * from backlog_forecasts order by all"


@pytest.fixture(scope="module")
def bugs():
    """Eight a week, of which many wait for long. Line 2.0 takes over from 1.0 in week 70."""
    rng = np.random.default_rng(0)
    found = []
    for opened in np.sort(rng.uniform(0, WEEKS, 8 * WEEKS)):
        resolved = opened + rng.pareto(0.3)
        state = FIXED | {"resolved_at": week(resolved)} if resolved < WEEKS else OPEN
        severity = rng.choice(["critical", "minor"], p=[0.2, 0.8])
        version = "1.0" if opened < 70 else rng.choice(["2.0.0", "2.0.1", "trunk"])
        found.append(record(week(opened), version=str(version), severity=str(severity), **state))
    return found


def analysed(path, bugs, known_until=week(WEEKS), config=None, **options):  # noqa: B008
    warehouse = filled(path, bugs, known_until, config, **options)
    with warehouse.transaction() as tx:
        forecast_backlogs(StepContext(tx, Config.model_validate(config or {})))
    return warehouse


def backlog(warehouse, line=None):
    [row] = select(warehouse, "from backlogs where line is not distinct from ?", line)
    return dict(zip(BACKLOGS.column_names, row, strict=True))


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory, bugs):
    return analysed(tmp_path_factory.mktemp("backlog"), bugs)


def test_open_faults_are_counted_by_release_line_and_product(warehouse, bugs):
    def counts(*versions):
        found = [bug for bug in bugs if bug.status == "NEW" and bug.version in versions]
        return len(found), sum(bug.severity == "critical" for bug in found)

    assert select(
        warehouse, "select open_faults, open_severe_faults from backlogs order by line"
    ) == [
        counts("1.0"),
        counts("2.0.0", "2.0.1"),
        counts("1.0", "2.0.0", "2.0.1", "trunk"),
    ]
    of_releases = "select release, open_faults, open_severe_faults from release_backlogs order by 1"
    names = ("1.0", "2.0.0", "2.0.1", "trunk")
    assert select(warehouse, of_releases) == [(name, *counts(name)) for name in names]


def test_a_growing_backlog_is_said_to_grow_and_gets_no_date(warehouse):
    product = backlog(warehouse)
    assert (product["trend"], product["clear_on"]) == ("growing", None)
    assert f"{product['open_faults']} faults are open" in product["summary"]
    assert f"growing: expect about {product['expected_open']:.0f} (" in product["summary"]
    assert "too little past" in product["track_record"]
    assert "past forecasts for this tracker's lines" in backlog(warehouse, "2.0")["track_record"]


def test_only_the_product_and_its_live_lines_are_forecast(warehouse, bugs):
    rows = "select line, count(median) from backlog_forecasts group by all order by all"
    assert select(warehouse, rows) == [("2.0", 6), (None, 6)]
    assert backlog(warehouse, "1.0")["status"] == "not_live"
    past = "select open_faults from weekly_backlogs where line is null order by week_start"
    assert column(warehouse, past) == [
        sum(bug.opened_at < week(n) <= (bug.resolved_at or week(WEEKS)) for bug in bugs)
        for n in range(WEEKS - 51, WEEKS + 1)
    ]


def test_a_forecast_sees_no_resolution_from_after_its_origin(tmp_path, warehouse, bugs):
    origin = week(100)  # the first Monday of December

    def unless_resolved_before(bug, **state):
        return bug if bug.resolved_at and bug.resolved_at < origin else replace(bug, **state)

    earlier = [bug for bug in bugs if bug.opened_at < origin]
    as_then = [
        unless_resolved_before(b, **OPEN, resolution=None, resolved_at=None) for b in earlier
    ]
    live = analysed(tmp_path / "then", as_then, known_until=origin)
    swept = {"status": "RESOLVED", "resolution": "INVALID", "resolved_at": origin}
    other_future = [unless_resolved_before(bug, **swept) for bug in earlier]
    replayed = analysed(tmp_path / "other", other_future, as_of=origin.date())
    assert select(replayed, FORECASTS) == select(live, FORECASTS)
    assert backlog(replayed) == backlog(live)

    with warehouse.transaction() as tx:
        backtest_backlogs(StepContext(tx, Config()), "tracker")
    ends = "select horizon_weeks, measure, median, lower_80, upper_80"
    backtested = f"{ends} from backlog_backtests where method = 'faultcast' and as_of = ?"
    forecast = select(live, f"{ends} from backlog_forecasts where line is null order by all")
    assert len(forecast) == 6
    assert select(warehouse, f"{backtested} order by all", origin.date()) == forecast


def test_without_resolved_times_there_is_a_count_and_a_reason(tmp_path, bugs):
    untimed = [replace(bug, resolved_at=None, changed_at=bug.resolved_at) for bug in bugs]
    warehouse = analysed(tmp_path / "now", untimed)
    product = backlog(warehouse)
    assert product["open_faults"] == sum(bug.status == "NEW" for bug in bugs)
    assert (product["status"], product["trend"]) == ("no_resolved_times", None)
    outcomes = "select distinct status, median, reason like '%resolved times%'"
    assert select(warehouse, f"{outcomes} from backlog_forecasts") == [
        ("no_resolved_times", None, True)
    ]
    on_a_past_day = backlog(analysed(tmp_path / "past", untimed, as_of=week(100).date()))
    assert on_a_past_day["open_faults"] is None
    by_change = analysed(
        tmp_path / "changed", untimed, config={"effort": {"use_changed_time": True}}
    )
    assert backlog(by_change)["trend"] == "growing"


def test_an_export_that_says_nothing_of_state_has_no_count(tmp_path):
    export = tmp_path / "bugs.csv"
    export.write_text("id,version,created\n1,1.0,2024-01-02\n2,1.0,2024-03-05\n")
    warehouse = imported(tmp_path, export)
    with warehouse.transaction() as tx:
        forecast_backlogs(StepContext(tx, Config()))
    assert backlog(warehouse)["summary"].startswith("What is open is not known.")
    assert column(warehouse, "select open_faults from release_backlogs") == [None]


def test_a_reopened_bug_is_open_and_one_closed_without_a_time_is_not(tmp_path, warehouse, bugs):
    reopened = record(week(3), status="REOPENED", resolved_at=week(5))
    untimed = [record(week(4), **FIXED) for _ in range(2)]
    more = analysed(tmp_path, [*bugs, reopened, *untimed])
    expected = backlog(warehouse)["open_faults"] + 1
    assert backlog(more)["open_faults"] == expected
    at_origin = "select distinct open_at_origin from backlog_forecasts where line is null"
    assert column(more, at_origin) == [expected]


def test_a_mass_closure_since_the_origin_leaves_no_trend(tmp_path, bugs):
    swept = FIXED | {"resolved_at": week(WEEKS, days=1)}
    later = [replace(b, **swept) if b.status == "NEW" and b.version == "1.0" else b for b in bugs]
    product = backlog(analysed(tmp_path, later, known_until=week(WEEKS, days=2)))
    assert product["trend"] is None
    assert f"has moved far since {week(WEEKS).date()}" in product["summary"]


def test_a_partly_pulled_product_has_no_count_but_its_whole_lines_do(tmp_path, bugs):
    since = week(30)
    warehouse = analysed(tmp_path, [b for b in bugs if b.opened_at >= since], known_from=since)
    for line in (None, "1.0"):
        row = backlog(warehouse, line)
        assert (row["status"], row["open_faults"]) == ("incomplete", None)
    assert backlog(warehouse, "2.0")["status"] == "ok"


def test_a_line_that_is_being_cleared_gets_a_date(tmp_path):
    """Every line so far lost all its reports to the next, so none is forecast for 9.0."""
    rng = np.random.default_rng(1)
    bugs = []
    for opened in rng.uniform(0, 134, 30 * 134):
        resolved = opened + rng.exponential(3.5)
        state = FIXED | {"resolved_at": week(resolved)} if resolved < 134 else OPEN
        bugs.append(record(week(opened), version=f"{1 + opened // 14:.0f}.0", **state))
    warehouse = analysed(tmp_path, bugs, known_until=week(134))
    old = backlog(warehouse, "9.0")
    assert timedelta(weeks=6) < old["clear_on"] - old["as_of"] < timedelta(weeks=22)
    assert f"none should be open by {old['clear_on']}" in old["summary"]
    assert backlog(warehouse)["clear_on"] is None


def test_a_young_product_is_counted_but_not_forecast(tmp_path, bugs):
    product = backlog(analysed(tmp_path, bugs, as_of=week(6).date()))
    assert (product["status"], product["expected_open"]) == ("too_little_data", None)
    assert product["open_faults"] > 0


def test_unchanged_inputs_are_not_worked_on_again(warehouse, monkeypatch):
    with warehouse.transaction() as tx:
        backtest_backlogs(StepContext(tx, Config()), "tracker")
        monkeypatch.setattr("faultcast.tasks.forecast.backlog.inputs.replay_product", None)
        forecast_backlogs(StepContext(tx, Config()))
        assert backtest_backlogs(StepContext(tx, Config()), "tracker") == 0


def imported(folder, export):
    warehouse = Warehouse(folder / "warehouse")
    import_export(warehouse, Config(), export, "tracker", ExportOptions())
    with warehouse.transaction() as tx:
        build_series(tx, Config())
    return warehouse


# jQuery UI has types that are no faults, resolved times without a resolution, and a resolution
# without a time. The benchmark compares all nine trackers.
def test_the_cases_of_a_real_tracker_are_the_reference_s(tmp_path, shared):
    folder = shared / "data" / "trackers" / "jqueryui"
    warehouse = imported(tmp_path, folder / "bugs.csv")
    with warehouse.transaction() as tx:
        backtest_backlogs(StepContext(tx, Config()), "tracker")
    ours = select(
        warehouse,
        """
        select as_of::varchar, max(open_at_origin),
            max(actual) filter (measure = 'cleared'), max(actual) filter (measure = 'open'),
            max(median) filter (method = 'same_share'), max(median) filter (method = 'burn_down')
        from backlog_backtests where horizon_weeks = 13 group by all order by all
        """,
    )
    with (folder / "backlog_cases.csv").open() as file:
        reference = list(csv.reader(file))[1:]
    assert [row[0] for row in ours] == [row[0] for row in reference]
    numbers = np.array([row[1:] for row in reference], float)
    assert np.array([row[1:] for row in ours]) == pytest.approx(numbers, abs=0.0051)
    scores = "from backlog_scores where unit = 'product' and method = 'faultcast'"
    ratios = column(warehouse, f"select error_ratio {scores} and horizon_weeks = 13")
    assert len(ratios) == 2 and max(ratios) < 1


def test_a_backlog_that_is_never_worked_on_grows_by_its_fault_forecast(tmp_path):
    bugs = [
        record(week(0), version="0.1", resolved_at=week(1), **FIXED),
        *weekly([12] * 30 + [6] * 10, version="1.0", **OPEN),
        *weekly([9] * 10, first=30, version="2.0", **OPEN),
    ]
    warehouse = analysed_without_papers(filled(tmp_path, bugs, week(40)))
    growth = "select line, expected_open - open_faults from backlogs where status = 'ok'"
    faults = """
        select line, median from line_forecasts where series = 'faults' and horizon_weeks = 13
        union all select null, median from product_forecasts where horizon_weeks = 13
    """
    expected = dict(select(warehouse, faults))
    assert expected.keys() == {"1.0", "2.0", None}
    assert dict(select(warehouse, growth)) == pytest.approx(expected, abs=3)
