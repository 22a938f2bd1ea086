"""The history that a pull brings: the same from every tracker, little by little, and honestly."""

import json
import random
from datetime import date, timedelta

import pytest

from faultcast.config import Config
from faultcast.connectors.files.bugs.options import ExportOptions
from faultcast.connectors.github import events
from faultcast.demo.bugs import Change, resolving
from faultcast.demo.bugzilla.server import StandInBugzilla
from faultcast.demo.launchpad.server import StandInLaunchpad
from faultcast.demo.server import Reply
from faultcast.tasks.import_export import import_export
from faultcast.tasks.ingest import ingest_source
from faultcast.tasks.load import pull
from faultcast.tasks.series.build import build_series
from faultcast.tasks.series.changes import build_changes
from tests.stand_ins.github.server import StandInGitHub
from tests.stand_ins.jira.server import StandInJiraCloud, StandInJiraDataCenter
from tests.support.trackers import NOW, START, bug, quick_warehouse, rows, source_for

PRODUCTS = {
    StandInBugzilla: "widget",
    StandInJiraCloud: "WID",
    StandInJiraDataCenter: "WID",
    StandInGitHub: "acme/widget",
}
CHANGES = (
    "select bug_id::int, changed_at, field, removed, added from bug_changes order by 1, 2, sequence"
)
COVERAGE = "select whole_from, basis, reason from change_coverage"
REFUSAL = Reply.json({"message": "Not for you"}, 403)


@pytest.fixture
def warehouse(tmp_path, monkeypatch):
    return quick_warehouse(tmp_path, monkeypatch)


def lived(product, count=24, seed=1):
    """Bugs that were planned, postponed, closed and reopened. Many share a second."""
    rng, made = random.Random(seed), []
    for number in range(1, count + 1):
        when, milestone, resolution, history = START + timedelta(days=9), "---", "", []
        for _ in range(rng.randrange(6)):
            when += timedelta(days=rng.randrange(1, 4))
            if rng.random() < 0.7:
                target = rng.choice(
                    [t for t in ("---", "1.0", "1.10", "Sprint 4") if t != milestone]
                )
                history.append(Change(when, "target_milestone", milestone, target))
                milestone = target
            if rng.random() < 0.4 and resolution:
                history.append(Change(when, "status", "RESOLVED", "CONFIRMED"))
                history.append(Change(when, "resolution", resolution, ""))
                resolution = ""
            elif rng.random() < 0.4 and not resolution:
                history += resolving(when, resolution := "FIXED")
        state = {"milestone": milestone, "resolution": resolution, "changed_at": when}
        made.append(bug(number, product, history=tuple(history), **state))
    return made


def in_bugzillas_words(bugs):
    def word(value):
        return None if value in ("", "---") else value

    return [
        (each.id, c.when, c.field.removesuffix("_milestone"), word(c.removed), word(c.added))
        for each in bugs
        for c in each.history
    ]


def in_words_of(tracker, bugs):
    """Targets, times and order are the same everywhere. Only these words differ."""
    changes = in_bugzillas_words(bugs)
    words = {}
    if tracker in (StandInJiraCloud, StandInJiraDataCenter):
        words = {"CONFIRMED": "Open", "RESOLVED": "Resolved", "FIXED": "Fixed"}
    elif tracker is StandInGitHub:  # which does not say what resolution a reopening removed
        words = {"CONFIRMED": "open", "RESOLVED": "closed", "FIXED": "completed"}
        changes = [(*c[:3], None if c[3] == "FIXED" else c[3], c[4]) for c in changes]
    return [(*c[:3], words.get(c[3], c[3]), words.get(c[4], c[4])) for c in changes]


def serving(tracker, bugs, **options):
    server = tracker(bugs, now=NOW, **options)
    server.is_rate_limited = False
    return server


def night(warehouse, server, is_whole=True, **settings):
    """Pulls, and builds the series, or only `bug_changes`, which is quicker."""
    source = source_for(server, **settings)
    server.requests.clear()
    ingest_source(warehouse, "s", source)
    with warehouse.transaction() as tx:
        if is_whole:
            build_series(tx, Config(sources={"s": source}))
        else:
            build_changes(tx)


def is_for_history(request):
    is_by_route = request.path.endswith(("/history", "/bulkfetch", "/issues/events"))
    return is_by_route or "expand" in request.query


def postpone(server, bug_id, target):
    server.now += timedelta(days=1)
    held = server.bugs[bug_id]
    move = Change(server.now, "target_milestone", held.milestone, target)
    server.edit(bug_id, milestone=target, history=(*held.history, move))


