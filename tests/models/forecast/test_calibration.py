import numpy as np
import pytest
from scipy.stats import norm

from faultcast.models.forecast.bands import LEVELS
from faultcast.models.forecast.calibration import PastErrors, bounds_around


def lognormal_errors(deviations):
    rng = np.random.default_rng(1)
    forecasts = np.repeat([30.0, 30_000.0], 4000)
    actuals = np.expm1(np.log1p(forecasts) + rng.normal(0, np.repeat(deviations, 4000)))
    return PastErrors.of(forecasts, actuals, np.ones(8000), np.ones(8000), 37)


def test_bounds_are_the_quantiles_of_past_errors_of_a_similar_size():
    small, large = lognormal_errors([0.6, 0.2]).offsets(np.array([30.0, 30_000.0]), np.ones(2))
    assert small == pytest.approx(norm.ppf(LEVELS, scale=0.6), rel=0.08)
    assert large == pytest.approx(norm.ppf(LEVELS, scale=0.2), rel=0.12)


def test_a_small_forecast_allows_for_no_fault_at_all():
    [bounds] = bounds_around(np.array([0.4]), 0.1 * norm.ppf(LEVELS)[None])
    assert bounds[:3].tolist() == [0, 0, 0]
    assert (bounds[3:] > 0.4).all()


def test_a_hard_case_gets_a_wider_interval_than_an_easy_one_of_its_size():
    rng = np.random.default_rng(2)
    difficulties = np.repeat([0.5, 2.0], 4000)
    actuals = np.expm1(np.log1p(3000) + rng.normal(0, 0.4 * difficulties))
    errors = PastErrors.of(np.full(8000, 3000.0), actuals, difficulties, np.ones(8000), 26)
    easy, hard = errors.offsets(np.full(2, 3000.0), np.array([0.5, 2.0]))
    assert easy == pytest.approx(norm.ppf(LEVELS, scale=0.2), rel=0.1)
    assert hard == pytest.approx(norm.ppf(LEVELS, scale=0.8), rel=0.1)


def test_intervals_hold_their_share_of_new_outcomes_where_many_are_zero():
    rng = np.random.default_rng(3)
    medians = rng.lognormal(0.5, 1, (2, 5000))
    counts = rng.poisson(medians * rng.lognormal(0, 0.7, medians.shape))
    ones = np.ones(5000)
    errors = PastErrors.of(medians[0], counts[0], ones, ones, 26)
    bounds = bounds_around(medians[1], errors.offsets(medians[1], ones)).T
    held = [np.mean((bounds[at] <= counts[1]) & (counts[1] <= bounds[-1 - at])) for at in range(3)]
    assert held == pytest.approx([0.95, 0.8, 0.5], abs=0.03)
