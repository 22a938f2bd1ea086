"""A backport is work for each line that gets it."""

import pytest

from faultcast.config import Config
from faultcast.tasks.advice.plans import plan_lines
from faultcast.tasks.running.context import StepContext
from faultcast.warehouse.tables.changes import BUG_CHANGES
from tests.support.advice import by_name
from tests.support.warehouses import filled, record, select, week, weekly

NOW = 20
BACKPORTS = "select line, week_start, fixes, effort_days from weekly_line_backports order by all"


def fixed(at, *fix_versions, **fields):
    return record(
        week(at),
        **{"version": "2.0.0", "reporter": "bob", "assignee": "cy", "resolution": "FIXED"} | fields,
        resolved_at=week(at, days=1),
        fix_versions=fix_versions,
    )


def planned(path, fixes, config=None, as_of=None, changes=()):
    reports = [
        bug
        for version in ("1.0.0", "1.1.0", "2.0.0")
        for bug in weekly([1] * NOW, version=version, reporter="ann")
    ]
    warehouse = filled(path, reports + fixes, week(NOW), config, as_of)
    with warehouse.transaction() as tx:
        tx.replace(BUG_CHANGES, list(changes))
        plan_lines(StepContext(tx, Config.model_validate(config or {})))
    return warehouse


def test_a_fix_in_several_lines_counts_for_each_but_once_for_the_product(tmp_path):
    warehouse = planned(
        tmp_path,
        [
            fixed(10, "2.0.1", "1.1.1", "1.0.1"),
            fixed(10, "2.0.1", "1.1.1", "1.1.2"),  # on the same day of the same person
            fixed(12, "1.1.1"),
            fixed(13, "1.0.1", "1.0.2"),
            fixed(14, "2.0.1", "1.1.1", resolution="DUPLICATE"),
        ],
    )
    monday = week(10).date()
    assert select(warehouse, BACKPORTS) == [("1.0", monday, 1, 1), ("1.1", monday, 2, 1)]
    plan = by_name(warehouse, "line_plans", "line")["1.1"]
    assert plan["effort_so_far_days"] == NOW + 1
    assert plan["recent_days_per_week"] == pytest.approx(14 / 13)
    # Ann reports on 60 days of a line, Bob on 3 and Cy resolves on 3.
    assert plan["product_days_per_week"] == pytest.approx(66 / NOW)


def test_a_fix_version_counts_from_the_day_on_which_the_history_shows_it(tmp_path):
    fixes = [fixed(10, "2.0.1", "1.1.1", bug_id="late")]
    change = {"source": "tracker", "product": "Widget", "bug_id": "late", "sequence": 1}
    change |= {"changed_at": week(15), "field": "target", "added": "1.1.1", "basis": "file"}
    changes = [change | {"removed": None}]
    now = planned(tmp_path / "now", fixes, changes=changes)
    assert select(now, BACKPORTS) == [("1.1", week(15).date(), 1, 1)]
    then = planned(tmp_path / "then", fixes, as_of=week(15).date(), changes=changes)
    assert select(then, BACKPORTS) == []


def test_with_logged_hours_a_backport_takes_its_part_of_them(tmp_path):
    warehouse = planned(tmp_path, [fixed(10, "2.0.1", "1.1.1", logged_hours=12)])
    assert select(warehouse, BACKPORTS) == [("1.1", week(10).date(), 1, 12 / 2 / 8)]
