"""What is said of a line's support: promises, dormancy, habit, and no order from a guess."""

import pytest

from faultcast.config import Config
from faultcast.connectors.releases.dates import read_dates
from faultcast.tasks.advice.plans import plan_lines
from faultcast.tasks.advice.verdicts import judge_lines
from faultcast.tasks.load.landing import record_dates_of_file
from faultcast.tasks.running.context import StepContext
from faultcast.tasks.series.build import build_series
from tests.support.advice import by_name
from tests.support.shortcuts import copied
from tests.support.warehouses import filled, week, weekly

NOW = 90
# A big main line, 2.0, between two small old ones and a small new one. 3.0 has only a beta.
FAULTS = {
    "1.0.0": (0, [1, 0, 0, 0, 0, 0] * 15),
    "1.1.0": (10, [1, 0, 0, 0] * 20),
    "2.0.0": (20, [7] * 45 + [3] * 25),
    "2.1.0": (74, [1, 0] * 8),
    "3.0.0-beta1": (82, [1] * 8),
}
SHIPPED = {
    **{"1.0.0": 1, "1.1.0": 12, "1.0.1": 16, "2.0.0": 22, "1.1.1": 42},
    **{"2.1.0": 75, "2.0.1": 80, "3.0.0-beta1": 83},
}
DEAR = {"maintenance": {"weekly_cost_days": 100}}


def day(number):
    return week(number).date()


def judged(warehouse, config=None, as_of=None):
    config = Config.model_validate(config or {})
    with warehouse.transaction() as tx:
        build_series(tx, config, as_of)
        context = StepContext(tx, config)
        plan_lines(context)
        judge_lines(context)
    return by_name(warehouse, "line_verdicts", "line")


def give_dates(warehouse, folder, promises=None):
    rows = [f"{name},{day(at)},{(promises or {}).get(name, '')}" for name, at in SHIPPED.items()]
    (folder / "dates.csv").write_text("\n".join(["version,released_on,supported_until", *rows]))
    with warehouse.transaction() as tx:
        record_dates_of_file(tx, "tracker", ["Widget"], read_dates(folder / "dates.csv"))
    return warehouse


@pytest.fixture(scope="module")
def undated(tmp_path_factory):
    bugs = [
        bug
        for version, (first, counts) in FAULTS.items()
        for bug in weekly(counts, first, version=version, reporter="ann")
    ]
    return filled(tmp_path_factory.mktemp("undated"), bugs, week(NOW))


@pytest.fixture(scope="module")
def dated(undated, tmp_path_factory):
    copy = copied(undated, tmp_path_factory.mktemp("dated"))
    warehouse = give_dates(copy, tmp_path_factory.mktemp("dates"))
    judged(warehouse)
    return warehouse


@pytest.fixture(scope="module")
def verdicts(dated):
    return by_name(dated, "line_verdicts", "line")


def test_one_cost_keeps_the_main_line_longer_than_the_quiet_older_ones(dated):
    plans = by_name(dated, "line_plans", "line")
    assert len({plan["weekly_cost_days"] for plan in plans.values()}) == 1
    weeks = {line: plan["maintain_weeks"] for line, plan in plans.items()}
    assert plans["2.0"]["status"] != "below_threshold"
    assert (weeks["2.0"] or 52) > max(weeks["1.0"], weeks["1.1"])


def test_the_shares_of_the_work_add_up_and_the_main_line_has_the_largest(verdicts):
    shares = {line: verdict["effort_share"] for line, verdict in verdicts.items()}
    assert sum(shares.values()) == pytest.approx(1)
    assert shares["2.0"] > shares["1.1"] > 0


def test_an_assumed_cost_gives_a_break_even_and_no_order(verdicts):
    plan = verdicts["2.0"]["summary"]
    assert "pays if a week of maintenance costs under" in plan
    assert "For illustration" in plan
    assert not any("Maintain it" in verdict["summary"] for verdict in verdicts.values())


