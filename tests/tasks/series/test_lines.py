import logging
import random
from dataclasses import replace
from datetime import timedelta

import pytest

from faultcast.config.load import load_config
from faultcast.config.rules import ReleaseRules
from faultcast.connectors.releases.rolling import is_rolling
from tests.support.exports import saved
from tests.support.warehouses import column, filled, record, select, week, weekly

SERIES = (
    *("releases", "weekly_faults", "weekly_effort", "weekly_component_faults"),
    *("lines", "weekly_line_faults", "weekly_line_effort"),
)


def dated(folder, weeks, **rules):
    """A configuration whose release dates are these weeks, by version."""
    folder.mkdir(exist_ok=True)
    rows = "".join(f"{name},{week(number).date()}\n" for name, number in weeks.items())
    path = saved(folder, "version,released_on\n" + rows, "dates.csv")
    return {"sources": {"tracker": {"release_dates": path} | rules}}


def fixed(at, *fix_versions, days=1, **fields):
    closed = {"resolution": "FIXED", "resolved_at": at + timedelta(days=days)}
    return record(at, fix_versions=fix_versions, **closed | fields)


def test_hive_with_its_dates(hive):
    rows = select(hive, "select release, stage, superseded_by, fixes_missing from releases")
    stage = {release: stage for release, stage, _, _ in rows}
    assert {stage[name] for name in ("3.1.1", "2.3.4", "1.2.2")} == {"current"}
    assert {stage[f"2.3.{patch}"] for patch in range(4)} == {"superseded"}
    assert [stage[name] for name in ("4.0.0", "1.3.0", "llap")] == [
        "upcoming",
        "upcoming",
        "branch",
    ]
    assert {
        ("2.3.0", "superseded", "2.3.4", 29),
        ("1.2.0", "superseded", "1.2.2", 137),
        ("2.1.0", "superseded", "2.1.1", 177),
    } <= set(rows)
    assert {
        ("1.2", "older", "1.2.2", "2.0"),
        ("1.3", "never_shipped", None, "2.0"),
        ("2.3", "older", "2.3.4", "3.0"),
        ("3.1", "current", "3.1.1", None),
        ("4.0", "upcoming", None, None),
    } <= set(select(hive, "select line, stage, newest_release, next_line from lines"))


def test_a_release_lacks_the_fixes_that_the_newest_shipped_one_of_its_line_has(tmp_path):
    records = [
        fixed(week(0), "1.0.0", version="1.0.0"),
        fixed(week(3), "1.0.1", "2.0.0", version="1.0.0", severity="critical"),
        fixed(week(3), "1.0.1", "1.0.2", version="1.0.0"),
        fixed(week(5), "1.0.2", version="1.0.1", severity="minor"),
        fixed(week(5), "1.0.2", version="1.0.1", resolution="WONTFIX"),
        fixed(week(5), "1.0.2", version="1.0.1", severity="enhancement"),
        fixed(week(7), "1.0.3", version="1.0.1"),
    ]
    config = dated(tmp_path, {"v1.0.0": 1, "v1.0.1": 4, "v1.0.2": 6})
    warehouse = filled(tmp_path / "w", records, week(9), config)
    asked = "select release, bugs, superseded_by, fixes_missing, severe_fixes_missing from releases"
    assert select(warehouse, asked + " order by release") == [
        ("1.0.0", 3, "1.0.2", 3, 1),
        ("1.0.1", 4, "1.0.2", 1, 0),
        ("1.0.2", 0, None, 0, 0),
    ]


def test_a_line_holds_its_releases_faults_and_a_persons_day_once(tmp_path):
    records = [
        *weekly([3, 2], version="1.0.0", reporter="ann"),
        *weekly([1, 0, 4], version="1.0.1", reporter="ann"),
        *weekly([2], version="DEVELOPMENT"),
        *weekly([2], version="llap"),
    ]
    warehouse = filled(tmp_path, records, week(4))
    weeks = "from weekly_line_faults join weekly_line_effort using (line, week) order by week"
    assert select(warehouse, f"select line, faults, reporter_days {weeks}") == [
        ("1.0", 4, 3),
        ("1.0", 2, 2),
        ("1.0", 4, 4),
        ("1.0", 0, 0),
    ]
    assert select(
        warehouse, "select stage, stage_basis, fixes_missing from releases order by release"
    ) == [
        ("superseded", "inferred", None),
        ("current", "inferred", None),
        ("rolling", "inferred", None),
        ("branch", "inferred", None),
    ]


