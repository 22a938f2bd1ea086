import numpy as np
import pytest

from faultcast.models.weighted_sde.fit import fit_weighted
from faultcast.models.weighted_sde.holdout import refit_first_weeks
from faultcast.models.weighted_sde.problem import Problem, Variant

WEEKS = np.arange(1.0, 61)
WEIGHTS, RATES, SIGMA = np.array([0.7, 0.3]), np.array([0.04, 0.4]), 0.003
GROWTH = (1 - np.exp(-np.outer(WEEKS, RATES))) @ WEIGHTS
FIXED = Variant(s_shaped=False, free_factor=False)


def simulated_weekly(rng):
    path = 100 * np.exp(GROWTH + SIGMA * rng.standard_normal(len(WEEKS)).cumsum())
    return np.diff(path, prepend=100)


@pytest.mark.parametrize("by_least_squares", [False, True])
@pytest.mark.parametrize("variant", [FIXED, Variant(s_shaped=True, free_factor=True)])
def test_each_refit_is_the_fit_of_its_own_weeks_alone(variant, by_least_squares):
    weekly, cutoffs = simulated_weekly(np.random.default_rng(1)), [20, 35, 50]
    weights = np.array([[0.7, 0.3], [0.6, 0.4], [0.8, 0.2]])
    problems = [Problem(*each, variant) for each in zip(cutoffs, weights, strict=True)]
    curves = refit_first_weeks(weekly, 100, problems, by_least_squares)
    for weeks, row, curve in zip(cutoffs, weights, curves, strict=True):
        alone = fit_weighted(weekly[:weeks], 100, [(row, variant)])[0][by_least_squares].curve
        assert curve.expected(WEEKS) == pytest.approx(alone.expected(WEEKS), rel=1e-3)
        assert curve.sigma == pytest.approx(alone.sigma, rel=1e-3)


def test_on_the_models_own_paths_predictions_are_unbiased_and_sharpen_with_time():
    rng, cutoffs, misses = np.random.default_rng(2), [12, 30, 54], []
    for _ in range(60):
        weekly = simulated_weekly(rng)
        curves = refit_first_weeks(
            weekly, 100, [Problem(at, WEIGHTS, FIXED) for at in cutoffs], False
        )
        misses.append([curve.expected(WEEKS)[-1] / (100 + weekly.sum()) - 1 for curve in curves])
    assert np.abs(np.mean(misses, axis=0)).max() < 0.01
    early, middle, late = np.std(misses, axis=0)
    # Whoever knew the true curve would still miss S(60) by σ·√60 of it.
    assert early > middle > 0.8 * late and late == pytest.approx(SIGMA * np.sqrt(60), rel=0.35)
