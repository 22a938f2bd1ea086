import random
from collections import Counter
from datetime import date, timedelta

import pytest

from faultcast.config import Config
from faultcast.tasks.load.landing import land_bugs, mark_missing, record_release_dates
from faultcast.tasks.series.build import build_series
from tests.support.shortcuts import copied
from tests.support.warehouses import column, filled, record, select, week, weekly

FAULTS = "select bug_id from bugs where is_fault order by all"
WEEKS = "select faults from weekly_faults order by week_start"


def rules(**source):
    return {"sources": {"tracker": source}}


KINDS = [
    record(week(0), bug_id="open"),
    record(week(0), bug_id="fixed", resolution="FIXED"),
    record(week(0), bug_id="wontfix", resolution="WONTFIX", severity="minor"),
    record(week(0), bug_id="duplicate", resolution="Duplicate"),
    record(week(0), bug_id="wish", severity="Wishlist"),
    record(week(0), bug_id="task", bug_type="task", severity="S2"),
]


@pytest.fixture(scope="module")
def of_all_kinds(tmp_path_factory):
    return filled(tmp_path_factory.mktemp("kinds"), KINDS, week(1))


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, ["fixed", "open", "wontfix"]),
        ({"fixed_only": True}, ["fixed"]),
        ({"excluded_severities": ["MINOR"]}, ["fixed", "open", "task", "wish"]),
        ({"excluded_resolutions": []}, ["duplicate", "fixed", "open", "wontfix"]),
    ],
)
def test_the_fault_rule_can_be_changed_without_a_new_pull(
    of_all_kinds, tmp_path, settings, expected
):
    copied(of_all_kinds, tmp_path)
    assert column(filled(tmp_path, [], None, {"faults": settings}), FAULTS) == expected


def test_a_hidden_bug_still_counts_and_a_moved_one_does_not(tmp_path):
    warehouse = filled(tmp_path, [record(week(0), bug_id=name) for name in "abc"], week(1))
    with warehouse.transaction() as tx:
        assert mark_missing(tx, "tracker", [("a", ""), ("b", "")], {"b": "Elsewhere"}) == 2
        assert mark_missing(tx, "tracker", [("a", "")]) == 0
        build_series(tx, Config())
    assert column(warehouse, FAULTS) == ["a", "c"]
    assert column(filled(tmp_path, [], None, {"faults": {"count_hidden": False}}), FAULTS) == ["c"]
    assert column(filled(tmp_path, [record(week(0), bug_id="b")], None), FAULTS) == ["a", "b", "c"]


def test_only_changes_are_landed_and_the_latest_state_wins(tmp_path):
    old = record(week(0), bug_id="1", changed_at=week(1))
    new = record(week(0), bug_id="1", changed_at=week(2), product="Gadget")
    with filled(tmp_path, [old], week(3)).transaction() as tx:
        assert land_bugs(tx, "tracker", [old]) == 0
        assert land_bugs(tx, "tracker", [new, old]) == 1
    assert column(filled(tmp_path, [], None), "select product from bugs") == ["Gadget"]


def test_several_tasks_of_a_bug_count_once_in_a_product(tmp_path):
    tasks = [
        record(week(1), bug_id="1", task="nova/pike", task_rank=1, status="New"),
        record(week(0), bug_id="1", task="nova", status="Triaged"),
        record(week(0), bug_id="1", task="glance", product="Other", status="Confirmed"),
    ]
    found = select(filled(tmp_path, tasks, week(2)), "select product, status from bugs order by 1")
    assert found == [("Other", "Confirmed"), ("Widget", "Triaged")]


def test_patterns_group_versions_and_rolling_lines_are_marked(tmp_path):
    versions = ["2.4.1", "2.4.2", "2.40", "trunk", "3.x (master)", "Headline 1", None]
    config = rules(release_patterns={r"(\d+\.\d+)\.\d+": r"\1"})
    warehouse = filled(tmp_path, [record(week(0), version=v) for v in versions], week(1), config)
    assert select(warehouse, "select release, bugs, is_rolling from releases order by 1") == [
        ("2.4", 2, False),
        ("2.40", 1, False),
        ("3.x (master)", 1, True),
        ("Headline 1", 1, False),
        ("trunk", 1, True),
        ("unspecified", 1, True),
    ]


def test_releases_by_milestone(tmp_path):
    records = [record(week(0), milestone="M1"), record(week(0))]
    warehouse = filled(tmp_path, records, week(1), rules(release_by="milestone"))
    assert column(warehouse, "select release from bugs order by 1") == ["M1", "unspecified"]


def test_a_window_runs_from_its_start_to_the_next(tmp_path):
    records = [record(week(0, days)) for days in (1.99, 2, 8.99, 9, 400)]
    config = rules(release_by="window", releases={"b": date(2024, 1, 3), "a": date(2024, 1, 10)})
    warehouse = filled(tmp_path, records, week(60), config)
    found = column(warehouse, "select release from bugs order by opened_at")
    assert found == ["unspecified", "b", "b", "a", "a"]


def test_a_configured_start_beats_the_onset_and_a_release_date_starts_nothing(tmp_path):
    records = [bug for v in ("1.0", "2.0", "3.0") for bug in weekly([5, 5], 4, version=v)]
    with filled(tmp_path, records, week(9)).transaction() as tx:
        dates = {"1.0": week(1).date(), "2.0.1": week(3).date(), "2.0.0": week(2).date()}
        record_release_dates(tx, "tracker", "Widget", dates)
    config = rules(releases={"1.0": date(2024, 1, 3)}, release_patterns={r"2\.0\.\d": "2.0"})
    warehouse = filled(tmp_path, [], None, config)
    days = "select started_on, start_basis, released_on from releases order by release"
    assert select(warehouse, days) == [
        (date(2024, 1, 3), "configured", week(1).date()),
        (week(4).date(), "onset", week(2).date()),
        (week(4).date(), "onset", None),
    ]


