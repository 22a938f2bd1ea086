"""What the warehouse makes of real exports, and what an import says of it."""

import csv
import re

from faultcast.config import Config
from faultcast.tasks.running.context import StepContext
from faultcast.tasks.series.unmatched import warn_of_unmatched_names
from tests.support.exports import saved
from tests.support.imports import imported
from tests.support.warehouses import column, filled, record, select, week

EXPORT = """Key,Type,Priority,Status,Resolution,Component,Reporter,Labels,Created
W-1,Bug,Blocker,Closed,Fixed,core,ann,,2021-03-14
W-2,Bug,Purple,Closed,Moot,docs,ann,,2021-03-15
W-3,Bug,Major,Closed,Duplicate,core,ann,,2021-03-16
W-4,Story,Major,Open,,core,ann,,2021-03-17
W-5,Gizmo\u202e,Major,Open,,core,ann,,2021-03-18
W-6,Bug,Major,Simmering,,core,ci-bot,flaky,2021-03-19
"""


def test_an_import_says_what_was_counted_left_out_and_unknown(faultcast, tmp_path):
    lines = faultcast("import", saved(tmp_path, EXPORT), "--source", "w").out.splitlines()
    assert [line.strip() for line in lines[1:-2]] == [
        "w now has 6 bugs, of which 3 are faults.",
        "Counted 3 by type or label: Bug (3) [excluded_types, excluded_labels]",
        "Took 1 of them as severe: Blocker (1) [severe]",
        "Cannot tell whether 1 of them is severe, for want of a known severity, priority or such "
        "label [severe, synonyms, unrated]",
        "Left out 1 by type: Story (1) [fault_types]",
        r"Left out 1 as their type is unknown: Gizmo\u202e (1) [fault_types]",
        "Left out 1 by resolution: Duplicate (1) [excluded_resolutions]",
        "Unknown resolutions, which rule nothing out: Moot (1) [synonyms]",
        "Unknown statuses, taken as open unless there is a resolved time: Simmering (1) [synonyms]",
        "Unknown severities, taken as neither severe nor mild: Purple (1) [synonyms]",
    ]


def test_an_import_admits_that_unlabelled_issues_may_be_no_faults(faultcast, tmp_path):
    path = saved(tmp_path, "number,labels,created_at\n1,,2021-03-14\n2,question,2021-03-14")
    assert "may be too high [count_unmarked]" in faultcast("import", path, "--source", "w").out


def test_rules_by_type_label_component_and_reporter_need_no_new_import(tmp_path):
    warehouse = imported(tmp_path, saved(tmp_path, EXPORT))
    faults = "select bug_id from bugs where is_fault order by all"
    for rules, expected in [
        ({"fault_types": ["Gizmo*"], "excluded_components": ["Docs"]}, ["W-1", "W-5", "W-6"]),
        ({"excluded_reporters": ["*-bot"]}, ["W-1", "W-2"]),
        ({"excluded_labels": ["flaky"], "synonyms": {"Moot": "invalid"}}, ["W-1"]),
    ]:
        filled(tmp_path / "warehouse", [], None, {"faults": rules})
        assert column(warehouse, faults) == expected


def test_a_rule_that_can_do_nothing_is_warned_of(tmp_path, caplog):
    rules = {"fault_types": ["Gizmo", "Gzimo"], "synonyms": {"a": "bug", "b": "bgu"}}
    warehouse = filled(tmp_path, [record(week(0), bug_type="Gizmo")], week(1))
    with warehouse.transaction() as tx:
        warn_of_unmatched_names(StepContext(tx, Config(faults=rules)))
    assert re.findall("No bug has the (.*), which", caplog.text) == ["type 'Gzimo'"]
    assert re.findall("as (.*), which is unknown", caplog.text) == ["'bgu'"]


def test_joined_versions_are_two_and_the_first_is_the_release(shared, tmp_path):
    warehouse = imported(tmp_path, shared / "inputs/jira-joined-versions.csv")
    assert select(warehouse, "select distinct release, component from bugs") == [("1.0", "core")]
    versions = "select bug_id, relation, version from bug_versions order by all"
    assert select(warehouse, versions) == [
        ("WID-1", "affects", "1.0"),
        ("WID-1", "affects", "1.1"),
        ("WID-2", "affects", "1.0"),
    ]


def test_a_moved_issue_stays_one_bug(shared, tmp_path):
    warehouse = imported(tmp_path, *(shared / f"inputs/jira-moved-{n}.csv" for n in (1, 2)))
    found = select(warehouse, "select bug_key, is_fault from bugs order by all")
    assert found == [("NEW-5", False), ("NEW-6", True)]


def test_development_versions_are_rolling(shared, tmp_path):
    warehouse = imported(tmp_path, shared / "inputs/dev-version.csv")
    assert column(warehouse, "select is_rolling from releases") == [True] * 5


def test_words_that_an_earlier_version_translated_are_still_judged(tmp_path):
    old = {"bug_type": "defect", "severity": "Major", "version": "1.0, 1.1", "milestone": "2.0"}
    records = [
        record(week(0), bug_id="1", resolution="FIXED", **old),
        record(week(0), bug_id="2", resolution="NOT_A_DEFECT", **old),
        record(week(0), bug_id="3", **old | {"bug_type": None}),
    ]
    warehouse = filled(tmp_path, records, week(1))
    found = select(warehouse, "select bug_id, release, is_severe from bugs where is_fault")
    assert found == [("1", "1.0", False)]
    fixes = "select bug_id, version from bug_versions where relation = 'fixed_in'"
    assert select(warehouse, fixes) == [("1", "2.0")]


def test_on_hive_only_blocker_and_critical_are_severe(hive):
    severe = "select distinct severity from bugs where is_severe order by all"
    assert column(hive, severe) == ["Blocker", "Critical"]
    assert column(hive, "select release from releases where release like '%,%'") == []


def test_bugs_of_a_faults_type_are_the_published_backlog(shared, tmp_path):
    folder = shared / "data/trackers/jquery"
    warehouse = imported(tmp_path, folder / "bugs.csv")
    bugs = select(
        warehouse, "select opened_at::text, resolved_at::text from bugs where is_fault_type"
    )
    with (folder / "backlog_cases.csv").open() as file:
        for case in csv.DictReader(file):
            day = case["as_of"]
            open_now = sum(opened < day <= (resolved or day) for opened, resolved in bugs)
            assert open_now == int(case["open_now"])
