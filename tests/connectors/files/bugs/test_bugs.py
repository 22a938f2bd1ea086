"""Trackers' exports become bug records, and no row is lost without a word."""

import json
from dataclasses import asdict
from datetime import datetime

import pytest

from faultcast.connectors.bugzilla.records import bug_record
from faultcast.errors import FaultcastError
from tests.support.exports import as_csv, bugs_in, column_of, saved


def picked(bugs, *names):
    return [tuple(bug[name] for name in names) for bug in bugs]


def test_both_of_bugzillas_header_styles_give_the_same_bugs(shared):
    folder = shared / "responses/bugzilla"
    bugs = bugs_in(folder / "buglist_human.csv")
    assert bugs == bugs_in(folder / "buglist_machine.csv")
    assert picked(bugs[:2], "version", "milestone") == [("1.0", "2.0"), ("unspecified", None)]


def test_a_saved_answer_gives_what_a_pull_would(shared, tmp_path):
    bugs = json.loads((shared / "responses/bugzilla/search_page.json").read_text())["bugs"]
    change = {"field_name": "resolution", "removed": "", "added": "FIXED"}
    bugs[0]["history"] = [{"when": "2023-01-09T08:00:00Z", "changes": [change]}]
    bugs[1] |= {"component": ["Core", "UI"], "version": ["1.10"], "type": "task"}
    found = bugs_in(saved(tmp_path, json.dumps({"bugs": bugs})))
    for got, bug in zip(found, bugs, strict=True):
        pulled = asdict(bug_record(bug, bug.get("history", ())))
        assert got.pop("is_open") == bug["is_open"]
        as_pulled = {name: tuple(v) if isinstance(v, list) else v for name, v in got.items()}
        assert {name: value for name, value in as_pulled.items() if value} == {
            name: value for name, value in pulled.items() if value
        }
    assert found[0]["resolved_at"] == datetime(2023, 1, 9, 8)


def test_a_reopened_bug_has_no_resolved_time(tmp_path):
    rows = [
        ["id", "creation_time", "cf_last_resolved", "status", "resolution"],
        [1, "2023-01-05", "2023-02-01", "REOPENED", ""],
        [2, "2023-01-05", "2023-02-01", "Parked", "---"],
        [3, "2023-01-05", "2023-02-01", "Shipped", "FIXED"],
    ]
    path = saved(tmp_path, as_csv(rows))
    assert column_of(path, "resolved_at") == [None, None, datetime(2023, 2, 1)]


def test_jiras_csv_needs_no_mapping(tmp_path):
    text = (
        "Summary,Issue key,Issue id,Issue Type,Status,Project name,Priority,Resolution,Created,"
        "Resolved,Affects Version/s,Affects Version/s\n"
        "Total,W-1,901,Bug,Closed,Widget,Major,Done,05/Jan/23 1:07 PM,06/Jan/23 12:01 AM,1.10,2\n"
        "b,W-2,902,Story,Open,Widget,Minor,Unresolved,05/Jan/23 2:00 PM,,,\n"
        "c,W-3,903,Bug,Closed,Widget,Minor,Cannot Reproduce,05/Jan/23 3:00 PM,,2.0,\n"
    )
    bugs = bugs_in(saved(tmp_path, text))
    assert picked(bugs, "bug_id", "bug_key", "bug_type", "priority", "resolution", "version") == [
        ("901", "W-1", "Bug", "Major", "Done", "1.10"),
        ("902", "W-2", "Story", "Minor", "Unresolved", None),
        ("903", "W-3", "Bug", "Minor", "Cannot Reproduce", "2.0"),
    ]
    assert bugs[0]["resolved_at"] == datetime(2023, 1, 6, 0, 1)


def test_jiras_json_needs_no_mapping(tmp_path):
    fields = {"created": "2023-01-05T13:07:00.000+0100", "project": {"key": "W", "name": "Widget"}}
    fields |= {"issuetype": {"name": "Sub-task"}, "versions": [{"name": "1.10"}]}
    path = saved(tmp_path, json.dumps({"issues": [{"id": "9", "key": "W-1", "fields": fields}]}))
    assert picked(bugs_in(path), "bug_id", "product", "bug_type", "version", "opened_at") == [
        ("9", "Widget", "Sub-task", "1.10", datetime(2023, 1, 5, 12, 7))
    ]


