import pytest

from faultcast.config import Config
from faultcast.tasks.analyze import analyze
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
    analyze(warehouse, Config())
    return warehouse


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
    assert ("not there yet" in done.out) == bool(code)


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
    analyze(warehouse, Config())
    filled(warehouse.path, weekly([50], first=10), week(11))
    done = faultcast("check", "--release", "1.0", "--max-faults-per-week", 5)
    assert done.code == 1
    assert "faultcast analyze" in done.err