@pytest.mark.parametrize("tracker", PRODUCTS)
def test_every_tracker_gives_the_same_history_and_a_night_adds_to_it(warehouse, tracker):
    with serving(tracker, lived(PRODUCTS[tracker]), cap=3) as server:
        night(warehouse, server, page_size=3)
        assert rows(warehouse, CHANGES) == in_words_of(tracker, server.bugs.values())
        assert rows(warehouse, COVERAGE) == [(START + timedelta(hours=1), "tracker", None)]
        [(title, url)] = rows(warehouse, "select title, url from bugs where bug_id = '7'")
        assert title == "Report 7"
        assert url.removeprefix(server.url) in (
            "/show_bug.cgi?id=7",
            "/browse/WID-7",
            "/acme/widget/issues/7",
        )
        files = warehouse.manifest().tables["bug_changes"].files

        postpone(server, 7, "2.0")
        night(warehouse, server, is_whole=False)
        assert sum(map(is_for_history, server.requests)) == 1
        assert rows(warehouse, CHANGES) == in_words_of(tracker, server.bugs.values())
        assert warehouse.manifest().tables["bug_changes"].files[:-1] == files

        server.now += timedelta(days=1)
        server.requests.clear()
        ingest_source(warehouse, "s", source_for(server))
        assert not any(map(is_for_history, server.requests))


def test_a_file_gives_that_history_too(warehouse, tmp_path):
    bugs = lived("widget")
    (tmp_path / "b.csv").write_text(
        "id,created\n" + "".join(f"{b.id},{b.opened_at}\n" for b in bugs)
    )
    lines = [f"{b.id},{c.when},{c.field},{c.removed},{c.added}\n" for b in bugs for c in b.history]
    changes = tmp_path / "c.csv"
    changes.write_text("id,when,field,removed,added\n" + "".join(lines))
    import_export(warehouse, Config(), tmp_path / "b.csv", "s", ExportOptions(), changes=changes)
    assert rows(warehouse, CHANGES) == in_bugzillas_words(bugs)


@pytest.mark.parametrize("tracker", [StandInJiraCloud, StandInGitHub])
def test_a_refused_history_is_said_and_the_states_stand_in_until_it_comes(
    warehouse, tracker, caplog
):
    with serving(tracker, lived(PRODUCTS[tracker], 8)) as server:
        server.intercept = lambda request: REFUSAL if is_for_history(request) else None
        night(warehouse, server, is_whole=False)
        postpone(server, 7, "2.0")
        night(warehouse, server)
        assert rows(warehouse, "select count(*) from bugs") == [(8,)]
        assert rows(warehouse, "select bug_id, added, basis from bug_changes") == [
            ("7", "2.0", "states")
        ]
        [(_, basis, reason)] = rows(warehouse, COVERAGE)
        assert basis == "states"
        assert "Not for you" in reason
        assert "Not for you" in caplog.text

        server.intercept = lambda request: None
        night(warehouse, server)
        assert rows(warehouse, CHANGES) == in_words_of(tracker, server.bugs.values())
        assert rows(warehouse, COVERAGE)[0][1:] == ("tracker", None)


class Killed(BaseException):
    pass


@pytest.mark.parametrize("tracker", [StandInJiraDataCenter, StandInGitHub])
def test_a_history_resumes_after_a_kill(warehouse, tracker, monkeypatch):
    def save_until_killed(self):
        if saves and sum(map(is_for_history, server.requests)) and self._change_spans:
            saves.pop()
        if not saves:
            raise Killed
        save(self)

    save, saves = pull.Pull.save, [1, 2, 3, 4]
    monkeypatch.setattr("faultcast.connectors.jira.changelogs.DATA_CENTER_ISSUES_AT_ONCE", 4)
    with serving(tracker, lived(PRODUCTS[tracker])) as server:
        page_size = 10 if tracker is StandInGitHub else 100
        with monkeypatch.context() as patch, pytest.raises(Killed):
            patch.setattr(pull, "SAVE_EVERY_SECONDS", -1)
            patch.setattr(pull.Pull, "save", save_until_killed)
            ingest_source(warehouse, "s", source_for(server, page_size=page_size))
        [(whole_from, reason)] = rows(warehouse, "select whole_from, reason from change_spans")
        assert START + timedelta(days=9) < whole_from < NOW
        assert "interrupted" in reason

        postpone(server, 7, "2.0")  # which pushes GitHub's events down its pages
        night(warehouse, server, page_size=page_size)
        asked = list(filter(is_for_history, server.requests))
    assert rows(warehouse, CHANGES) == in_words_of(tracker, server.bugs.values())
    assert rows(warehouse, COVERAGE)[0][1:] == ("tracker", None)
    assert "page" in asked[0].query if tracker is StandInGitHub else len(asked) <= 4