def test_githubs_issues_are_read_without_its_pull_requests(tmp_path):
    base = {"id": 77, "created_at": "2023-01-05T10:00:00Z", "user": {"login": "user1"}}
    base |= {"state": "closed", "state_reason": None, "closed_at": "2023-01-06T00:00:00Z"}
    issues = [
        base | {"number": 1, "labels": [{"name": "ui"}, {"name": "kind/bug"}]},
        base | {"number": 2, "labels": [{"name": "feature request"}], "state_reason": "completed"},
        base | {"number": 3, "pull_request": {"url": "x"}},
        base | {"number": 4, "labels": [{"name": "duplicate"}], "state_reason": "not_planned"},
    ]
    bugs = bugs_in(saved(tmp_path, json.dumps(issues)), product="tool")
    assert picked(bugs, "bug_id", "product", "labels", "reporter", "resolution") == [
        ("1", "tool", ["ui", "kind/bug"], "user1", None),
        ("2", "tool", ["feature request"], "user1", "completed"),
        ("4", "tool", ["duplicate"], "user1", "not_planned"),
    ]
    assert bugs[0]["resolved_at"] == datetime(2023, 1, 6)


def test_a_mapping_names_and_silences_columns(tmp_path):
    path = saved(tmp_path, "Nr;Erfasst;Art;Stand;Version\n7;05.01.2023;Bug;Closed;x")
    with pytest.raises(FaultcastError, match=r"opened.*'Nr', 'Erfasst'.*--column opened_at="):
        bugs_in(path)
    [bug] = bugs_in(path, columns=["id=nr", "opened_at=Erfasst", "version="])
    assert (bug["bug_id"], bug["opened_at"], "version" in bug) == ("7", datetime(2023, 1, 5), False)
    with pytest.raises(FaultcastError, match="none is named 'Erfast'"):
        bugs_in(path, columns=["opened_at=Erfast"])
    with pytest.raises(FaultcastError, match=r"The roles are bug_id, .*opened_at"):
        bugs_in(path, columns=["birth=Erfasst"])


def test_product_picks_one_of_several_and_never_merges_them(tmp_path):
    path = saved(tmp_path, "id,opened,product\n1,2023-01-05,A\n2,2023-01-05,B")
    assert picked(bugs_in(path, product="b"), "bug_id", "product") == [("2", "B")]
    with pytest.raises(FaultcastError, match="no product 'C', only 'A', 'B'"):
        bugs_in(path, product="C")


def test_each_product_keeps_its_own_spelling_of_a_version(tmp_path):
    names = [("A", "trunk"), ("A", "Trunk"), ("A", "Trunk"), ("B", "trunk")]
    rows = [[i, "2023-01-05", *name] for i, name in enumerate(names)]
    path = saved(tmp_path, as_csv([["id", "opened", "product", "version"], *rows]))
    assert column_of(path, "version") == ["Trunk", "Trunk", "Trunk", "trunk"]


def test_bad_rows_stop_the_import_or_are_listed_when_skipped(tmp_path, caplog):
    path = saved(
        tmp_path,
        "Our bugs\n\nid,opened,os\n1,2023-01-05,a\n\n2,soon,a\n,2023-01-05,a\n4,2023-01-05,a,b\n"
        "1.23457E+06,2023-01-05,a\n6,2023-01-05,#REF!\n7,2020-01-01,a\n7,2023-01-05,a\n",
    )
    with pytest.raises(FaultcastError, match=r"6 bad rows.*--skip-bad-rows") as refusal:
        bugs_in(path)
    assert column_of(path, "bug_id", skip_bad_rows=True) == ["1", "7"]
    for said in (str(refusal.value), caplog.text):
        assert [n for n in range(1, 13) if f"row {n}:" in said] == [6, 7, 8, 9, 10, 11]


def test_many_bad_rows_are_given_as_ranges(tmp_path):
    rows = [[i, "2023-01-05" if i == 20 else "never"] for i in range(2, 31)]
    with pytest.raises(FaultcastError, match=r"and rows 12-19, 21-30$"):
        bugs_in(saved(tmp_path, as_csv([["id", "opened"], *rows])))


def test_of_two_rows_for_a_bug_the_later_changed_is_kept(tmp_path):
    text = "id,opened,changed,os\n1,2023-01-05,2023-03-01,new\n1,2023-01-05,2023-02-01,old"
    assert column_of(saved(tmp_path, text), "os") == ["new"]
