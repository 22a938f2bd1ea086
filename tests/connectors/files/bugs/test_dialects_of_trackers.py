"""Trackers and sheets that use a usual header or word for something else, or an unusual layout."""

import json
from datetime import datetime

import pytest

from faultcast.errors import FaultcastError
from tests.support.exports import bugs_in, column_of, saved
from tests.support.imports import imported, judged_file
from tests.support.warehouses import select


def counts(path):
    """The bugs, the faults, and of those the open and the severe ones."""
    bugs = judged_file(path).values()
    faults = [bug for bug in bugs if bug.not_fault_reason is None]
    severe = sum(bug.is_severe is True for bug in faults)
    return len(bugs), len(faults), sum(bug.is_open for bug in faults), severe


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("azure-numeric-priority.csv", (4, 4, 3, 1)),
        ("pivotal.csv", (6, 5, 3, 0)),
        ("redmine-reopened.json", (5, 5, 4, 0)),
        ("youtrack-russian.csv", (3, 2, 1, 1)),
        ("qa-sheet-spanish.csv", (3, 3, 1, 1)),
        ("clickup.csv", (5, 3, 2, 2)),
        ("linear.csv", (5, 3, 2, 2)),
        ("jira-excel.xls", (3, 2, 1, 1)),
        ("jira-from-browser.xml", (3, 2, 1, 1)),
        ("phabricator.json", (3, 2, 1, 1)),
        ("jira-german-weekdays.xml", (3, 3, 2, 1)),
        ("qa-date-open.xlsx", (3, 3, 2, 1)),
        ("github-crash-regression.json", (8, 6, 6, 0)),
        ("github-needs-info.json", (8, 6, 6, 3)),
    ],
)
def test_an_export_is_read_with_no_option_and_no_column_to_spare(shared, caplog, name, expected):
    assert counts(shared / "inputs" / name) == expected
    assert "was not used" not in caplog.text


@pytest.mark.parametrize(
    ("name", "column", "values"),
    [
        ("clickup.csv", "bug_id", ["86a1", "86a2", "86a3", "86a4", "86a5"]),
        ("clickup.csv", "labels", [["bug"], ["bug", "billing"], ["bug"], ["feature"], None]),
        ("clickup.csv", "assignee", ["Ann", None, None, None, None]),
        ("linear.csv", "product", ["Widget"] * 5),
        ("linear.csv", "milestone", [None, None, "Beta", None, None]),
        ("youtrack-russian.csv", "bug_id", ["WID-1", "WID-2", "WID-3"]),
        ("qa-sheet-spanish.csv", "version", ["Version 1.1.0", "v1.1", None]),
        ("jira-excel.xls", "version", ["1.0", "1.0", None]),
    ],
)
def test_a_column_has_its_values(shared, name, column, values):
    assert column_of(shared / "inputs" / name, column) == values


@pytest.mark.parametrize(
    ("name", "days"),
    [
        ("pivotal.csv", [8, 19, None, None, None, None]),
        ("youtrack-russian.csv", [8, None, None]),
        ("qa-sheet-spanish.csv", [20, 21, None]),
        ("linear.csv", [8, None, None, 9, None]),
        ("redmine-reopened.json", [12, None, None, None, None]),
    ],
)
def test_resolved_times_are_kept(shared, name, days):
    times = column_of(shared / "inputs" / name, "resolved_at")
    assert times == [
        day and time.replace(2024, 3, day) for day, time in zip(days, times, strict=True)
    ]


def test_azures_first_priority_is_severe_in_the_warehouse(shared, tmp_path):
    warehouse = imported(tmp_path, shared / "inputs/azure-numeric-priority.csv")
    severe = select(warehouse, "select is_severe from bugs order by bug_id")
    assert severe == [(True,), (False,), (False,), (False,)]


def test_symptoms_are_said_to_be_counted_by_label(shared, faultcast):
    said = faultcast("import", shared / "inputs/github-crash-regression.json", "--source", "w").out
    assert "Counted 6 by type or label: bug (4), regression (1), type: crash (1)" in said
    assert "no type or bug label" not in said


@pytest.mark.parametrize(
    ("header", "severe"),
    [
        ("ID,Work Item Type", [True, False]),
        ("Task ID,List Name", [True, True]),
        ("id,Type", [None, None]),
    ],
)
def test_a_bare_number_is_a_priority_only_on_a_known_scale(tmp_path, header, severe):
    path = saved(tmp_path, f"{header},Priority,Created\n1,Bug,1,2021-03-14\n2,Bug,2.0,2021-03-14")
    assert [bug.is_severe for bug in judged_file(path).values()] == severe


