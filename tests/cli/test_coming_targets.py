import csv
import io

import pytest

from faultcast.flows.verdict_page import verdict_page
from faultcast.report.first_screen import first_screen
from faultcast.report.folder import page_path
from faultcast.report.site import write_report
from tests.support.pages import read_page
from tests.support.planning import exported, simulated
from tests.support.shortcuts import analysed_without_papers
from tests.support.warehouses import week

NAME = "<b>4|0\x1b"
LIVES = [
    [(since, status, NAME if target == "4.0" else target) for since, status, target in life]
    for life in simulated(70)
]
DAY = week(52)
THEN = {
    number: [state for state in life if state[0] < DAY][-1]
    for number, life in enumerate(LIVES, 1)
    if life[0][0] < DAY
}
ITEMS = [number for number, state in THEN.items() if state[1:] == ("new", NAME)]
FAULTS = [number for number in ITEMS if number % 3 != 2]
SEVERE = [number for number in FAULTS if number % 5 == 0]


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    full = exported(tmp_path_factory.mktemp("targets"), LIVES, week(70))
    return analysed_without_papers(full, as_of=DAY.date())


@pytest.fixture
def run(faultcast, warehouse):
    return lambda *words: faultcast(*words, "--warehouse", warehouse.path)


def test_status_check_and_bugs_agree_on_a_past_day(run):
    listed = run("bugs", "--target", NAME, "--open", "--format", "csv").out
    assert sorted(int(row["bug_id"]) for row in csv.DictReader(io.StringIO(listed))) == FAULTS
    assert run("check", "--target", NAME, "--max-open", len(FAULTS)).code == 0
    assert run("check", "--target", NAME, "--max-open", len(FAULTS) - 1).code == 2
    status = run("status").out
    row = next(line for line in status.splitlines() if line.startswith("<b>4|0\\x1b"))
    assert row.split()[1:4] == [str(len(each)) for each in (ITEMS, FAULTS, SEVERE)]
    one = " ".join(run("status", "--target", NAME).out.split())
    assert f"{len(ITEMS)} items" in one and "burn-down" in one and "\x1b" not in status + one


def test_a_target_has_a_page_with_its_scope_and_its_bugs(warehouse, tmp_path):
    path = page_path("tracker", "Widget", target=NAME)
    assert path in read_page(write_report(warehouse, tmp_path)).links
    page = read_page(tmp_path / path)
    scope = page.figure("Its scope")
    closed = sum(state[1:] == ("closed", NAME) for state in THEN.values())
    assert [scope.trace(name)["y"][-1] for name in ("Open", "Closed in it")] == [len(ITEMS), closed]
    assert f"Open faults ({len(FAULTS)})" in page.text and "b" not in page.tags


def test_the_artifact_has_the_table_with_names_as_text(warehouse):
    with warehouse.read() as con:
        page = verdict_page(first_screen(con, str(DAY.date())).blocks, [])
    assert rf"| \<b\>4\|0 | {len(ITEMS)} | {len(FAULTS)} |" in page
