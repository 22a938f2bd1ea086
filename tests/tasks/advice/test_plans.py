from datetime import timedelta

import pytest

from faultcast.config import Config
from faultcast.tasks.advice.plan_backtests import backtest_plans
from faultcast.tasks.running.context import StepContext
from tests.support.advice import advised, by_name
from tests.support.shortcuts import copied
from tests.support.warehouses import filled, record, select, week, weekly

LIFE = [7] * 20 + [5] * 6 + [3] * 6 + [1] * 8
NOW = 150
FIRST_WEEKS = {"1.0": 0, "1.1": 26, "1.2": 52, "1.3": 78, "1.4": 104, "1.5": 130}


def reports(until=NOW):
    """One reporter opens at most a fault a day, so a week's effort is its count of faults."""
    return [
        bug
        for line, first in FIRST_WEEKS.items()
        for bug in weekly(LIFE[: max(0, until - first)], first, version=f"{line}.0", reporter="ann")
    ]


def dated(folder, until=NOW, **more):
    rows = [
        f"{line}.0,{week(first + 2).date()}" for line, first in FIRST_WEEKS.items() if first < until
    ]
    rows += [f"{version},{week(number).date()}" for version, number in more.items()]
    (folder / "dates.csv").write_text("\n".join(["version,released_on", *rows]))
    return {"sources": {"tracker": {"release_dates": str(folder / "dates.csv")}}}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plans")
    config = dated(folder)
    warehouse = advised(filled(folder / "warehouse", reports(), week(NOW), config), config)
    with warehouse.transaction() as tx:
        backtest_plans(StepContext(tx, Config.model_validate(config)), "tracker")
    return warehouse, config


def test_a_line_is_kept_at_least_as_long_as_its_siblings_stayed_busy(project):
    plan = by_name(project[0], "line_plans", "line")["1.5"]
    assert plan["effort_so_far_days"] == 140
    # The last 52 weeks hold two whole lives' worth of effort, of 196 days each.
    assert plan["threshold_days_per_week"] == pytest.approx(2 * 196 / 52 / 20)
    # Each earlier line stayed well above that for 20 more weeks, and then died out.
    assert plan["status"] == "ok"
    assert 20 <= plan["maintain_weeks"] <= 44
    assert plan["maintain_until"] == week(NOW + plan["maintain_weeks"]).date()
    assert plan["until_if_cost_doubled"] < plan["maintain_until"]
    assert (plan["until_if_cost_halved"] or week(NOW + 52).date()) > plan["maintain_until"]
    assert plan["assumed"] == "effort_rate, weekly_cost_days, late_effort_rate"
    assert "Without resolved times" in plan["summary"]


def test_lines_that_always_fade_on_time_lower_the_chance_of_living_on(project, tmp_path):
    young = advised(filled(tmp_path, reports(20), week(20)))
    assert by_name(young, "line_plans", "line")["1.0"]["chance_of_living_on"] == 0.2
    assert by_name(project[0], "line_plans", "line")["1.5"]["chance_of_living_on"] < 0.2


def test_the_newest_line_is_not_ended_on_effort_alone(project):
    plans = by_name(project[0], "line_plans", "line")
    verdict = by_name(project[0], "line_verdicts", "line")["1.5"]
    assert (verdict["plan_status"], verdict["maintain_until"]) == ("not_replaced", None)
    assert "It gets no end date until a newer line ships." in verdict["summary"]
    assert (plans["1.4"]["status"], plans["1.4"]["reason"]) == ("below_threshold", None)


def test_the_stored_costs_are_lowest_on_the_planned_day(project):
    cheapest = "select line, arg_min(ends_on, cost_days) from line_plan_costs group by all"
    planned = "select line, maintain_until from line_plans"
    assert sorted(select(project[0], cheapest)) == sorted(select(project[0], planned))