def test_line_patterns_override_the_grouping(tmp_path):
    records = [record(week(0), version=name) for name in ("1.1", "1.2", "2.0.1", "9.9")]
    patterns = {r"(1)\.\d": r"\1.x", r"9\.9": ""}
    warehouse = filled(
        tmp_path, records, week(2), {"sources": {"tracker": {"line_patterns": patterns}}}
    )
    assert column(warehouse, "select line from releases order by release") == [
        "1.x",
        "1.x",
        "2.0",
        None,
    ]


@pytest.mark.parametrize(
    "name", ["DEVELOPMENT", "develop", "dev", "latest", "git (not yet released)"]
)
def test_a_line_of_development_is_rolling(name):
    assert is_rolling(name, ReleaseRules())
    assert not is_rolling(name, ReleaseRules(rolling=("tip",)))


def test_the_file_of_dates_is_found_beside_the_configuration(tmp_path):
    file = saved(tmp_path, '[sources.x]\nrelease_dates = "dates.csv"\n', "faultcast.toml")
    assert load_config(file).sources["x"].release_dates == tmp_path / "dates.csv"


def test_tags_are_spelt_as_the_bugs_are_before_the_patterns_apply(tmp_path):
    records = [record(week(0), version="Release 4.1.0")]
    patterns = {r"Release (\d+)\..*": r"\1"}
    config = dated(tmp_path, {"rel/v4.1.0": 0, "rel/v4.7.0": 1}, line_patterns=patterns)
    warehouse = filled(tmp_path / "w", records, week(3), config)
    assert select(warehouse, "select line, newest_release from lines") == [("4", "Release 4.7.0")]


def test_another_products_dates_are_not_used(tmp_path, caplog):
    records = [record(week(0)), record(week(0), product="Gadget", version="0.3")]
    warehouse = filled(tmp_path / "w", records, week(5), dated(tmp_path, {"1.0": 0, "1.1": 2}))
    assert select(warehouse, "select product, line, stage_basis from lines order by all") == [
        ("Gadget", "0.3", "inferred"),
        ("Widget", "1.0", "dated"),
        ("Widget", "1.1", "dated"),
    ]
    assert "not used for Gadget" in caplog.text
    assert "a `product` column" in caplog.text


@pytest.mark.parametrize("has_dates", [True, False])
def test_as_of_a_day_no_later_bug_fix_or_release_date_is_used(tmp_path, has_dates):
    rng, origin = random.Random(1), week(30)
    shipped = {"1.0.0": 5, "1.0.1": 15, "1.0.2": 28, "1.0.3": 33, "2.0.0": 36, "2.0.1": 45}
    names = list(shipped)
    everything = []
    for _ in range(400):
        opened = rng.uniform(0, 50)
        in_use = sum(number <= opened + 4 for number in shipped.values()) - 1
        fix = names[min(in_use + rng.randrange(2), 5)]
        fields = {"version": names[max(in_use, 0)], "logged_hours": rng.choice([None, 2.0, 8.0])}
        everything.append(fixed(week(opened), fix, days=rng.uniform(0, 90), **fields))
    still_open = {"resolution": None, "resolved_at": None, "fix_versions": (), "logged_hours": None}
    known_then = [
        bug if bug.resolved_at < origin else replace(bug, **still_open)
        for bug in everything
        if bug.opened_at < origin
    ]
    shipped_then = {name: number for name, number in shipped.items() if number < 30}
    configs = dated(tmp_path / "now", shipped), dated(tmp_path / "then", shipped_then)
    now, then = configs if has_dates else (None, None)

    looking_back = filled(tmp_path / "a", everything, week(70), now, as_of=origin.date())
    at_the_time = filled(tmp_path / "b", known_then, origin, then)
    for table in SERIES:
        rows = f"from {table} order by all"
        assert select(looking_back, rows) == select(at_the_time, rows) != []
    assert column(looking_back, "select max(fixes_missing) from releases")[0] > 0


