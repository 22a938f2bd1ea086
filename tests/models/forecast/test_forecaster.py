import numpy as np
import pytest
from scipy.stats import poisson

from faultcast.models.forecast.bands import LEVELS
from faultcast.models.forecast.baselines import (
    PAPERS_CURVES,
    baseline_forecasts,
    from_onset,
    smoothed_forecasts,
)
from faultcast.models.forecast.forecaster import HORIZONS, Forecaster
from faultcast.models.forecast.replay import actuals, replay
from tests.support.histories import FIRST, history_of, release_train


def outlook_of(history, week=None):
    forecaster = Forecaster(history)
    origin = int(history.known_until.max()) if week is None else FIRST + week
    return forecaster.outlook(forecaster.situations(origin))


def test_on_a_simulated_project_it_beats_the_baselines_and_its_intervals_hold():
    history = history_of(release_train(16, 30, 8))
    replayed = list(replay(Forecaster(history), (26,)))
    came = np.concatenate([actuals(history, t.release, o)[:, -1] for o, t in replayed])
    median, lower, upper = (
        np.concatenate([totals.band.columns()[name][:, 0] for _, totals in replayed])
        for name in ("median", "lower_80", "upper_80")
    )
    others = baseline_forecasts(
        [history.faults.until(release, o) for o, t in replayed for release in t.release]
    )

    def error(forecast):
        return np.abs(np.log1p(forecast) - np.log1p(came)).mean()

    assert error(median) < 0.6 * min(error(other.band.median[:, -1]) for other in others.values())
    assert 0.72 <= np.mean((lower <= came) & (came <= upper)) <= 0.88


@pytest.mark.parametrize("seed", range(12))
def test_any_counts_give_a_coherent_forecast(seed):
    rng = np.random.default_rng(seed)
    weeks = int(rng.integers(1, 150))
    names = ["trunk", "1", "1.5", "beta", "2"][seed % 2 :]
    rates = rng.lognormal(-1, 3, (len(names), 1)) * rng.gamma(0.3, 3, (len(names), weeks))
    counts = dict(zip(names, rng.poisson(rates) + (np.arange(weeks) == weeks - 1), strict=True))
    starts = dict(zip(names, rng.integers(0, weeks, 5), strict=False))
    windows = {"starts": starts, "has_windows": True} if seed % 3 == 0 else {}
    outlook = outlook_of(history_of(counts, **windows))
    for band in (outlook.totals.band, outlook.cumulative, outlook.weekly, outlook.rate):
        ordered = np.insert(band.bounds, 3, band.median, axis=-1)
        assert np.isfinite(ordered).all()
        assert (np.diff(ordered, prepend=0) >= 0).all()
    assert outlook.weekly.median.cumsum(axis=1) == pytest.approx(outlook.cumulative.median)
    at_horizons = outlook.cumulative[:, np.array(HORIZONS) - 1]
    assert at_horizons.bounds == pytest.approx(outlook.totals.band.bounds)
    assert outlook.rate.median[:, 0].tolist() == [c[-4:].sum() / 4 for c in counts.values()]


@pytest.mark.parametrize("weeks", [3, 30, 300])
def test_a_first_release_is_uncalibrated_with_wide_intervals_however_old(weeks):
    totals = outlook_of(history_of({"1.0": [10] * weeks})).totals
    half_year = totals.band[0, -1]
    assert not totals.is_calibrated.any()
    assert half_year.bound("lower_80") < 260 < half_year.bound("upper_80")
    assert half_year.bound("upper_80") > 10 * half_year.bound("lower_80")


@pytest.mark.parametrize("rate", [0.5, 5, 500])
def test_a_rolling_line_keeps_its_rate(rate):
    counts = np.random.default_rng(0).poisson(rate, 300)
    totals = outlook_of(history_of({"trunk": counts})).totals
    assert totals.is_calibrated.all()
    assert totals.band.median[0, -1] == pytest.approx(26 * rate, rel=0.3)


def test_a_successor_that_takes_the_reports_lowers_the_forecast():
    own = {"1.0": [8] * 30}
    alone = outlook_of(history_of(own)).totals.band.median[0, -1]
    overtaken = outlook_of(history_of(own | {"2.0": [0] * 27 + [20] * 3})).totals.band.median[0, -1]
    assert overtaken < alone / 2


