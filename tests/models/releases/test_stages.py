from collections import Counter
from datetime import date, timedelta

from faultcast.models.releases.grouping import Place
from faultcast.models.releases.release import Activity, Release, week_number
from faultcast.models.releases.stages import staged_lines
from faultcast.models.versions import parse_version

FIRST = date(2020, 1, 6)


def day(week):
    return FIRST + timedelta(weeks=week)


def release(name, on=None, reports=(), fixes=(), rate=5, **activity):
    """`reports` and `fixes` are the weeks that have `rate` of them each."""

    def weekly(weeks):
        return Counter({week_number(day(week)): rate for week in weeks})

    version = parse_version(name)
    released_on = None if on is None else day(on)
    seen = Activity(weekly(reports), weekly(fixes), **activity)
    return Release(name, Place(version.line, None, version), FIRST, released_on, 1, seen)


def judged(releases, now):
    lines = staged_lines(releases, day(now), day(now), by_number=True)
    stages = {r.name: each.line.stage_of(r) for each in lines for r in each.line.releases}
    return stages, {each.line.name: (each.stage, each.next_line, each.line.basis) for each in lines}


def test_a_hole_in_the_dates_has_shipped_and_a_line_that_they_skip_has_not():
    stages, lines = judged(
        [
            release("1.2.0", on=0),
            release("1.2.1"),
            release("1.2.2", on=9),
            release("1.2.3"),
            release("1.3.0", reports=range(5, 20)),
            release("2.0.0", on=20),
            release("2.1.0", on=40),
        ],
        now=30,
    )
    assert [name for name in stages if stages[name] == "superseded"] == ["1.2.0", "1.2.1"]
    assert [name for name in stages if stages[name] == "current"] == ["1.2.2", "2.0.0"]
    assert lines == {
        "1.2": ("older", "2.0", "dated"),
        "1.3": ("never_shipped", "2.0", "dated"),
        "2.0": ("current", None, "dated"),
        "2.1": ("upcoming", None, "dated"),
    }


def test_a_prerelease_replaces_no_final_release_and_makes_no_line_the_next():
    stages, lines = judged(
        [release("1.0.0", on=0), release("1.0.1-rc1", on=5), release("2.0.0-beta1", on=6)], now=9
    )
    assert stages == {"1.0.0": "current", "1.0.1-rc1": "upcoming", "2.0.0-beta1": "current"}
    assert lines == {"1.0": ("current", None, "dated"), "2.0": ("upcoming", None, "dated")}


def test_before_the_dates_start_and_after_they_stop_the_reports_decide():
    _, lines = judged(
        [
            release("1.0", reports=range(20)),
            release("1.1", on=20, reports=range(20, 40)),
            release("1.2", reports=range(40, 60)),
            release("1.3", reports=range(60, 80)),
        ],
        now=80,
    )
    assert lines == {
        "1.0": ("older", "1.1", "inferred"),
        "1.1": ("older", "1.2", "dated"),
        "1.2": ("older", "1.3", "inferred"),
        "1.3": ("current", None, "inferred"),
    }


def test_testers_reports_alone_do_not_overrule_the_dates():
    releases = [release("1.0", on=0, reports=range(60)), release("2.0", reports=range(50, 60))]
    assert judged(releases, now=60)[0] == {"1.0": "current", "2.0": "upcoming"}


def test_an_undated_patch_that_users_took_up_is_current():
    stages, lines = judged(
        [
            release("1.0.0", on=5, fixes=range(5), reports=range(5, 12)),
            release("1.0.1", fixes=range(6, 12), reports=range(12, 20)),
        ],
        now=20,
    )
    assert stages == {"1.0.0": "superseded", "1.0.1": "current"}
    assert lines["1.0"] == ("current", None, "inferred")


def test_without_dates_a_release_has_shipped_when_reports_follow_its_fixes():
    stages, lines = judged(
        [
            release("1.0.0", fixes=range(10), reports=range(10, 30), fixed_elsewhere=40),
            release("1.0.1", fixes=range(10, 16), reports=range(16, 30), fixed_elsewhere=20),
            release("1.0.2", fixes=range(16, 31)),
            release("2.0.0", fixes=range(10, 31), reports=range(10, 31), fixed_in_itself=60),
            release("3.0.0", reports=(2, 14, 27), rate=1),
        ],
        now=30,
    )
    assert list(stages.values()) == ["superseded", "current", "upcoming", "upcoming", "upcoming"]
    assert {basis for _, _, basis in lines.values()} == {"inferred"}


def test_on_a_quiet_tracker_single_reports_are_enough():
    releases = [release("1.0", reports=(0, 9), rate=1), release("1.1", reports=(20, 31), rate=1)]
    assert judged(releases, now=40)[0] == {"1.0": "current", "1.1": "current"}


def test_with_milestones_alone_a_release_has_shipped_when_fixes_move_on():
    releases = [release("1.0", fixes=range(10)), release("1.1", fixes=range(10, 21))]
    assert judged(releases, now=20)[0] == {"1.0": "current", "1.1": "upcoming"}


def test_milestones_on_a_scheme_of_their_own_make_no_line_the_next():
    releases = [
        release("7.0", reports=range(20)),
        release("15.1", fixes=range(5)),
        release("15.1.1", fixes=range(5, 9)),
    ]
    assert judged(releases, now=20)[1]["7.0"] == ("current", None, "inferred")


def test_a_nightly_build_replaces_no_release():
    nightlies = [release(f"5.3.1.{build}", reports=[build]) for build in range(1, 25)]
    stages, _ = judged([release("5.3.1", reports=range(30), rate=9), *nightlies], now=30)
    assert [name for name in stages if stages[name] != "upcoming"] == ["5.3.1"]
