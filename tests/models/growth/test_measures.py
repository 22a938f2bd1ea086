import numpy as np
import pytest

from faultcast.models.growth.assessment import assess
from faultcast.models.growth.catalog import MODELS
from faultcast.models.growth.holdout import predictions
from faultcast.models.growth.series import Series
from faultcast.models.growth.trend import laplace_factors, shows_growth, trend_of
from tests.models.growth import textbook


@pytest.mark.parametrize("model", MODELS)
def test_each_measure_follows_from_the_curve_and_its_numerical_derivative(model):
    found = assess([textbook.simulated_counts(model, np.random.default_rng(0))], [model], "aic")[0]
    parameters, times = found.fits[model].parameters, np.array([2.5, 11, 60, 75])

    def curve(t):
        return textbook.CURVES[model](t, **parameters)

    rate, remaining = textbook.slope(curve, times), parameters.get("total", np.nan) - curve(times)
    expected = {
        "expected_faults": curve(times),
        "intensity": rate,
        "instantaneous_mtbf": 1 / rate,
        "cumulative_mtbf": times / curve(times),
        "remaining_faults": remaining,
        "detection_rate": rate / remaining,
        "reliability": np.exp(curve(times) - curve(times + 0.5)),
    }
    measures = found.bands[model].measures(times, 0.5)
    for name, values in expected.items():
        np.testing.assert_allclose(measures[name], values, rtol=1e-4, err_msg=name)


def test_an_astronomical_time_between_faults_is_not_given():
    found = assess([Series.weekly(np.array([40, 15, 5, 2, 1, 0]))], ["exponential"], "aic")[0]
    measures = found.bands["exponential"].measures(np.array([100.0, 1e4]), 1)
    assert np.isnan(measures["instantaneous_mtbf"]).all()
    assert measures["reliability"] == pytest.approx(1)


def test_a_prediction_sees_only_the_earlier_part():
    halving = 2.0 ** np.arange(9, -1, -1)
    surprise = np.concatenate([halving[:5], np.full(5, 300)])
    plain, surprised = predictions([Series.weekly(halving), Series.weekly(surprise)], "exponential")
    assert [each.share_of_time for each in plain] == pytest.approx(np.arange(0.2, 0.95, 0.1))
    assert (plain[0].status, plain[0].relative_error) == ("too_little_data", None)
    assert plain[3].predicted_faults == surprised[3].predicted_faults == pytest.approx(1023)
    assert surprised[3].relative_error == pytest.approx((1023 - 2492) / 2492)


def test_the_laplace_factor_of_counts_is_kanouns():
    counts = np.array([9.0, 7, 8, 4, 5, 2, 1])
    k, total = len(counts), counts.sum()
    expected = (np.arange(k) @ counts - (k - 1) / 2 * total) / np.sqrt((k**2 - 1) / 12 * total)
    factors = laplace_factors(Series.weekly(counts))
    assert factors[-1] == pytest.approx(expected)
    assert np.isnan(factors[0])
    assert [trend_of(each) for each in (expected, 0.3, -expected)] == ["falling", "level", "rising"]


def test_the_laplace_factor_of_failure_times_leaves_out_the_one_that_ends_them():
    times = np.array([1.0, 3, 4, 9, 20])
    series = Series(times, np.ones(5), exact=True)
    assert laplace_factors(series)[-1] == pytest.approx((17 / 4 - 10) / (20 / np.sqrt(12 * 4)))
    assert laplace_factors(series.until(30))[-1] == pytest.approx((7.4 - 15) / (30 / np.sqrt(60)))


def test_a_constant_rate_over_unequal_periods_gives_a_standard_normal_factor():
    rng, widths = np.random.default_rng(0), np.array([30.0, 1, 2, 14, 5, 1, 40, 7])
    series = [Series(widths.cumsum(), rng.poisson(widths) * 1.0) for _ in range(2000)]
    factors = [laplace_factors(each)[-1] for each in series]
    assert (np.mean(factors), np.std(factors)) == pytest.approx((0, 1), abs=0.06)


def test_a_constant_rate_passes_for_growth_about_one_time_in_ten():
    rng = np.random.default_rng(0)
    alarms = [shows_growth(Series.weekly(rng.poisson(5, 52))) for _ in range(2000)]
    assert 0.08 < np.mean(alarms) < 0.12
