import logging

import pytest

from faultcast.config import Config
from faultcast.tasks.forecast.faults import forecast_releases
from faultcast.tasks.running.context import StepContext
from tests.support.warehouses import column, filled, record, select, week, weekly

FADING = [12] * 12 + [10, 8, 6, 4, 3, 2, 1, 1] + [0] * 6


def forecast(warehouse, config=None):
    with warehouse.transaction() as tx:
        forecast_releases(StepContext(tx, Config.model_validate(config or {})))
    return warehouse


def expected_faults(warehouse, release):
    rows = "select median from forecasts where release = ? and horizon_weeks = 26"
    [median] = column(warehouse, rows, release)
    return median


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """0.9 is finished, 1.0 has lost its users to 2.0, and 2.0 has new trouble in Network."""
    records = [
        *weekly([6] * 10, first=-40, version="0.9", component="Core"),
        *weekly(FADING, version="1.0", component="Core"),
        *weekly([6] * 14, first=12, version="2.0", component="Core", severity="critical"),
        *weekly([4] * 9 + [150], first=16, version="2.0", component="Network"),
        *weekly([2] * 26, version="trunk", component="Core"),
        record(week(26, days=1), version="3.0"),
    ]
    return forecast(filled(tmp_path_factory.mktemp("project"), records, week(26, days=2)))


def test_each_live_release_has_a_forecast_or_a_status_for_each_horizon(project):
    statuses = {"1.0": "ok", "2.0": "ok", "3.0": "too_little_data", "trunk": "ok"}
    for table in ("forecasts", "severe_forecasts"):
        rows = f"select release, as_of, horizon_weeks, status, median is null from {table}"
        assert select(project, rows + " order by all") == [
            (release, week(26).date(), horizon, status, status != "ok")
            for release, status in statuses.items()
            for horizon in (4, 13, 26)
        ]


def test_the_weekly_path_adds_up_to_the_forecast(project):
    pairs = select(
        project,
        """select sum(w.median), f.median from forecasts f join forecast_weeks w using (release)
        where series = 'faults' and weeks_ahead <= horizon_weeks
        group by release, horizon_weeks, f.median""",
    )
    assert len(pairs) == 9
    assert [path for path, _ in pairs] == pytest.approx([total for _, total in pairs])


def test_severe_faults_are_forecast_where_there_were_some(project):
    severe = dict(
        select(project, "select release, median from severe_forecasts where horizon_weeks = 26")
    )
    # It has had 6 a week, and both of its siblings faded within 20 weeks.
    assert 3 * 6 < severe["2.0"] < expected_faults(project, "2.0")
    assert severe["1.0"] < 1


def test_effort_is_not_forecast_without_resolved_times(project):
    rows = "select distinct status, median_days from effort_forecasts where release = '2.0'"
    assert select(project, rows) == [("no_resolved_times", None)]


def test_effort_follows_the_days_of_each_fault(tmp_path):
    records = [
        record(week(at, days=day), version="trunk", resolution="FIXED", resolved_at=week(at, 6))
        for at in range(120)
        for day in range(5)
    ]
    warehouse = forecast(filled(tmp_path, records, week(120)))
    days = column(warehouse, "select median_days from effort_forecasts order by horizon_weeks")
    assert days == pytest.approx([40, 130, 260], rel=0.1)


def test_a_flood_is_a_surprise(project):
    floods = "select release, week_start, faults from surprises where direction = 'above'"
    assert select(project, floods) == [("2.0", week(25).date(), 156)]


def test_a_rolling_line_keeps_its_rate(project):
    assert expected_faults(project, "trunk") == pytest.approx(52, rel=0.1)


def test_an_unchanged_night_does_no_work_and_a_later_one_keeps_the_earlier(tmp_path, caplog):
    warehouse = forecast(filled(tmp_path, weekly([5] * 10), week(10)))
    before = select(warehouse, "from forecasts order by all")
    with caplog.at_level(logging.INFO):
        forecast(filled(tmp_path, [record(week(10, days=1))], week(10, days=2)))
    assert "Forecasting" not in caplog.text
    forecast(filled(tmp_path, weekly([5], first=10), week(11)))
    assert select(warehouse, "from forecasts where as_of = ? order by all", week(10)) == before
    assert column(warehouse, "select distinct as_of from forecast_weeks") == [week(11).date()]
    # Half a year on, the release has finished.
    forecast(filled(tmp_path, [record(week(0), severity="task")], week(40)))
    assert select(warehouse, "from forecast_weeks") == []


def test_a_partly_pulled_release_is_not_forecast(tmp_path):
    records = weekly([5] * 10, first=10)
    warehouse = forecast(filled(tmp_path, records, week(20), known_from=week(10)))
    assert select(warehouse, "select distinct status, median from forecasts") == [
        ("incomplete", None)
    ]


def test_a_gap_in_a_rolling_line_is_not_read_as_zeros(tmp_path):
    filled(tmp_path, weekly([10] * 10, version="trunk"), week(10), known_from=week(0))
    later = weekly([10] * 6, first=30, version="trunk")
    warehouse = forecast(filled(tmp_path, later, week(36), known_from=week(30)))
    assert expected_faults(warehouse, "trunk") == pytest.approx(260, rel=0.05)


def test_a_line_is_forecast_from_all_of_its_releases_with_the_reporters_effort(tmp_path):
    patches = [
        bug
        for n in range(6)
        for bug in weekly([6] * 10, first=10 * n, version=f"1.0.{n}", severity="minor")
    ]
    warehouse = forecast(filled(tmp_path, patches, week(60)))
    rows = "select series, median, effort_basis from line_forecasts where horizon_weeks = 13"
    effort, faults, severe = select(warehouse, rows + " order by series")
    assert faults[1] == pytest.approx(6 * 13, rel=0.25)
    assert effort[1:] == (pytest.approx(6 * 13, rel=0.25), "assumed")
    assert severe[1] < 1
    assert column(warehouse, "select count(*) from line_forecast_weeks") == [3 * 52]
    assert column(warehouse, "select count(*) from line_forecast_rates") == [53]


def test_a_window_whose_successor_has_started_without_a_fault_expects_none(tmp_path):
    starts = {"old": week(0).date(), "new": week(19).date()}
    config = {
        "sources": {"tracker": {"kind": "export", "release_by": "window", "releases": starts}}
    }
    warehouse = forecast(filled(tmp_path, weekly([5] * 19), week(20), config), config)
    assert expected_faults(warehouse, "old") == 0