@pytest.mark.parametrize(
    ("status", "is_closed", "is_open"),
    [("Resolved", False, True), ("Rejected", False, True), ("Waiting", True, False)],
)
def test_the_trackers_own_flag_outranks_the_name_of_a_status(tmp_path, status, is_closed, is_open):
    issue = {"id": 1, "status": {"name": status, "is_closed": is_closed}}
    issue |= {"created_on": "2021-03-14", "closed_on": "2021-03-20"}
    bug = judged_file(saved(tmp_path, json.dumps([issue])))["1"]
    assert (bug.is_open, bug.not_fault_reason) == (is_open, None)


def test_an_import_says_which_resolved_bugs_it_takes_as_reopened(faultcast, tmp_path):
    rows = [f"{n},{status},2021-03-14,2021-03-20" for n, status in enumerate(["Accepted", "New"])]
    path = saved(tmp_path, "\n".join(["id,status,created,resolved", *rows]))
    assert [bug.is_open for bug in judged_file(path).values()] == [False, True]
    assert "and an open status: New (1)" in faultcast("import", path, "--source", "w").out


@pytest.mark.parametrize(
    ("projects", "products"), [("A,,A", ["A", "A", "A"]), ("A,,B", ["A", "default", "B"])]
)
def test_a_bug_without_a_product_is_kept(tmp_path, caplog, projects, products):
    rows = [f"{n},{name},2021-03-14" for n, name in enumerate(projects.split(","))]
    assert (
        column_of(saved(tmp_path, "\n".join(["id,project,created", *rows])), "product") == products
    )
    assert "--column product=" in caplog.text


@pytest.mark.parametrize(
    "day",
    [
        *("Di, 5 Mär 2024", "Dienstag, 5. März 2024", "mar., 5 mars 2024", "mar, 5 mar 2024"),
        *("martes, 5 de marzo de 2024", "Вт, 5 мар 2024", "Di 05.03.2024", "2024/03/05(火)"),
        *("mar 5 2024", "Mar 5th 2024", "Mar 5, 2024"),
    ],
)
def test_a_weekday_is_passed_over_in_any_language_and_a_month_is_not(tmp_path, day):
    path = saved(tmp_path, f'id,created\n1,"{day} 10:00"')
    assert column_of(path, "opened_at") == [datetime(2024, 3, 5, 10)]


@pytest.mark.parametrize("value", ["Ann", "50%"])
def test_a_completed_that_is_no_date_is_not_used(tmp_path, value):
    [bug] = bugs_in(saved(tmp_path, f"id,created,Completed\n1,2021-03-14,{value}"))
    assert "resolved_at" not in bug


def test_phabricators_error_and_further_pages_are_told(tmp_path, caplog):
    answer = {"result": None, "error_code": "ERR-INVALID-AUTH", "error_info": "No token"}
    with pytest.raises(FaultcastError, match="tracker's error, 'No token'"):
        bugs_in(saved(tmp_path, json.dumps(answer)))
    task = {"id": 1, "type": "TASK", "phid": "P", "fields": {"dateCreated": 1709632800}}
    task["fields"]["subtype"] = "bug"
    answer = {"result": {"data": [task], "cursor": {"after": "1"}}, "error_code": None}
    assert column_of(saved(tmp_path, json.dumps(answer)), "bug_type") == ["bug"]
    assert "only part of a search" in caplog.text


@pytest.mark.parametrize("above", ["Weekly report\n", "\n", "a,b,c\n"])
def test_the_limit_of_rows_above_a_header_is_named(tmp_path, above):
    table = "id,created\n1,2021-03-14\n"
    assert len(bugs_in(saved(tmp_path, above * 100 + table))) == 1
    with pytest.raises(FaultcastError, match="limit of 100 rows above"):
        bugs_in(saved(tmp_path, above * 101 + table))


@pytest.mark.parametrize(
    ("header", "value"),
    [("component", "x" * 19_000), ("component", "x, " * 700), ("labels", "a," + "x" * 2_001)],
    ids=["component", "component with commas", "label"],
)
def test_a_name_in_a_list_has_the_limit_of_a_value(tmp_path, header, value):
    with pytest.raises(FaultcastError, match=f"2,000 characters.*row 2, column '{header}'"):
        bugs_in(saved(tmp_path, f'id,created,{header}\n1,2021-03-14,"{value}"'))
