import pytest

from tests.support.shortcuts import analysed_without_papers
from tests.support.warehouses import filled, record, week, weekly


@pytest.fixture(scope="module")
def analysed(tmp_path_factory):
    records = [
        *weekly([5] * 5, first=-40, version="0.9"),
        *weekly([9] * 10 + [1] + [0] * 9, version="1.0"),
        *weekly([10] * 10, first=10, version="2.0"),
        *weekly([3] * 20, version="2.0", product="Gadget"),
        *weekly([1] + [0] * 19 + [30], version="0.1", product="Gadget"),
        record(week(20), version="3.0"),
    ]
    warehouse = filled(tmp_path_factory.mktemp("check"), records, week(20, days=6.5))
    return analysed_without_papers(warehouse)


@pytest.fixture
def check(faultcast, analysed):
    def run(release, *words):
        return faultcast("check", "--warehouse", analysed.path, "--release", release, *words)

    return run


@pytest.mark.parametrize(("limit", "code"), [(0, 2), (9, 2), (100, 0)])
def test_the_exit_code_follows_the_limit(check, limit, code):
    done = check("2.0", "--product", "Widget", "--max-faults-per-week", limit)
    assert done.code == code
    assert "last four weeks: 10;" in done.out
    assert ("Widget 2.0 fails" in done.out) == bool(code)


def test_the_limit_comes_from_the_configuration_by_default(check, tmp_path):
    assert check("2.0", "--product", "Widget").code == 2
    (tmp_path / "faultcast.toml").write_text("[forecast]\nmax_faults_per_week = 100\n")
    assert check("2.0", "--product", "Widget").code == 0


@pytest.mark.parametrize(("release", "note"), [("1.0", "moved to 2.0"), ("0.9", "users left")])
def test_a_release_whose_users_left_passes_with_a_note(check, release, note):
    done = check(release)
    assert done.code == 0
    assert note in done.out


def test_a_flood_in_the_week_under_way_does_not_pass(check):
    done = check("0.1", "--max-faults-per-week", 5)
    assert done.code == 2
    assert "already has 30" in done.out


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        (["9.9"], "from releases"),
        (["1.0", "--source", "other"], "from releases"),
        (["2.0"], "--product"),
        (["3.0"], "cannot be judged"),
        (["1.0", "--max-faults-per-week=-1"], "0 or more"),
        (["1.0", "--max-faults-per-week=nan"], "0 or more"),
    ],
)
def test_what_cannot_be_judged_is_an_error(check, words, remedy):
    done = check(*words)
    assert (done.code, done.out) == (1, "")
    assert remedy in done.err


def test_a_forecast_from_before_the_latest_weeks_is_not_trusted(faultcast, tmp_path):
    warehouse = filled(tmp_path / "warehouse", weekly([1] * 10), week(10))
    analysed_without_papers(warehouse)
    filled(warehouse.path, weekly([50], first=10), week(11))
    done = faultcast("check", "--release", "1.0", "--max-faults-per-week", 5)
    assert done.code == 1
    assert "faultcast analyze" in done.err


@pytest.fixture(scope="module")
def with_backlog(tmp_path_factory):
    """Open: 2 faults of 1.0.0, one of them severe; 3 of 1.0.1; and 4 of 2.0.0."""
    done = {"resolution": "FIXED", "resolved_at": week(9)}
    records = [
        *weekly([2] * 8, version="1.0.0", **done),
        record(week(3), version="1.0.0", severity="minor"),
        record(week(3), version="1.0.0", severity="critical"),
        record(week(3), version="1.0.0", severity="enhancement"),
        *weekly([1] * 3, first=7, version="1.0.1", severity="minor"),
        *weekly([4], first=9, version="2.0.0", affects_versions=("2.0.0", "1.0.1")),
    ]
    warehouse = filled(tmp_path_factory.mktemp("open"), records, week(10))
    return analysed_without_papers(warehouse)


@pytest.mark.parametrize(
    ("subject", "option", "count"),
    [
        (["--release", "1.0.0"], "--max-open", 2),
        (["--line", "1.0"], "--max-open", 5),
        (["--release", "1.0"], "--max-open", 5),
        (["--product", "Widget"], "--max-open", 9),
        ([], "--max-open", 9),
        (["--line", "1.0"], "--max-open-severe", 1),
    ],
)
def test_what_is_open_is_held_to_its_limit(faultcast, with_backlog, subject, option, count):
    words = ("check", "--warehouse", with_backlog.path, *subject, option)
    assert faultcast(*words, count).code == 0
    over = faultcast(*words, count - 1)
    assert over.code == 2
    assert f"faults: {count};" in over.out


def test_open_faults_that_name_it_second_are_mentioned(faultcast, with_backlog):
    def said(*subject):
        return faultcast("check", "--warehouse", with_backlog.path, *subject, "--max-open", 9).out

    assert "Not counted: 4 " in said("--release", "1.0.1")
    assert "Not counted: 4 " in said("--line", "1.0")
    assert "Not counted" not in said("--release", "1.0.0") + said("--line", "2.0")


def test_every_limit_that_is_given_must_hold(faultcast, with_backlog):
    def check(rate, most_open):
        limits = ("--max-faults-per-week", rate, "--max-open", most_open)
        return faultcast("check", "--warehouse", with_backlog.path, "--line", "1.0", *limits)

    assert [check(*limits).code for limits in [(99, 5), (99, 4), (1, 5)]] == [0, 2, 2]
    assert "last four weeks: 1.75;" in check(99, 5).out


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        (["--release", "1.0.0", "--line", "1.0"], "not both"),
        (["--line", "1.0.0", "--max-open", 1], "from lines"),
        (["--max-open=-1"], "0 or more"),
    ],
)
def test_a_question_that_is_not_clear_is_an_error(faultcast, with_backlog, words, remedy):
    done = faultcast("check", "--warehouse", with_backlog.path, *words)
    assert (done.code, done.out) == (1, "")
    assert remedy in done.err


def test_a_corrected_week_that_is_not_analysed_yet_does_not_pass(faultcast, tmp_path):
    warehouse = filled(tmp_path / "warehouse", weekly([3] * 6 + [0] * 4), week(10))
    analysed_without_papers(warehouse)
    words = ("check", "--release", "1.0", "--max-faults-per-week", 5)
    assert faultcast(*words).code == 0
    filled(warehouse.path, weekly([10] * 4, first=6), week(10))
    done = faultcast(*words)
    assert (done.code, done.out) == (1, "")
    assert "stale" in done.err


def test_a_pass_on_data_with_a_gap_comes_with_the_warning(faultcast, tmp_path):
    records = weekly([10] * 20 + [0] * 30 + [10] * 20, severity="normal")
    analysed_without_papers(filled(tmp_path / "warehouse", records, week(70), basis="export"))
    done = faultcast("check", "--release", "1.0", "--max-faults-per-week", 99)
    assert done.code == 0
    assert "Warning:" in done.err
    assert "gap" in done.err or "no bug" in done.err
