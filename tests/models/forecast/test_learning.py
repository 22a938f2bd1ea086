import numpy as np
import pytest
from scipy.stats import norm

from faultcast.models.forecast.calibration import LEVELS, PastErrors, bounds_around
from faultcast.models.forecast.regression import fit_median


def test_the_regression_recovers_known_coefficients_despite_outliers():
    rng = np.random.default_rng(0)
    features = np.column_stack([np.ones(4000), rng.normal(size=(4000, 2))])
    truth = np.array([1.0, -0.8, 0.3])
    counts = rng.poisson(np.exp(4 + features @ truth + rng.normal(0, 0.3, 4000))).astype(float)
    counts[:100] = 0
    counts[100:200] *= 100
    found = fit_median(features, np.full(4000, 4.0), counts, np.ones(4000), np.zeros(3), 10)
    assert found == pytest.approx(truth, abs=0.03)


def test_without_cases_the_regression_gives_its_prior():
    nothing, prior = np.zeros(0), np.array([0.5, -2.0])
    assert fit_median(np.zeros((0, 2)), nothing, nothing, nothing, prior, 10).tolist() == [0.5, -2]


def lognormal_errors(deviations, enough=True):
    rng = np.random.default_rng(1)
    forecasts = np.repeat([30.0, 30_000.0], 4000)
    actuals = np.expm1(np.log1p(forecasts) + rng.normal(0, np.repeat(deviations, 4000)))
    return PastErrors.of(forecasts, actuals, np.ones(8000), 1.0, enough)


def test_bounds_are_the_quantiles_of_past_errors_of_a_similar_size():
    small, large = lognormal_errors([0.6, 0.2]).offsets(np.array([30.0, 30_000.0]))
    assert small == pytest.approx(norm.ppf(LEVELS, scale=0.6), rel=0.08)
    assert large == pytest.approx(norm.ppf(LEVELS, scale=0.2), rel=0.12)


def test_errors_that_are_not_enough_cannot_narrow_an_interval():
    [offsets] = lognormal_errors([0.1, 0.1], enough=False).offsets(np.array([30.0]))
    assert (np.abs(offsets) > np.abs(norm.ppf(LEVELS))).all()


def test_a_small_forecast_allows_for_no_fault_at_all():
    [bounds] = bounds_around(np.array([0.4]), 0.1 * norm.ppf(LEVELS)[None])
    assert bounds[:3].tolist() == [0, 0, 0]
    assert (bounds[3:] > 0.4).all()
