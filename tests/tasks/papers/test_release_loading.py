from faultcast.config import Config
from faultcast.tasks.papers.inputs.loading import load_releases
from faultcast.tasks.papers.inputs.release import Predecessor
from tests.support.warehouses import filled, week, weekly


def loaded(warehouse):
    with warehouse.read() as con:
        return {release.release: release for release in load_releases(con, Config())}


def test_a_live_release_has_whole_weeks_and_a_finished_one_its_active_life(tmp_path):
    records = (
        weekly([5, 0, 2]) + weekly([6, 1, 0, 1], 37, version="2.0") + weekly([9], version=None)
    )
    releases = loaded(filled(tmp_path, records, week(40, days=2)))
    assert releases["1.0"].faults.tolist() == [5, 0, 2]
    assert releases["2.0"].faults.tolist() == [6, 1, 0]
    assert releases["2.0"].effort_obstacle.status == "no_resolved_times"
    assert releases["unspecified"].obstacle.status == "rolling"


def test_components_and_what_came_before(tmp_path):
    second = {"version": "2.0", "reporter": "user1"}
    records = [
        *weekly([5, 4, 3, 2], component="Core"),
        *weekly([1, 1], 2, component="Core", os="BSD", severity="critical", **second),
        *weekly([0, 4], 2, component="Web", os="Linux", assignee="user2", **second),
    ]
    release = loaded(filled(tmp_path, records, week(4)))["2.0"]
    assert release.predecessor == Predecessor("1.0", faults_at_handover=9, weeks_earlier=2)
    assert (release.earlier_releases, release.new_component_share) == (1, 0.5)
    components = release.components
    assert components.names == ("Web", "Core")
    assert components.faults.tolist() == [[0, 4], [1, 1]]
    assert components.severe_faults.tolist() == [[0, 0], [1, 1]]
    assert components.os_faults.tolist() == [[0, 4], [0, 0]]
    assert components.new_reporters.tolist() == [[0, 1], [1, 0]]
    assert components.new_repairers.tolist() == [[0, 1], [0, 0]]


def test_severities_are_the_commonest_the_other_severe_ones_and_the_rest(tmp_path):
    counts = {"major": [5, 4], "blocker": [1, 0], "critical": [1, 2], "minor": [0, 3], None: [1, 1]}
    records = [bug for word, weeks in counts.items() for bug in weekly(weeks, severity=word)]
    levels = loaded(filled(tmp_path, records, week(2)))["1.0"].severities
    assert dict(zip(levels.names, levels.faults.tolist(), strict=True)) == {
        "major": [5, 4],
        "(other severe)": [2, 2],
        "(other)": [1, 4],
    }


def test_neither_a_branch_nor_a_newer_line_is_a_predecessor(tmp_path):
    versions = ["1.0.0", "2.0.0", "llap", "1.0.1"]
    records = [bug for at, name in enumerate(versions) for bug in weekly([5, 4], at, version=name)]
    assert loaded(filled(tmp_path, records, week(6)))["1.0.1"].predecessor.release == "1.0.0"
