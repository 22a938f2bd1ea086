import json
import logging
from datetime import timedelta

import pytest

from faultcast.config import Config
from faultcast.tasks.analyze import analyze
from faultcast.tasks.forecast.release_verdicts import judge_releases
from faultcast.tasks.forecast.releases import forecast_releases
from tests.support.warehouses import column, filled, record, select, week, weekly

FADING = [12] * 12 + [10, 8, 6, 4, 3, 2, 1, 1] + [0] * 6


def forecast(warehouse, config=None):
    with warehouse.transaction() as tx:
        for step in (forecast_releases, judge_releases):
            step(tx, Config.model_validate(config or {}), map)
    return warehouse


def verdict(warehouse, release):
    with warehouse.read() as con:
        rows = con.sql("from verdicts where release = ?", params=[release]).to_arrow_table()
    [row] = rows.to_pylist()
    return row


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
    warehouse = filled(tmp_path_factory.mktemp("project"), records, week(26, days=2))
    analyze(warehouse, Config())
    return warehouse


def test_each_live_release_has_a_forecast_or_a_status_for_each_horizon(project):
    statuses = {"1.0": "ok", "2.0": "ok", "3.0": "too_little_data", "trunk": "ok"}
    for table in ("forecasts", "severe_forecasts"):
        rows = f"select release, as_of, horizon_weeks, status, median is null from {table}"
        assert select(project, rows + " order by all") == [
            (release, week(26).date(), horizon, status, status != "ok")
            for release, status in statuses.items()
            for horizon in (4, 13, 26)
        ]
    assert dict(select(project, "select release, status from verdicts")) == statuses
    assert verdict(project, "3.0")["summary"].startswith("No forecast.")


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
    assert 30 < severe["2.0"] < verdict(project, "2.0")["expected_faults"]
    assert severe["1.0"] < 1


def test_effort_is_not_forecast_without_resolved_times(project):
    rows = "select distinct status, median_days from effort_forecasts where release = '2.0'"
    assert select(project, rows) == [("no_resolved_times", None)]


def test_effort_follows_the_days_of_each_fault_and_simulated_data_is_labelled(tmp_path):
    records = [
        record(week(at, days=day), version="trunk", resolution="FIXED", resolved_at=week(at, 6))
        for at in range(120)
        for day in range(5)
    ]
    config = {"sources": {"tracker": {"kind": "export", "simulated": True}}}
    warehouse = forecast(filled(tmp_path, records, week(120), config), config)
    assert verdict(warehouse, "trunk")["summary"].startswith("Simulated data.")
    days = column(warehouse, "select median_days from effort_forecasts order by horizon_weeks")
    assert days == pytest.approx([40, 130, 260], rel=0.1)


def test_a_fall_that_a_successor_explains_is_not_called_reliability(project):
    old = verdict(project, "1.0")
    assert (old["trend"], old["threshold_status"]) == ("falling", "reached")
    assert old["successor"] == "2.0"
    assert "moved to 2.0" in old["summary"]


def test_a_busy_release_has_its_rising_component_and_its_flood_named(project):
    new = verdict(project, "2.0")
    assert json.loads(new["rising_components"]) == ["Network"]
    assert (new["surprise"], new["successor"], new["is_calibrated"]) == ("above", None, False)
    assert all(word in new["summary"] for word in ("Network", "above", "uncalibrated"))
    floods = "select release, week_start, faults from surprises where direction = 'above'"
    assert select(project, floods) == [("2.0", week(25).date(), 156)]


def test_a_rolling_line_has_a_forecast_but_no_upgrade_date(project):
    trunk = verdict(project, "trunk")
    assert trunk["expected_faults"] == pytest.approx(52, rel=0.1)
    assert (trunk["upgrade_status"], trunk["upgrade_on"]) == ("rolling", None)


def test_the_dates_follow_the_threshold_and_the_costs(tmp_path):
    records = [*weekly([9] * 20, version="1.0"), *weekly([12] * 10, first=20, version="2.0")]
    warehouse = filled(tmp_path, records, week(30))

    def decided(threshold, weekly_cost):
        costs = {"weekly_cost_days": weekly_cost, "new_component_share": 1}
        settings = {"forecast": {"max_faults_per_week": threshold}, "upgrade": costs}
        analyze(warehouse, Config.model_validate(settings))
        return verdict(warehouse, "2.0")

    now = week(30).date()
    lax = decided(100, 100)
    assert (lax["threshold_status"], lax["threshold_on"]) == ("reached", now)
    assert (lax["upgrade_status"], lax["upgrade_on"]) == ("due", now)
    strict = decided(0.01, 0.01)
    assert (strict["threshold_status"], strict["threshold_on"]) == ("beyond_a_year", None)
    assert (strict["upgrade_status"], strict["upgrade_on"]) == ("beyond_a_year", None)
    # A fault found early saves 3 − 1 days, so at 16 days a week waiting pays down to 8 faults.
    middle = decided(8, 16)
    [last_worthwhile] = column(
        warehouse,
        "select max(week_start) from forecast_weeks "
        "where release = '2.0' and series = 'faults' and median > 8",
    )
    assert middle["upgrade_on"] == last_worthwhile + timedelta(weeks=1)
    assert now < middle["threshold_earliest_on"] < middle["threshold_on"]
    assert abs(middle["threshold_on"] - middle["upgrade_on"]) <= timedelta(weeks=3)


def test_an_unchanged_night_does_no_work_and_a_later_one_keeps_the_earlier(tmp_path, caplog):
    warehouse = forecast(filled(tmp_path, weekly([5] * 10), week(10)))
    before = select(warehouse, "from forecasts order by all")
    with caplog.at_level(logging.INFO):
        forecast(filled(tmp_path, [record(week(10, days=1))], week(10, days=2)))
    assert "Forecasting" not in caplog.text
    forecast(filled(tmp_path, weekly([5], first=10), week(11)))
    assert select(warehouse, "from forecasts where as_of = ? order by all", week(10)) == before
    assert column(warehouse, "select as_of from verdicts") == [week(11).date()]
    assert column(warehouse, "select count(*) from verdicts_history") == [2]
    # Half a year on, the release has finished.
    forecast(filled(tmp_path, [record(week(0), severity="task")], week(40)))
    assert select(warehouse, "from verdicts") == select(warehouse, "from forecast_weeks") == []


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
    assert verdict(warehouse, "trunk")["expected_faults"] == pytest.approx(260, rel=0.05)