def test_relabelled_old_bugs_do_not_start_a_release_but_stay_counted(tmp_path):
    warehouse = filled(tmp_path, weekly([1, 0, 1]) + weekly([10, 20, 9], 60), week(63))
    found = select(warehouse, "select started_on, faults, earlier_faults from releases")
    assert found == [(week(60).date(), 41, 2)]
    assert column(warehouse, WEEKS) == [1, 0, 1, *[0] * 57, 10, 20, 9]


def test_random_bugs_reconcile_and_start_at_their_onset(tmp_path):
    rng = random.Random(3)
    counts = {
        f"{number}.0": [rng.choice([0, 0, 0, 1, rng.randrange(1 + at)]) for at in range(30)]
        for number in range(20)
    }
    records = [bug for v, series in counts.items() for bug in weekly(series, version=v)]
    warehouse = filled(tmp_path, records + weekly([3], severity="enhancement"), week(30))
    starts = dict(select(warehouse, "select release, started_on from releases"))
    for release, series in counts.items():
        fours = [sum(series[at : at + 4]) for at in range(30)]
        reached = next(at for at in range(30) if fours[at] >= max(3, 0.2 * max(fours)))
        assert starts[release] == week(next(at for at in range(reached, 30) if series[at])).date()
    expected = Counter(
        (bug.version, bug.opened_at.date() - timedelta(bug.opened_at.weekday())) for bug in records
    )
    for table in ("weekly_faults", "weekly_component_faults"):
        rows = select(
            warehouse, f"select release, week_start, faults from {table} where faults > 0"
        )
        assert {(release, start): faults for release, start, faults in rows} == expected


def test_a_week_in_progress_is_marked_and_later_weeks_are_absent(tmp_path):
    warehouse = filled(tmp_path, weekly([4, 0, 2]), week(2, days=3))
    found = select(warehouse, "select week, faults, is_complete from weekly_faults order by 1")
    assert found == [(1, 4, True), (2, 0, True), (3, 2, False)]


@pytest.mark.parametrize(
    ("basis", "as_of", "expected"),
    [("pull", 2, [4, 3]), ("pull", 6, [4, 3, 2, 0]), ("export", 6, [4, 3, 2, 0, 0, 0])],
)
def test_as_of_cuts_the_series_and_extends_only_an_export(tmp_path, basis, as_of, expected):
    warehouse = filled(tmp_path, weekly([4, 3, 2]), week(4), as_of=week(as_of).date(), basis=basis)
    assert column(warehouse, WEEKS) == expected
    assert column(warehouse, "select count(*) from bugs") == [9]


def test_weeks_that_were_not_pulled_are_never_zeros(tmp_path):
    old, new = weekly([5, 5], 10), weekly([5, 5], 20, version="2.0")
    status = "select release, status, known_until from releases order by 1"
    warehouse = filled(tmp_path, old + new, week(25), basis="backfill", known_from=week(10))
    assert select(warehouse, status) == [("1.0", "incomplete", None), ("2.0", "ok", week(25))]

    filled(tmp_path, weekly([5], 2), week(4), basis="backfill")
    assert select(warehouse, status)[0] == ("1.0", "ok", week(4))
    weeks = column(warehouse, "select week from weekly_faults where release = '1.0' order by 1")
    assert weeks == [1, 2, *range(9, 24)]

    filled(tmp_path, old, week(10), basis="backfill", known_from=week(4))
    assert select(warehouse, status)[0] == ("1.0", "ok", week(25))


def test_an_unfinished_first_pull_is_incomplete(tmp_path):
    warehouse = filled(tmp_path, weekly([5, 0, 5]), None)
    assert column(warehouse, "select status from releases") == ["incomplete"]
    assert select(warehouse, "select faults, is_complete from weekly_faults") == [(5, False)] * 2


@pytest.mark.parametrize(("known_weeks", "is_live"), [(26, True), (27, False)])
def test_half_a_year_of_quiet_finishes_a_release(tmp_path, known_weeks, is_live):
    warehouse = filled(tmp_path, weekly([5]), week(known_weeks))
    assert column(warehouse, "select is_live from releases") == [is_live]


EFFORT = "select reporter_days, assignee_days, total_effort_days from weekly_effort order by week"


def test_effort_counts_people_and_days(tmp_path):
    done = {"resolution": "FIXED", "resolved_at": week(1, days=0.5)}
    records = [
        record(week(0), reporter="user1", assignee="user9", **done),
        record(week(0, days=0.9), reporter="user1", assignee="user9", **done),
        record(week(0, days=1), reporter="user1", assignee="nobody@example.org", **done),
        record(week(0, days=1), reporter="user2", assignee="nobody@example.org", **done),
        record(week(0, days=1), reporter=None, assignee=None, **done),
        record(week(0, days=2), reporter="user3", assignee="user8", severity="task", **done),
    ]
    config = {"effort": {"reporter_weight": 0.5, "assignee_weight": 2}}
    assert select(filled(tmp_path, records, week(2), config), EFFORT) == [(4, 0, 2), (0, 4, 8)]


def test_the_last_change_is_no_resolved_time_unless_configured(tmp_path):
    records = [record(week(0), resolution="FIXED", changed_at=week(1))]
    assert select(filled(tmp_path, records, week(2)), EFFORT) == [(1, None, None), (0, None, None)]
    opted_in = filled(tmp_path, [], None, {"effort": {"use_changed_time": True}})
    assert select(opted_in, EFFORT) == [(1, 0, 1), (0, 1, 1)]
