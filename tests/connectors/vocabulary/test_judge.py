"""Which bugs are faults, by their words and by the rules of `[faults]`."""

import random
from collections import defaultdict

import pytest

from faultcast.connectors.vocabulary import meanings
from faultcast.connectors.vocabulary.judge import Words
from faultcast.connectors.vocabulary.lists import data, listed
from faultcast.connectors.vocabulary.versions import is_rolling
from tests.support.imports import judged

BUG = Words(bug_type="Bug")


def reasons(bugs, **rules):
    return [bug.not_fault_reason for bug in judged(bugs, **rules)]


def labelled(*labels, **words):
    return Words(labels=labels, **words)


@pytest.mark.parametrize("topic", ["types", "resolutions", "statuses", "severities"])
def test_no_word_has_two_meanings(topic):
    tables = defaultdict(set)
    for name, entries in data(topic).items():
        for word in listed(entries):
            tables[word].add(name)
    assert {word: names for word, names in tables.items() if len(names) > 1} == {}
    assert "" not in tables


@pytest.mark.parametrize(
    ("bug_type", "reason"),
    [
        ("Production Bug", None),
        ("Story Defect", None),
        ("线上缺陷", None),
        ("Bug Bash", "unknown type: Bug Bash"),
        ("Debugging", "unknown type: Debugging"),
        ("not-a-bug", "type: not-a-bug"),
        ("Design Task", "type: Design Task"),
        ("Gizmo", "unknown type: Gizmo"),
        (None, "not marked as a fault"),
    ],
)
def test_where_bugs_have_types_only_a_faults_type_counts(bug_type, reason):
    assert reasons([BUG, Words(bug_type=bug_type)]) == [None, reason]


@pytest.mark.parametrize(
    ("label", "kind"),
    [
        *((label, "defect") for label in ("kind/bug", "C-bug", "type::bug", ":bug: bug", "🐛 Bug")),
        *((label, "enhancement") for label in ("Type: Feature", "feature-request", "✨ idea")),
        *((label, "task") for label in ("question", "kind/documentation")),
        *((label, None) for label in ("feature-login", "area/docs", "debug", "bug-bounty", "test")),
    ],
)
def test_a_label_means_something_only_as_a_whole(label, kind):
    assert judged([labelled(label)])[0].bug_type == kind


def test_a_type_outweighs_a_label_and_gitlabs_issue_is_no_type():
    bugs = [
        labelled("documentation", bug_type="Bug"),
        labelled("bug", bug_type="Task"),
        labelled("bug", bug_type="ISSUE", severity="UNKNOWN"),
    ]
    assert reasons(bugs) == [None, "type: Task", None]


@pytest.mark.parametrize(
    ("bug_labels", "rules", "counts"),
    [
        (19, {}, True),
        (20, {}, False),
        (19, {"count_unmarked": False}, False),
        (20, {"count_unmarked": True}, True),
    ],
)
def test_unlabelled_issues_count_until_one_in_five_is_labelled_a_bug(bug_labels, rules, counts):
    bugs = [labelled("bug")] * bug_labels + [Words()] * (100 - bug_labels)
    assert judged(bugs, **rules)[-1].is_fault_type == counts


def test_tags_on_a_tracker_without_types_say_nothing_against_untagged_bugs():
    bugs = [labelled("apport-bug", severity="High"), labelled("crash"), Words(severity="Low")]
    assert reasons(bugs) == [None, None, None]


def test_fedoras_requests_and_notices_are_no_faults_and_rawhide_is_a_fix():
    bugs = [
        labelled("FutureFeature", bug_type="Bug"),
        Words(severity="unspecified", reporter="upstream-release-monitoring@example.org"),
        Words(bug_type="---", severity="high", status="CLOSED", resolution="RAWHIDE"),
    ]
    assert [reason is None for reason in reasons(bugs, fixed_only=True)] == [False, False, True]


@pytest.mark.parametrize(
    ("words", "rules", "reason"),
    [
        (Words(bug_type="Gizmo"), {"fault_types": ["giz*"]}, None),
        (Words(bug_type="Task"), {"fault_types": ["Task"]}, None),
        (Words(bug_type="Gizmo"), {"synonyms": {"gizmo": "bug"}}, None),
        (labelled("oops", bug_type="Task"), {"fault_labels": ["Oops"]}, None),
        (BUG, {"excluded_types": ["bug"]}, "type: Bug"),
        (labelled("ci-x", bug_type="Bug"), {"excluded_labels": ["ci-*"]}, "label: ci-x"),
        (labelled("ci-x", bug_type="Bug"), {"excluded_labels": ["c.-x"]}, None),
        (BUG._replace(resolution="Moot"), {"synonyms": {"Moot": "invalid"}}, "resolution: Moot"),
        (BUG._replace(status="Moot"), {"excluded_resolutions": ["moot"]}, "status: Moot"),
        (
            BUG._replace(resolution="Won't Do"),
            {"excluded_resolutions": ["WONTFIX"]},
            "resolution: Won't Do",
        ),
    ],
)
def test_the_configuration_extends_the_vocabulary(words, rules, reason):
    assert reasons([words], **rules) == [reason]