def test_githubs_last_event_is_not_taken_for_the_first(warehouse, monkeypatch):
    monkeypatch.setattr(events, "MOST_EVENTS", 20)
    with serving(StandInGitHub, lived("acme/widget")) as server:
        server.most_events, server.pull_requests = 20, {3}
        night(warehouse, server, page_size=5)
    [(whole_from, _, reason)] = rows(warehouse, COVERAGE)
    assert reason == f"The tracker lists no changes before {whole_from:%Y-%m-%d}."
    expected = in_words_of(StandInGitHub, server.bugs.values())
    since = [change for change in expected if change[1] > whole_from and change[0] != 3]
    assert 0 < len(since) < len(expected) / 2
    assert rows(warehouse, CHANGES) == since


def test_a_bug_closed_long_ago_is_not_asked_for(warehouse):
    old = {"opened_at": START - timedelta(days=2000)}
    served = [bug(1, "WID", resolution="FIXED", **old), bug(2, "WID", **old), bug(3, "WID")]
    with serving(StandInJiraCloud, served) as server:
        night(warehouse, server)
    [asked] = filter(is_for_history, server.requests)
    assert json.loads(asked.body)["issueIdsOrKeys"] == ["3", "2"]
    assert rows(warehouse, COVERAGE)[0][0].date() == date(2020, 1, 3)


def test_a_moved_bug_takes_its_history_along(warehouse):
    with serving(StandInBugzilla, [*lived("widget", 8), bug(9, "gadget")]) as server:
        night(warehouse, server, is_whole=False, products=["widget", "gadget"])
        moved = next(each.id for each in server.bugs.values() if each.history)
        server.edit(moved, product="gadget")
        night(warehouse, server, is_whole=False, products=["widget", "gadget"])
    assert rows(warehouse, CHANGES) == in_bugzillas_words(server.bugs.values())
    homes = rows(warehouse, f"select distinct product from bug_changes where bug_id = '{moved}'")
    assert homes == [("gadget",)]


def test_launchpad_has_the_states_seen_and_a_new_title_is_no_change(warehouse):
    due = {"widget": {"2.0": date(2025, 9, 1)}}
    with StandInLaunchpad([bug(1, milestone="1.0"), bug(2)], now=NOW, due_dates=due) as server:
        night(warehouse, server, is_whole=False, titles=False)
        assert rows(warehouse, "select count(title) from raw_bugs") == [(0,)]
        postpone(server, 1, "2.0")
        night(warehouse, server)
    assert [(c[0], *c[2:]) for c in rows(warehouse, CHANGES)] == [(1, "target", "1.0", "2.0")]
    assert rows(warehouse, COVERAGE)[0][:2] == (
        *rows(warehouse, "select min(loaded_at) from raw_bugs")[0],
        "states",
    )
    assert rows(warehouse, "select title from bugs order by 1") == [("Report 1",), ("Report 2",)]
    assert rows(warehouse, "select target, due_on from due_dates") == [*due["widget"].items()]


@pytest.mark.parametrize("tracker", [StandInJiraCloud, StandInJiraDataCenter])
def test_jira_gives_the_last_sprint_and_the_days_of_unreleased_versions(warehouse, tracker):
    carried = Change(START + timedelta(days=1), "Sprint", "Sprint 1", "Sprint 1, Sprint 2")
    served = [bug(1, "WID", milestone="2.0", history=(carried,)), bug(2, "WID", resolution="FIXED")]
    releases = {"WID": {"1.0": date(2024, 1, 1), "2.0": date(2025, 9, 1)}}
    with serving(tracker, served, releases=releases) as server:
        server.sprints = {1: ["Sprint 1", "Sprint 2"], 2: ["Sprint 1"]}
        night(warehouse, server)
    planned = rows(warehouse, "select fix_versions from bugs order by bug_id")
    assert planned == [(["2.0", "Sprint 2"],), (None,)]
    assert rows(warehouse, CHANGES)[0][2:] == ("target", "Sprint 1", "Sprint 2")
    assert rows(warehouse, "select target, due_on from due_dates") == [("2.0", date(2025, 9, 1))]


def test_githubs_due_dates_stay_when_they_are_refused(warehouse):
    with serving(StandInGitHub, [bug(1, "acme/widget", milestone="v2")]) as server:
        server.due_dates = {"acme/widget": {"v2": date(2025, 9, 1)}}
        night(warehouse, server)
        server.intercept = lambda request: REFUSAL if "milestones" in request.path else None
        night(warehouse, server)
    assert rows(warehouse, "select target, due_on from due_dates") == [("v2", date(2025, 9, 1))]