def test_a_replaced_line_without_a_release_for_a_year_is_dormant(verdicts):
    dormant = {line: verdict["is_dormant"] for line, verdict in verdicts.items()}
    assert dormant == {"1.0": True, "1.1": False, "2.0": False, "2.1": False, "3.0": False}
    assert f"no release since 1.0.1 ({day(16)})" in verdicts["1.0"]["summary"]
    assert verdicts["1.0"]["summary"].count(". ") == 1


def test_the_habit_is_that_of_the_lines_replaced_over_a_year_ago(verdicts):
    # 1.0 was patched 4 weeks after 1.1 shipped, and 1.1 was 20 weeks after 2.0.
    assert "2 were patched afterwards, typically for 12 weeks." in verdicts["2.1"]["summary"]


def test_no_cost_ends_a_line_that_only_a_preview_follows(dated, tmp_path):
    verdicts = judged(copied(dated, tmp_path), DEAR)
    for line in ("2.1", "3.0"):
        verdict = verdicts[line]
        assert (verdict["plan_status"], verdict["maintain_until"]) == ("not_replaced", None)
        assert "no longer pays" not in verdict["summary"]
    assert verdicts["2.0"]["maintain_until"] == day(NOW)
    assert "On effort alone, more maintenance no longer pays" in verdicts["2.0"]["summary"]


def test_without_dates_a_stage_is_a_guess_and_dormancy_is_unknown(undated, tmp_path):
    verdicts = judged(copied(undated, tmp_path), DEAR)
    assert {(row["is_stage_inferred"], row["is_dormant"]) for row in verdicts.values()} == {
        (True, None)
    }
    assert "If a newer line has shipped, as it seems," in verdicts["1.1"]["summary"]
    assert not any("On effort alone" in verdict["summary"] for verdict in verdicts.values())


def test_a_promise_comes_before_the_cost_and_wakes_a_dormant_line(dated, tmp_path, caplog):
    promises = {"1.0.0": day(NOW + 10), "1.1.0": day(NOW - 1), "2.0.0": day(NOW + 5)}
    warehouse = give_dates(copied(dated, tmp_path / "copy"), tmp_path, promises)
    configured = {"2.0": day(NOW + 60), "9.9": day(NOW)}
    verdicts = judged(warehouse, DEAR | {"sources": {"tracker": {"supported_until": configured}}})
    kept = verdicts["1.0"]
    assert (kept["is_dormant"], kept["plan_status"]) == (False, "promised")
    assert kept["maintain_until"] == kept["supported_until"] == day(NOW + 10)
    assert "the line should be quiet" in kept["summary"]
    assert f"Its declared support ended on {day(NOW - 1)}." in verdicts["1.1"]["summary"]
    assert verdicts["1.1"]["plan_status"] == "below_threshold"
    assert verdicts["2.0"]["supported_until"] == day(NOW + 60)
    assert "runs past the year that can be forecast" in verdicts["2.0"]["summary"]
    assert "names no line that its bugs know of: '9.9'" in caplog.text


def test_a_promise_that_came_with_a_later_release_is_unknown_as_of_a_day(dated, tmp_path):
    promises = {"2.0.0": day(100), "2.0.1": day(120)}
    warehouse = give_dates(copied(dated, tmp_path / "copy"), tmp_path, promises)
    assert judged(warehouse)["2.0"]["supported_until"] == day(120)
    assert judged(warehouse, as_of=day(78))["2.0"]["supported_until"] == day(100)


def test_a_high_number_of_an_earlier_numbering_surely_replaces_nothing(tmp_path):
    bugs = weekly([2] * 10, version="372") + weekly([2] * 20, 70, version="4.0")
    (tmp_path / "dates.csv").write_text(f"version,released_on\n372,{day(1)}\n4.0,{day(71)}")
    config = DEAR | {"sources": {"tracker": {"release_dates": str(tmp_path / "dates.csv")}}}
    verdict = judged(filled(tmp_path / "warehouse", bugs, week(NOW), config), config)["4.0"]
    assert verdict["is_stage_inferred"]
    assert "On effort alone" not in verdict["summary"]
