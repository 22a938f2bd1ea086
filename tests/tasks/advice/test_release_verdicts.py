import json
from datetime import timedelta

import pytest

from faultcast.config import Config
from faultcast.tasks.analyze import analyze, raise_step_failures
from tests.support.advice import advised, by_name
from tests.support.warehouses import column, filled, record, week, weekly

FADING = [12] * 12 + [10, 8, 6, 4, 3, 2, 1, 1] + [0] * 6


def verdict(warehouse, release):
    return by_name(warehouse, "verdicts", "release")[release]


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
    raise_step_failures(warehouse)
    return warehouse


def test_each_live_release_has_a_verdict_or_a_reason(project):
    verdicts = by_name(project, "verdicts", "release")
    statuses = {name: row["status"] for name, row in verdicts.items()}
    assert statuses == {"1.0": "ok", "2.0": "ok", "3.0": "too_little_data", "trunk": "ok"}
    assert "No forecast." in verdicts["3.0"]["summary"]


def test_a_fall_that_a_successor_explains_is_not_called_reliability(project):
    old = verdict(project, "1.0")
    assert (old["trend"], old["threshold_status"]) == ("falling", "reached")
    assert old["successor"] == "2.0"
    assert "moved to 2.0: the fall is no proof" in old["summary"]
    assert old["upgrade_status"] == "due"
    assert "upgrad" not in old["summary"]


def test_a_successor_that_has_not_shipped_is_not_named(tmp_path):
    (tmp_path / "dates.csv").write_text(f"version,released_on\n1.0,{week(20).date()}\n")
    config = {"sources": {"tracker": {"release_dates": str(tmp_path / "dates.csv")}}}
    records = [*weekly(FADING, version="1.0"), *weekly([6] * 14, first=12, version="2.0")]
    old = verdict(advised(filled(tmp_path / "warehouse", records, week(26), config), config), "1.0")
    assert old["successor"] is None
    assert "moved to newer versions" in old["summary"]


def test_a_busy_release_has_its_rising_component_and_its_flood_named(project):
    new = verdict(project, "2.0")
    assert json.loads(new["rising_components"]) == ["Network"]
    assert (new["surprise"], new["successor"]) == ("above", None)
    assert all(word in new["summary"] for word in ("Network", "above"))


def test_a_rolling_line_has_a_forecast_but_no_date_for_its_next_version(project):
    trunk = verdict(project, "trunk")
    assert trunk["expected_faults"] == pytest.approx(52, rel=0.3)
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
    assert now <= middle["threshold_earliest_on"] < middle["threshold_on"]
    assert abs(middle["threshold_on"] - middle["upgrade_on"]) <= timedelta(weeks=3)
