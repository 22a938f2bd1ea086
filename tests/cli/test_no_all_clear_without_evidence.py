"""A sound export fails each check. No damage to it may turn that into a silent pass."""

import csv
import json
import random
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from faultcast.warehouse.store import Warehouse
from tests.support.warehouses import column, select

pytestmark = pytest.mark.usefixtures("without_papers")

START, WEEKS = datetime(2022, 1, 3), 99
RATE = ["--line", "2.0", "--max-faults-per-week", 5]
SEVERE = ["--line", "2.0", "--max-open-severe", 0]
OPEN = ["--max-open", 1]


def day(week):
    return (START + timedelta(weeks=week)).date()


def sound_export(seed=0):
    """8 faults and 2 stories a week, on 2.0 from week 50. Only two faults are open, both of week
    90, and both severe."""
    chance, bugs = random.Random(seed), []
    for number in range(10 * WEEKS + 1):
        opened = START + timedelta(weeks=(number + chance.random()) / 10)
        is_open = number in (902, 903)
        bugs.append(
            {
                "id": number + 1,
                "type": "Story" if number % 5 == 4 else "Bug",
                "version": "2.0" if number >= 500 else "1.0",
                "priority": "Critical" if is_open else chance.choice(["Minor"] * 9 + ["Critical"]),
                "status": "Open" if is_open else "Closed",
                "created": opened,
                "resolved": None if is_open else opened + timedelta(hours=1),
            }
        )
    return bugs


def week_of(bug):
    return (bug["created"] - START).days // 7


def without(bugs, *columns):
    return [{name: bug[name] for name in bug if name not in columns} for bug in bugs]


def changed(bugs, first, end=WEEKS + 1, **fields):
    return [bug | fields if first <= week_of(bug) < end else bug for bug in bugs]


def cut(bugs, first, end):
    return [bug for bug in bugs if not first <= week_of(bug) < end]


def moved(bugs, place, days):
    times = {name: bugs[place][name] for name in ("created", "resolved") if bugs[place][name]}
    later = {name: time + timedelta(days) for name, time in times.items()}
    return [bug | later if bug is bugs[place] else bug for bug in bugs]


