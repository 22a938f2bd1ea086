"""A bug is severe, mild, or of a severity that is not known."""

import pytest

from faultcast.connectors.vocabulary.judge import Words
from tests.support.exports import saved
from tests.support.imports import imported, judged
from tests.support.warehouses import column


def severe(bugs, **rules):
    return [bug.is_severe for bug in judged(bugs, **rules)]


def labelled(*labels):
    return [Words(labels=("bug", label) if label else ("bug",)) for label in labels]


@pytest.mark.parametrize(
    "word", [None, "--", "Undecided", "Unspecified", "None", "No priority", "Purple", "1"]
)
def test_a_missing_placeholder_or_strange_rating_is_unknown(word):
    bugs = [
        Words(priority="High"),
        Words(priority="Low"),
        Words(priority=word),
        Words(severity=word),
    ]
    assert severe(bugs) == [True, False, None, None]


def test_a_mild_priority_does_not_clear_a_severity_that_is_not_understood():
    assert severe([Words(severity="Purple", priority="Low")]) == [None]


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        (["", "ui"], [None, None]),
        (["critical", ""], [True, False]),
        (["critical bug", "effort: low", "medium", "E-medium"], [True, False, False, False]),
        (["Pri1", "Pri3", ""], [True, False, None]),
        (["priority: high", "low priority", "minor", ""], [True, False, False, None]),
        (["severity/critical", "priority/soon", ""], [True, None, None]),
        (["P0", "priority: undecided", ""], [True, None, False]),
        (["severity: major", "severity: normal"], [True, False]),
    ],
)
def test_an_unlabelled_bug_is_mild_only_where_labels_just_flag_the_severe(labels, expected):
    assert severe(labelled(*labels)) == expected


def test_flags_say_nothing_of_other_bugs_where_a_field_rates_them():
    assert severe([*labelled("critical", ""), Words(priority="Low")]) == [True, None, False]


def test_under_the_users_list_any_other_rating_is_mild():
    bugs = [Words(priority=word) for word in ("Red", "Purple", "Blocker", "Undecided", None)]
    assert severe(bugs, severe=["red"]) == [True, False, False, None, None]
    assert severe(bugs, severe=["red", "undecided"]) == [True, False, False, True, None]
    assert severe(labelled("ouch", ""), severe=["ouch"]) == [True, False]
    assert severe(labelled("", ""), severe=["ouch"]) == [None, None]


def test_a_synonym_settles_a_placeholder_or_a_label():
    bugs = [Words(priority="Undecided"), *labelled("meh")]
    assert severe(bugs, synonyms={"Undecided": "minor", "meh": "normal"}) == [False, False]


def test_the_configuration_names_a_glossed_word_as_the_tracker_does():
    bugs = [Words(priority="1 = highest"), Words(priority="2 = medium")]
    assert severe(bugs, severe=["2"]) == [False, True]
    assert severe(bugs, synonyms={"2": "high"}) == [True, True]


def test_the_warehouse_holds_the_unknown_as_null(tmp_path):
    rows = [f"{n},{label},2021-03-14" for n, label in enumerate(["P1", "P3", "ui"])]
    warehouse = imported(tmp_path, saved(tmp_path, "\n".join(["id,labels,created", *rows])))
    assert column(warehouse, "select is_severe from bugs order by bug_id") == [True, False, None]