def test_a_past_plan_is_priced_with_the_effort_that_came(project):
    # On 2024-06-03 line 1.0 is 22 weeks old. It is the only line, and has had 150 days of effort in
    # those weeks, so a week costs 15 / 22. Its last 18 weeks bring 46 days, and each of them pays.
    priced = (
        "select method, best_weeks, regret_weeks from plan_backtests "
        "where line = '1.0' and as_of = '2024-06-03' and method in ('keep_a_year', 'stop_now')"
    )
    assert sorted(select(project[0], priced)) == [
        ("keep_a_year", 18, pytest.approx(52 - 18)),
        ("stop_now", 18, pytest.approx(2 * 46 / (15 / 22) - 18)),
    ]
    assert (
        select(project[0], "select max(as_of) from plan_backtests")[0][0] <= week(NOW - 52).date()
    )


def test_a_plan_shows_the_backtests_record(project):
    [(plans, regret)] = select(
        project[0],
        "select count(*), avg(regret_weeks) from plan_backtests where method = 'faultcast'",
    )
    plan = by_name(project[0], "line_plans", "line")["1.5"]
    assert (plan["past_plans"], plan["past_regret_weeks"]) == (plans, pytest.approx(regret))
    assert f"{regret:.1f} weeks" in plan["track_record"]


def test_a_plan_as_of_a_day_uses_no_later_bug_fix_or_release_date(project, tmp_path):
    then = 96  # 2025-11-03, the first Monday of a month
    fix = {"version": "1.3.0", "reporter": "bob", "assignee": "cy", "fix_versions": ("1.3.1",)}

    def tables(name, records, config, known_until, as_of):
        warehouse = filled(tmp_path / name, records, known_until, config, as_of)
        advised(warehouse, config, as_of)
        names = ("line_plans", "line_plan_costs", "line_verdicts")
        return [select(warehouse, f"from {table} order by all") for table in names]

    def fixed(opened, resolved):
        return record(week(opened), resolved_at=week(resolved), resolution="FIXED", **fix)

    known = [*reports(then), *(fixed(80, 81) for _ in range(3))]
    open_then = [record(week(90), **fix | {"fix_versions": ()}) for _ in range(9)]
    past = tables("past", known + open_then, dated(tmp_path, then), week(then), None)
    later = [
        *reports(),
        *(fixed(80, 81) for _ in range(3)),
        *(fixed(90, then + 1) for _ in range(9)),
        *weekly([7] * 30, first=then, version="1.3.1", reporter="dee"),
    ]
    config = dated(tmp_path, **{"1.3.1": then + 2})
    assert tables("cut", later, config, week(NOW), week(then).date()) == past
    assert all(past)
    assert tables("whole", later, config, week(NOW), week(then + 8).date()) != past


def test_the_backtest_replays_the_plan_that_as_of_gives(project, tmp_path):
    day = week(96).date()
    warehouse = advised(filled(tmp_path, reports(), week(NOW), project[1], day), project[1], day)
    replayed = select(
        project[0],
        "select line, chosen_weeks from plan_backtests where as_of = ? and method = 'faultcast'",
        day,
    )
    plans = by_name(warehouse, "line_plans", "line")
    assert replayed
    for line, weeks in replayed:
        assert plans[line]["maintain_until"] == (
            day + timedelta(weeks=weeks) if weeks < 52 else None
        )


@pytest.fixture(scope="module")
def steady(tmp_path_factory):
    return advised(
        filled(tmp_path_factory.mktemp("steady"), weekly([5] * 30, reporter="ann"), week(30))
    )


@pytest.mark.parametrize(
    ("costs", "status", "words"),
    [
        ({"weekly_cost_days": 1e-4}, "beyond_horizon", "pays if a week of maintenance costs under"),
        ({"weekly_cost_days": 100}, "below_threshold", "no end date"),
        ({"late_effort_rate": 1}, "no_trade_off", "No plan."),
    ],
)
def test_the_plan_follows_the_configured_costs(steady, tmp_path, costs, status, words):
    warehouse = advised(copied(steady, tmp_path), {"maintenance": costs})
    plan = by_name(warehouse, "line_plans", "line")["1.0"]
    assert plan["status"] == status
    assert words in plan["summary"]
    assert plan["maintain_until"] == (week(30).date() if status == "below_threshold" else None)
