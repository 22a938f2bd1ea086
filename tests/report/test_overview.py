"""The first page: its answers, what changed, and what needs attention."""

from datetime import date
from types import SimpleNamespace as Row

import pytest

from faultcast.config import Config
from faultcast.report.folder import page_path
from faultcast.report.site import write_report
from faultcast.tasks.running.ledger import Run
from faultcast.words.cells import maintain_until
from tests.support.pages import read_page
from tests.support.shortcuts import analysed_without_papers
from tests.support.warehouses import filled, record, select, week, weekly

CHANGES = ("What changed since the last run", "What needs attention")
ATTENTION = ("What needs attention", "Products Product")


def overview(warehouse, config=None):
    return read_page(write_report(warehouse, warehouse.path.parent / "report", config))


def analysed(tmp_path, records, known_until):
    return analysed_without_papers(filled(tmp_path / "warehouse", records, known_until))


def test_each_live_line_has_one_row_with_its_answers(site):
    page = read_page(site.index)
    verdicts = select(
        site.warehouse,
        "select product, line, expected_faults, lower_80, upper_80 from line_verdicts",
    )
    assert len(verdicts) > 1
    for product, line, expected, lower, upper in verdicts:
        [(_, newest, faults, open_now, _, plan)] = (
            cells for cells in page.rows if cells[0].startswith(f"{product} {line} ")
        )
        assert faults.startswith(f"{expected:.0f} ({lower:.0f} to {upper:.0f})")
        own = [each for each in site.records if each.version.startswith(line)]
        assert open_now.split()[0] == str(sum(each.resolved_at is None for each in own))
        assert "inferred" in newest and plan
    assert "assumed effort and costs" in page.row("Line")[-1]
    assert "Until you set weekly_cost_days" in page.text


def test_the_record_is_that_of_the_replays(site):
    _, faults, backlog, plans = read_page(site.index).row("How right")
    [(cases, regret)] = select(
        site.warehouse,
        "select count(*), avg(regret_weeks) from plan_backtests where method = 'faultcast'",
    )
    assert plans == f"Wasted {regret:.1f} weeks of upkeep on average, in {cases} replays"
    [(cases, factor)] = select(
        site.warehouse,
        "select count(*), exp(avg(abs(ln((1 + median) / (1 + actual))))) "
        "from line_backlog_backtests "
        "where method = 'faultcast' and measure = 'open' and horizon_weeks = 13",
    )
    assert backlog == f"Off by {100 * (factor - 1):.0f} % on average, in {cases} replays"
    assert faults.startswith("Off by a factor of")


@pytest.mark.parametrize(
    ("stage", "status", "words"),
    [
        ("older", "ok", "Jul 2024"),
        ("older", "below_threshold", "Could end now"),
        ("current", "ok", "A newer line ships"),
        ("current", "below_threshold", "A newer line ships"),
        ("upcoming", "below_threshold", "Too early to say"),
        ("current", "beyond_horizon", "Over a year"),
        ("older", "too_little_data", "no plan"),
    ],
)
def test_only_a_replaced_line_is_given_an_end(stage, status, words):
    verdict = Row(stage=stage, plan_status=status, maintain_until=date(2024, 7, 1))
    assert maintain_until(vars(verdict)) == words


def test_a_tracker_without_versions_has_its_faults_and_its_growing_backlog(tmp_path):
    resolved = [
        record(week(at), version=None, resolution="FIXED", resolved_at=week(at, days=3))
        for at in range(100)
    ]
    warehouse = analysed(tmp_path, resolved + weekly([3] * 100, version=None), week(100))
    page = overview(warehouse)
    _, faults, open_now, heading = page.row("All of Widget")
    assert int(faults.split()[0]) == pytest.approx(26 * 4, rel=0.3)
    assert open_now.split()[0] == "300" and heading.endswith("growing")
    assert int(heading.split()[0]) == pytest.approx(300 + 13 * 3, abs=12)
    assert "Maintain until" not in page.text
    assert "replays of whole products" in page.row("How right")[1]
    assert "no version" not in page.text
    assert "Growing backlogs All of Widget: 300 open" in page.between(*ATTENTION)

    analysed(tmp_path, weekly([20] * 4, 100, version=None), week(104))
    changes = overview(warehouse).between(*CHANGES)
    assert f"Open faults: from 300 on {week(100).date()} to 380." in changes


def test_a_later_run_says_what_changed_and_what_is_stale_before_it(tmp_path):
    done = {"resolution": "FIXED", "resolved_at": week(30)}
    first = [*weekly([5, 4, 3], 12, **done), *weekly([4] * 10, 30, version="1.1", status="NEW")]
    warehouse = analysed(tmp_path, first, week(40))
    page = overview(warehouse, Config())
    assert "There is no earlier answer" in page.between(*CHANGES)
    assert "out of date" not in page.text
    other_rules = Config.model_validate({"faults": {"fixed_only": True}})
    assert "[faults]" in overview(warehouse, other_rules).between(*ATTENTION)

    severe = weekly([0, 30], 40, version="1.1", severity="blocker", status="NEW")
    filled(warehouse.path, severe + weekly([3, 3], 40, version="1.2", status="NEW"), week(42))
    above_the_answers = overview(warehouse, Config()).text.partition("Newest release")[0]
    assert "These results are out of date" in above_the_answers
    line_page = tmp_path / "report" / page_path("tracker", "Widget", line="1.1")
    assert "out of date" in read_page(line_page).text

    analysed_without_papers(warehouse)
    page = overview(warehouse, Config())
    changes, attention = page.between(*CHANGES), page.between(*ATTENTION)
    assert "Widget 1.2: It is now live." in changes
    assert "Widget 1.0: It is no longer live." in changes
    assert "Open faults: from 40 to 70. Open severe faults: from 0 to 30." in changes
    assert "Widget 1.1: 30 faults in the week of 2024-10-14" in attention
    assert "Widget 1.1: 30 of its 70 open faults" in attention
    assert "out of date" not in page.text + read_page(line_page).text


def test_a_failed_pull_and_a_tracker_that_fell_silent_are_named_above_the_answers(tmp_path):
    warehouse = analysed(tmp_path, weekly([5] * 60 + [0] * 12 + [1]), week(73))
    with warehouse.transaction() as tx:
        Run("ingest", "tracker").record(tx, failure="The server said <no>.")
    page = overview(warehouse)
    above_the_answers = page.text.partition("Newest release")[0]
    assert "tracker: its last ingest failed. The server said <no>." in above_the_answers
    assert "Reports have all but stopped" in above_the_answers
    assert "1 fault in the last 13 weeks, against 65 a quarter" in page.between(*ATTENTION)
