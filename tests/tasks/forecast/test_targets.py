from collections import Counter

from benchmarks import targets as benchmark
from tests.support.planning import exported, imported, simulated, with_targets
from tests.support.shortcuts import copied
from tests.support.warehouses import select, week

LIVES = simulated(70)
ORIGIN = week(52)
SHIPPED = "1.0,2024-04-15,\n2.0,2024-07-29,\n3.0,2024-11-11,\n"
BAND = "target, horizon_weeks, open_at_origin, median, lower_80, upper_80"
LATELY = "added_4_weeks, closed_4_weeks, moved_out_4_weeks"


def test_a_forecast_at_a_past_origin_sees_that_day_alone(tmp_path):
    cut = with_targets(exported(tmp_path / "cut", LIVES, ORIGIN, SHIPPED), ORIGIN.date())
    later_dates = f"{SHIPPED}4.0,2025-02-24,\n5.0,,2025-06-09\n"
    full = exported(tmp_path / "full", LIVES, week(70), later_dates)
    with_targets(full, backtest=True)
    replayed = select(
        full,
        f"select {BAND} from target_backtests where as_of = ? "
        "and method = 'faultcast' order by all",
        ORIGIN.date(),
    )
    forecast = select(cut, f"select {BAND} from target_forecasts where target = '4.0' order by all")
    assert len(forecast) == 2 and replayed == forecast

    with_targets(full, ORIGIN.date())
    for table in ("targets", "target_forecasts", "weekly_targets"):
        assert select(full, f"from {table} order by all") == select(
            cut, f"from {table} order by all"
        )
    then = [[state for state in life if state[0] < ORIGIN][-1:] for life in LIVES]
    were_open = Counter(state[2] for states in then for state in states if state[1] == "new")
    assert dict(select(full, "select target, open_items from targets")) == were_open


def test_a_due_date_gets_a_forecast_unless_it_is_past_or_far(tmp_path):
    def words(due_on):
        warehouse = exported(tmp_path / due_on, LIVES, week(52, 3), f"{SHIPPED}4.0,,{due_on}\n")
        with_targets(warehouse)
        due = "select horizon_weeks, open_at_origin - median from target_forecasts where is_due"
        [(summary,)] = select(warehouse, "select summary from targets where target = '4.0'")
        return summary, select(warehouse, due)

    summary, [(weeks, left)] = words("2025-02-24")
    assert weeks == 8 and f"about {left:.0f} (" in summary.partition("To keep that date")[2]
    for day, said in (("2024-12-01", "which is past"), ("2026-01-01", "further off")):
        summary, due = words(day)
        assert said in summary and due == []


def test_without_a_history_there_are_counts_and_nothing_is_taken_for_zero(tmp_path):
    warehouse = with_targets(exported(tmp_path, LIVES, ORIGIN, SHIPPED, with_changes=False))
    [(items, *lately, summary)] = select(
        warehouse, f"select open_items, {LATELY}, summary from targets where target = '4.0'"
    )
    assert items > 10 and lately == [None] * 3 and "--changes FILE" in summary
    assert select(warehouse, "from target_forecasts") == []


def test_left_overs_are_called_so_and_get_no_forecast(tmp_path):
    warehouse = with_targets(exported(tmp_path, LIVES, week(47), SHIPPED))
    [(stage, summary)] = select(
        warehouse, "select stage, summary from targets where target = '3.0'"
    )
    assert stage == "left_over" and "shipped on 2024-11-11" in summary
    assert select(warehouse, "select distinct target from target_forecasts") == [("4.0",)]


def test_a_bug_counts_in_each_of_several_targets_and_a_renamed_one_stays_one(tmp_path):
    bugs = """id,type,created,status,resolution,resolved,Fix Version/s
1,Bug,2024-01-01,Open,,,"2.0, 3.0"
2,Bug,2024-01-02,Open,,,3.0
3,Bug,2024-01-03,Resolved,Fixed,2024-03-05,"2.0, 3.0"
4,Bug,2024-01-04,Open,,,4.0
5,Bug,2024-03-10,Open,,,4.0
"""
    changes = """id,when,field,removed,added
2,2024-01-02 12:00,Fix Version,,2.0
2,2024-01-05,Fix Version,,3.0
4,2024-01-06,Fix Version,,Four
1,2024-03-01,Fix Version,,3.0
2,2024-03-02,Fix Version,2.0,
3,2024-03-05,status,Open,Resolved
3,2024-03-05,resolution,,Fixed
"""
    warehouse = with_targets(imported(tmp_path, bugs, changes))
    counts = f"select target, open_items, {LATELY} from targets order by 1"
    assert select(warehouse, counts) == [
        ("2.0", 1, 0, 1, 1),
        ("3.0", 2, 1, 1, 0),
        ("4.0", 2, 1, 0, 0),
    ]
    with_targets(warehouse, week(5).date())
    assert [row[:2] for row in select(warehouse, counts)] == [("2.0", 3), ("3.0", 2), ("4.0", 1)]


def test_hive_has_its_two_coming_releases(hive, tmp_path):
    warehouse = with_targets(copied(hive, tmp_path / "warehouse"))
    found = select(
        warehouse,
        "select target, open_faults, open_severe_faults, severe_bugs from targets "
        "where stage = 'coming' order by place limit 2",
    )
    assert found == [
        ("3.2.0", 30, 3, ["HIVE-13697", "HIVE-14925", "HIVE-16674"]),
        ("4.0.0", 13, 3, ["HIVE-19566", "HIVE-20282", "HIVE-21029"]),
    ]


def test_the_cases_are_the_published_ones_but_for_renamed_targets(shared, tmp_path):
    folder = shared / "data/targets/indico"
    listed = benchmark.listed_cases(folder / "cases.csv")
    with benchmark.backtested(folder, tmp_path) as context:
        literal, ours = (
            benchmark.cases_without_renames(context, "indico"),
            benchmark.our_cases(context),
        )
    renamed = {"v0.97", "v0.97.0", "v0.98", "v0.98.1"}
    assert {target for _, target, _ in benchmark.differences(ours, listed)} <= renamed
    assert literal == listed