def test_a_window_gets_the_products_faults_until_it_is_due_to_close():
    weeks = np.arange(20 * 12 + 10)
    counts = {f"w{n}": 10 * (weeks // 20 == n) for n in range(13)}
    starts = {name: 20 * n for n, name in enumerate(counts)}
    totals = outlook_of(history_of(counts, starts=starts, has_windows=True)).totals
    closed, current = totals.band[-2], totals.band[-1]
    assert current.median == pytest.approx([40, 100, 100], rel=0.1)
    assert not closed.bounds.any()


@pytest.mark.parametrize(
    ("successor_starts", "weeks_left"), [(27, 0), (30, 0), (30 + 3 / 7, 3 / 7)]
)
def test_a_window_closes_when_its_successor_starts_even_with_no_fault(successor_starts, weeks_left):
    counts = {
        "old": [7] * int(successor_starts) + [0] * (30 - int(successor_starts)),
        "new": [0] * 30,
    }
    starts = {"old": 0, "new": successor_starts}
    band = outlook_of(history_of(counts, starts=starts, has_windows=True)).totals.band
    assert band.median[0] == pytest.approx([7 * weeks_left] * 3, rel=0.1)


@pytest.mark.parametrize("name", ["1.0", "trunk"])
def test_a_faded_release_does_not_rebound_without_evidence(name):
    outlook = outlook_of(history_of({name: [10] * 20 + [0, 1, 0, 1, 0] * 6}))
    assert 0.1 < outlook.rate.median.max() < 0.6


def test_a_release_date_counts_only_once_it_has_passed():
    counts = release_train(6, 20, 6)
    earlier = {"1.0": 5, "1.1": 25, "1.2": 45}

    def forecast(shipped):
        return outlook_of(history_of(counts, shipped=shipped), 70).cumulative.bounds

    bounds = forecast(earlier)
    assert np.array_equal(bounds, forecast(earlier | {"1.3": 70, "1.4": 80}))
    assert not np.array_equal(bounds, forecast(earlier | {"1.3": 69}))


def test_there_are_never_more_severe_faults_than_faults():
    history = history_of(release_train(6, 20, 6))
    history.series["severe_faults"] = history.faults
    forecaster = Forecaster(history)
    now = forecaster.situations(FIRST + 90)
    faults, severe = (forecaster.totals(now, HORIZONS, name).band for name in history.series)
    assert (severe.median <= faults.median).all()
    assert (severe.bounds <= faults.bounds).all()
    assert severe.median.sum() > 0.8 * faults.median.sum()


def test_the_median_path_is_that_of_the_outlook():
    forecaster = Forecaster(history_of(release_train(6, 20, 6)))
    now = forecaster.situations(FIRST + 90)
    assert np.array_equal(forecaster.median_path(now), forecaster.outlook(now).cumulative.median)


def test_releases_pulled_without_their_siblings_teach_nothing():
    history = history_of(release_train(10, 20, 6), is_product_known=np.zeros(10, bool))
    totals = outlook_of(history).totals
    assert not totals.past_cases.any()
    assert not totals.is_calibrated.any()


def test_the_onset_skips_relabelled_old_bugs():
    weekly = np.array([1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 9, 12, 8.0])
    assert from_onset(weekly).tolist() == [9, 12, 8]


def test_the_baselines_follow_their_closed_forms():
    ages = np.arange(41)
    decay = np.diff(1e6 * (1 - np.exp(-ages / 20))).round()
    found = baseline_forecasts([decay, np.array([24.0, 10.0])])
    rest = 1e6 * (np.exp(-2) - np.exp(-(40 + np.array(HORIZONS)) / 20))
    assert found["best_curve"].band.median[0] == pytest.approx(rest, rel=1e-3)
    assert found["recent_rate"].band.median[1].tolist() == [17, 55.25, 110.5]
    assert found["weibull"].is_unfitted[:, 0].tolist() == [False, True]
    assert found["weibull"].band.median[1].tolist() == [68, 221, 442]


def test_the_baselines_intervals_are_poissons():
    weekly = [np.array([1.0] * 8 + [rate] * 8) for rate in np.geomspace(1e-3, 1e4, 60)]
    band = baseline_forecasts(weekly, PAPERS_CURVES)["recent_rate"].band
    assert np.array_equal(band.bounds, poisson.ppf(LEVELS, band.median[..., None]))


def test_the_smoothed_baselines_follow_their_closed_forms():
    history = history_of({"1.0": [6] * 104, "2.0": [0] * 96 + [6] * 8, "trunk": [50] * 104})
    found = smoothed_forecasts(history, np.array([0]), FIRST + 104)
    weeks = 0.95 * (1 - 0.95 ** np.array(HORIZONS)) / 0.05
    assert found["damped_smoothing"].median[0] == pytest.approx(6 * weeks)
    # 2.0 has had one half-life of the product's memory to show, and has half of the latest faults.
    assert found["product_share"].median[0] == pytest.approx((6 + 3) / 2 * weeks, rel=0.01)