@pytest.fixture
def analysed(faultcast):
    def load(bugs, settings=""):
        Path("faultcast.toml").write_text(f'[sources.bugs]\nkind = "export"\n{settings}')
        with Path("bugs.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, bugs[0])
            writer.writeheader()
            writer.writerows(bugs)
        assert faultcast("import", "bugs.csv", "--source", "bugs").code == 0
        assert faultcast("analyze").code == 0
        return Warehouse("warehouse")

    return load


def said(result):
    return " ".join((result.out + result.err).split())


def expected_faults(warehouse):
    return column(warehouse, "select expected_faults from line_verdicts where line = '2.0'")[0]


def test_the_sound_export_fails_each_check_and_has_no_warning(faultcast, analysed):
    assert select(analysed(sound_export()), "from data_warnings") == []
    assert [faultcast("check", *limits).code for limits in (RATE, SEVERE, OPEN)] == [2, 2, 2]


def damaged(seed):
    """The export with one kind of damage, and the words of which a pass must have one."""
    chance, bugs = random.Random(seed), sound_export(seed)
    first = chance.randint(60, 90)
    column_name = ("priority", "status", "resolved", "version", "type")[seed // 6 % 5]
    return [
        (without(bugs, column_name), ["no known severity", "not known", "No line"]),
        (changed(bugs, first, type="Story"), ["are marked as faults"]),
        (changed(bugs, first, version=""), ["name a version"]),
        (changed(bugs, first, priority=""), ["known severity"]),
        (cut(bugs, chance.randint(80, 88), chance.randint(91, 97)), ["there is a gap"]),
        (moved(bugs, chance.randint(900, 990), chance.randint(90, 700)), ["after all the others"]),
    ][seed % 6]


@pytest.mark.parametrize("seed", [*range(6), 6, 12, 18, 24])
def test_no_damage_turns_a_failure_into_a_pass_without_naming_it(faultcast, analysed, seed):
    bugs, warnings = damaged(seed)
    analysed(bugs)
    for limits in (RATE, SEVERE, OPEN):
        result = faultcast("check", *limits)
        assert result.code == 2 or any(words in said(result) for words in warnings), said(result)
        assert result.code != 0, said(result)


def test_without_severities_a_count_of_severe_faults_is_unknown(faultcast, analysed):
    warehouse = analysed(without(sound_export(), "priority"))
    counts = "select open_faults, open_severe_faults, open_unrated_faults from line_verdicts"
    assert select(warehouse, counts) == [(2, None, 2)]
    assert column(warehouse, "select sum(severe_faults) from weekly_faults") == [None]
    assert select(warehouse, "select distinct status, median from severe_forecasts") == [
        ("no_severities", None)
    ]
    assert "2 faults are open, of unknown severity." in said(faultcast("status"))
    result = faultcast("check", "--max-open-severe", 0)
    assert result.code == 1
    assert "Open severe faults: unknown" in said(result)
    assert 'unrated = "severe" or "mild"' in said(result)
    assert faultcast("check", "--max-open-severe", 2).code == 0
    assert faultcast("check", "--max-open-severe", 0, "--max-open", 1).code == 2


@pytest.mark.parametrize(("unrated", "code"), [("unknown", 1), ("mild", 0), ("severe", 2)])
def test_a_fault_without_a_severity_is_counted_apart(faultcast, analysed, unrated, code):
    bugs = sound_export()
    bugs[902]["priority"] = "Spicy"
    analysed(bugs, f'[faults]\nunrated = "{unrated}"')
    result = faultcast("check", "--max-open-severe", 1)
    assert result.code == code
    assert ("1 open fault has no known severity" in said(result)) == (unrated == "unknown")


def test_issues_that_stop_being_labelled_give_no_all_clear(faultcast):
    issues = [
        {
            "number": number + 1,
            "created_at": f"{START + timedelta(weeks=number / 6):%FT%TZ}",
            "state": "closed",
            "closed_at": f"{START + timedelta(weeks=number / 6, hours=1):%FT%TZ}",
            "labels": [{"name": ("bug", "enhancement")[number % 2]}] if number < 6 * 70 else [],
        }
        for number in range(6 * WEEKS)
    ]
    Path("issues.json").write_text(json.dumps(issues))
    result = said(faultcast("run", "issues.json", "--no-backtest"))
    assert f"since the week of {day(70)}, 0 of its 174 bugs are marked as faults" in result
    assert "count_unmarked" in result
    assert "has had a fault in its last 26" not in result
    assert "No fault is open" not in result
    assert faultcast("check", "--max-open", 0).code == 1


def test_a_line_whose_faults_stop_naming_it_stays_and_gets_no_forecast(faultcast, analysed):
    warehouse = analysed(changed(sound_export(), 65, version=""))
    verdicts = "select line, status, expected_faults, open_faults from line_verdicts"
    assert ("2.0", "changed_habits", None, None) in select(warehouse, verdicts)
    assert f"since the week of {day(65)}, 0 of its" in said(faultcast("status"))
    # The product's own faults are all there.
    assert faultcast("check", "--max-open", 2).code == 0


def test_missing_weeks_hardly_move_the_forecast_and_are_never_scored(faultcast, analysed, tmp_path):
    whole = expected_faults(analysed(sound_export()))
    faultcast("forget", "--source", "bugs", "--yes")
    warehouse = analysed(cut(sound_export(), 85, 97))
    assert expected_faults(warehouse) == pytest.approx(whole, rel=0.1)
    missing = column(warehouse, "select distinct week_start from weekly_faults where is_missing")
    assert sorted(missing) == [day(week) for week in range(85, 97)]
    assert "Some of the last four weeks are missing" in said(faultcast("status"))
    assert faultcast("backtest").code == 0
    for table in ("backtests", "plan_backtests"):
        [last] = column(warehouse, f"select max(as_of) from {table}")
        assert last + timedelta(weeks=26) <= day(85)


def test_a_silence_that_the_user_vouches_for_counts_as_quiet(faultcast, analysed):
    warehouse = analysed(cut(sound_export(), 85, 97), 'dismissed_warnings = ["gap"]')
    assert column(warehouse, "select count(*) from weekly_faults where is_missing") == [0]
    assert faultcast("check", *OPEN).code == 0


def test_a_short_silence_is_a_holiday_unless_the_ids_went_on(faultcast, analysed):
    holiday = [bug | {"id": at} for at, bug in enumerate(cut(sound_export(), 92, 95), 1)]
    assert select(analysed(holiday), "from data_warnings") == []
    faultcast("forget", "--source", "bugs", "--yes")
    assert column(analysed(cut(sound_export(), 92, 95)), "select kind from data_warnings") == [
        "gap"
    ]


def test_an_old_gap_is_shown_only_where_it_bears_on_the_answer(faultcast, analysed):
    analysed(cut(sound_export(), 10, 20))
    assert "gap" not in said(faultcast("status"))
    assert "gap" not in said(faultcast("check", *SEVERE))
    of_product = faultcast("check", "--max-open", 2)
    assert of_product.code == 0
    assert "there is a gap of 10 weeks" in said(of_product)


def test_a_mistyped_year_does_not_move_now(faultcast, shared):
    header, *rows = (shared / "data/trackers/storm/bugs.csv").read_text().splitlines()
    rows[-1] = rows[-1].replace("2018-", "2019-")
    Path("storm.csv").write_text("\n".join([header, *rows]))
    imported = said(faultcast("import", "storm.csv", "--source", "storm"))
    assert f"bug {rows[-1].partition(',')[0]} (2019-09-07) came" in imported
    faultcast("analyze")
    result = faultcast("check", "--line", "2.0")
    assert result.code == 2
    assert "as of 2018-09-03" in result.out


@pytest.mark.parametrize(
    "bugs", [sound_export()[:300:100], changed(sound_export()[:40], 0, created=START)]
)
def test_a_few_bugs_or_one_day_of_them_are_too_little_history(faultcast, analysed, bugs):
    analysed(bugs)
    assert "There is too little history" in said(faultcast("status"))
    assert faultcast("check", "--line", "1.0").code == 1