def test_a_date_after_the_last_known_day_has_not_come(tmp_path, caplog):
    config = dated(tmp_path, {"1.0": 0, "2.0": 10})
    warehouse = filled(
        tmp_path / "w", weekly([9], version="1.0") + weekly([9], 3, version="2.0"), week(9), config
    )
    assert select(warehouse, "select stage, released_on from releases order by release") == [
        ("current", week(0).date()),
        ("upcoming", None),
    ]
    assert "known until 2024-03-04, so its 1 later" in caplog.text


def test_without_versions_each_lines_first_release_starts_a_window(tmp_path):
    weeks = {"v1.0.0": 0, "v1.0.1": 2, "v1.1.0-rc1": 3, "v1.1.0": 4, "v0.9.7": 5, "v1.2.0": 8}
    records = weekly([2] * 7, version=None)
    warehouse = filled(tmp_path / "w", records, week(10), dated(tmp_path, weeks))
    assert select(
        warehouse, "select line, started_on, faults, stage from lines order by line_order"
    ) == [
        ("v1.0.0", week(0).date(), 8, "older"),
        ("v1.1.0", week(4).date(), 6, "older"),
        ("v1.2.0", week(8).date(), 0, "current"),
    ]


def test_a_last_window_that_far_outlasts_the_others_is_warned_of(tmp_path, caplog):
    caplog.set_level(logging.WARNING)
    records = weekly([1] * 40, version=None)
    config = dated(tmp_path, {"1.0": 0, "1.1": 4, "1.2": 8}, release_by="window")
    warehouse = filled(tmp_path / "w", records, week(40), config)
    warned = "select kind from data_warnings where kind <> 'unmarked'"
    assert column(warehouse, warned) == ["long_window"]
    assert "the last window, 1.2, has been open since 2024-02-26" in caplog.text

    config = dated(tmp_path, {"1.0": 0, "1.1": 4, "1.2": 8, "1.3": 30}, release_by="window")
    assert select(filled(tmp_path / "w", [], None, config), warned) == []


def test_a_migrations_bugs_count_for_their_release_and_in_no_week(tmp_path):
    records = weekly([3] * 30) + [record(week(10, days=5)) for _ in range(400)]
    warehouse = filled(tmp_path, records, week(30))
    for table in ("weekly_faults", "weekly_line_faults", "weekly_component_faults"):
        assert column(warehouse, f"select faults from {table}") == [3] * 30
    assert column(warehouse, "select reporter_days from weekly_effort") == [3] * 30
    assert select(warehouse, "select faults, earlier_faults from releases") == [(490, 400)]


@pytest.mark.parametrize(
    ("hours", "effort", "basis", "days", "note"),
    [
        ([4, 12, 8, 16], {}, "logged", 5, "every resolved fault has hours"),
        ([4, 12, 8, None], {"hours_per_day": 4}, "logged", 8, "3 of 4 resolved faults have hours"),
        ([4, None, None, None], {}, "assumed", 8, "only 1 of 4 resolved faults have logged hours"),
        ([4, None, None, None], {"basis": "logged"}, "logged", 2, "too few to stand for all"),
        ([4, 12, 8, 16], {"basis": "assumed"}, "assumed", 8, "as configured"),
    ],
)
def test_logged_hours_are_the_effort_where_enough_faults_have_them(
    tmp_path, hours, effort, basis, days, note
):
    records = [fixed(week(at), logged_hours=each) for at, each in enumerate(hours)]
    warehouse = filled(tmp_path, records, week(6), {"effort": effort})
    summed = "select effort_basis, sum(total_effort_days), sum(logged_hours) from {} group by all"
    for table in ("weekly_effort", "weekly_line_effort"):
        assert select(warehouse, summed.format(table)) == [(basis, days, sum(filter(None, hours)))]
    assert note in column(warehouse, "select effort_note from lines")[0]