@pytest.mark.parametrize(
    ("words", "is_open", "resolution", "is_fixed"),
    [
        ({"status": "Reopened", "resolution": "Fixed"}, True, None, False),
        ({"status": "Active", "resolution": "Build Failure"}, True, None, False),
        ({"status": "Incomplete"}, True, None, False),
        ({"status": "Incomplete", "has_resolved_time": True}, False, "INCOMPLETE", False),
        ({"status": "New", "resolution": "DUPLICATE"}, False, "DUPLICATE", False),
        ({"status": "Cancelled", "resolution": "Done"}, False, "INVALID", False),
        ({"status": "Closed", "resolution": "Done"}, False, "FIXED", True),
        ({"status": "closed"}, False, None, True),
        ({"status": "closed", "labels": ("wontfix",)}, False, "WONTFIX", False),
        ({"resolution": "completed", "labels": ("duplicate",)}, False, "DUPLICATE", False),
        ({"resolution": "Fixed", "labels": ("duplicate",)}, False, "FIXED", True),
        ({"resolution": "Odd one"}, False, "ODD_ONE", False),
        ({}, None, None, False),
    ],
)
def test_how_a_bug_ended(words, is_open, resolution, is_fixed):
    [bug] = judged([Words(**words)])
    assert (bug.is_open, bug.resolution, bug.is_fixed) == (is_open, resolution, is_fixed)


@pytest.mark.parametrize(
    ("bugs", "severe"),
    [
        ([Words(severity="major")], [True]),
        ([Words(severity="major", priority="P1"), Words(severity="minor")], [True, False]),
        ([BUG._replace(priority="Major"), BUG._replace(priority="Blocker")], [False, True]),
        ([BUG._replace(priority="Major"), BUG._replace(priority="Normal")], [True, False]),
        ([Words(bug_type="defect", severity="Major")], [False]),
        (
            [Words(severity="normal", priority="P1"), Words(severity="--", priority="P1")],
            [False, True],
        ),
        ([Words(severity="non-critical"), Words(severity="Sev 2 - High")], [False, True]),
        ([labelled("severity::1"), labelled("severity::3")], [True, False]),
        ([labelled("priority: high"), labelled("effort: high")], [True, False]),
    ],
)
def test_what_is_severe_depends_on_the_scale(bugs, severe):
    assert [bug.is_severe for bug in judged(bugs)] == severe


def test_a_configured_list_of_severe_words_is_taken_as_it_stands():
    bugs = [BUG._replace(priority=word) for word in ("Major", "Highest")]
    assert [bug.is_severe for bug in judged(bugs, severe=["major"])] == [True, False]


def test_any_mix_of_words_gives_a_judgement_that_agrees_with_itself():
    rng = random.Random(1)
    words = {topic: ["?", *meanings.meanings(topic)] for topic in ("types", "statuses")}
    endings = ["?", *meanings.meanings("resolutions")]
    bugs = [
        Words(
            bug_type=rng.choice([None, rng.choice(words["types"])]),
            status=rng.choice([None, rng.choice(words["statuses"]), rng.choice(endings)]),
            resolution=rng.choice([None, rng.choice(endings)]),
            labels=tuple(rng.sample(["bug", "docs", "invalid", "wontfix", "x"], rng.randint(0, 2))),
            has_resolved_time=rng.random() < 0.5,
        )
        for _ in range(1_000)
    ]
    later = judged([words._replace(status="Closed", resolution="Duplicate") for words in bugs])
    for bug, as_duplicate in zip(judged(bugs), later, strict=True):
        assert bug.is_fault_type or bug.not_fault_reason
        assert not (bug.is_open and (bug.is_fixed or bug.resolution))
        assert as_duplicate.not_fault_reason
        assert as_duplicate.is_fault_type == bug.is_fault_type


def test_rolling_versions_are_told_from_releases():
    rolling = ["DEVELOPMENT", "develop", "dev", "latest", "git (not yet released)", "3.x (master)"]
    releases = ["1.0", "2.0-dev", "Headline 1", "devon", "nightly 2021"]
    assert [name for name in rolling + releases if is_rolling(name)] == rolling


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        (labelled("RFC", severity="normal"), None),
        (labelled("spam", severity="normal"), None),
        (labelled("RFC"), "label: RFC"),
        (labelled("type: rfc", severity="normal"), "label: type: rfc"),
        (labelled("RFE", severity="normal"), "label: RFE"),
    ],
)
def test_a_label_with_two_meanings_rules_nothing_out_against_a_severity(words, reason):
    assert reasons([words]) == [reason]


@pytest.mark.parametrize(
    "label", ["needs more info", "status: waiting-for-response", "needs-repro"]
)
def test_an_issue_that_was_given_up_for_want_of_information_is_no_fault(label):
    bugs = [
        labelled("bug", label, status="closed", resolution="not_planned"),
        labelled("bug", label, status="closed", resolution="completed"),
        labelled("bug", label, status="open"),
    ]
    assert reasons(bugs) == [f"label: {label}", None, None]
