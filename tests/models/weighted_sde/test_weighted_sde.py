from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import least_squares
from scipy.stats import lognorm

from faultcast.models.weighted_sde.curve import WeightedCurve
from faultcast.models.weighted_sde.fit import fit_weighted
from faultcast.models.weighted_sde.problem import Variant

# The estimates that Tamura and Yamada print for BusyBox.
BUSYBOX = WeightedCurve(
    start=14,
    weights=np.array([0.28252, 0.07213, 0.64531]),
    rates=np.array([0.324667, 0.116271, 0.121832]),
    sigma=0.153831,
    s_shaped=False,
)
WEEKS = np.arange(1.0, 81)
WEIGHTS, RATES, SIGMA = np.array([0.7, 0.3]), np.array([0.06, 0.5]), 0.002


def growth(weights, rates, s_shaped):
    alpha_t = np.outer(WEEKS, rates)
    return (1 - (1 + s_shaped * alpha_t) * np.exp(-alpha_t)) @ weights


def simulate(growth, sigma, rng):
    return 100 * np.exp(growth + sigma * rng.standard_normal(len(WEEKS)).cumsum())


def fit_one(weekly, start, weights, variant):
    return fit_weighted(weekly, start, [(weights, variant)])[0]


def test_busybox_expectations():
    assert BUSYBOX.expected(np.array([10, 50])) == pytest.approx([34.225, 68.645], abs=1e-3)


def test_moments_and_transition_probability_are_the_log_normal_ones():
    weeks = np.array([2.0, 10, 50])
    law = lognorm(0.153831 * np.sqrt(weeks), scale=14 * np.exp(BUSYBOX.growth(weeks)))
    assert BUSYBOX.deviation(weeks) == pytest.approx(law.std())
    assert BUSYBOX.variation(weeks) == pytest.approx(law.std() / law.mean())
    assert BUSYBOX.probability_at_most(30, weeks) == pytest.approx(law.cdf(30))
    assert BUSYBOX.probability_reached(0.5, weeks) == pytest.approx(law.sf(7 + 7 * np.e))


@pytest.mark.parametrize("s_shaped", [False, True])
def test_intensity_is_the_derivative(s_shaped):
    curve = replace(BUSYBOX, s_shaped=s_shaped, factor=1.7)
    slope = (curve.expected(WEEKS + 1e-4) - curve.expected(WEEKS - 1e-4)) / 2e-4
    assert curve.intensity(WEEKS) == pytest.approx(slope, rel=1e-6)


@pytest.mark.parametrize(("s_shaped", "factor"), [(False, 1), (True, 1), (False, 2), (True, 2)])
def test_the_truth_is_recovered_with_honest_intervals(s_shaped, factor):
    rng, variant = np.random.default_rng(1), Variant(s_shaped, factor != 1)
    paths = [simulate(factor * growth(WEIGHTS, RATES, s_shaped), SIGMA, rng) for _ in range(300)]
    pairs = [fit_one(np.diff(path, prepend=100), 100, WEIGHTS, variant) for path in paths]
    truths = {"alpha_1": RATES[0], "alpha_2": RATES[1], "sigma": SIGMA, "factor": factor}
    for fits in zip(*pairs, strict=True):
        for name in fits[0].intervals:
            median = np.median([fit.curve.estimates[name] for fit in fits])
            assert median == pytest.approx(truths[name], rel=0.04)
            held = share_held(fits, name, truths[name])
            print(f"{name}: {held:.1%} held")
            assert 0.85 <= held <= 0.95


def share_held(fits, name, truth):
    intervals = [fit.intervals[name] or (0, np.inf) for fit in fits]
    return np.mean([lower <= truth <= upper for lower, upper in intervals])


def test_rates_that_could_change_places_get_no_false_precision():
    rng, weights = np.random.default_rng(4), BUSYBOX.weights
    paths = [simulate(growth(weights, BUSYBOX.rates, False), 0.02, rng) for _ in range(100)]
    variant = Variant(s_shaped=False, free_factor=False)
    fits = [fit_one(np.diff(path, prepend=100), 100, weights, variant)[0] for path in paths]
    for number, rate in enumerate(BUSYBOX.rates, 1):
        assert share_held(fits, f"alpha_{number}", rate) >= 0.85


@pytest.mark.parametrize("s_shaped", [False, True])
def test_the_likelihood_is_no_lower_than_scipy_finds_from_many_starts(s_shaped):
    rng, weights = np.random.default_rng(2), np.array([0.5, 0.3, 0.2])
    path = simulate(growth(weights, [0.2, 0.03, 0.6], s_shaped), 0.01, rng)

    def shocks(log_rates):
        return np.diff(np.log(path / 100) - growth(weights, np.exp(log_rates), s_shaped), prepend=0)

    cost = min(least_squares(shocks, start).cost for start in rng.uniform(-5, 0, (15, 3)))
    sigma = np.sqrt(2 * cost / len(WEEKS))
    best = -len(WEEKS) * (np.log(sigma * np.sqrt(2 * np.pi)) + 0.5) - np.log(path).sum()
    fit, _ = fit_one(np.diff(path, prepend=100), 100, weights, Variant(s_shaped, False))
    assert fit.quality.log_likelihood == pytest.approx(best, abs=1e-3)


def test_any_counts_give_finite_estimates():
    rng = np.random.default_rng(3)
    for _ in range(60):
        weeks = np.arange(rng.integers(8, 200))
        weekly = 1.0 + rng.poisson(10 ** rng.uniform(-1, 4) * np.exp(-weeks * rng.uniform(0, 0.3)))
        weights = rng.dirichlet(np.ones(rng.integers(1, 4)))
        variant = Variant(*(rng.random(2) < 0.5).tolist())
        for fit in fit_one(weekly, 10 ** rng.uniform(0, 5), weights, variant):
            assert np.isfinite([*fit.curve.rates, fit.curve.sigma, fit.quality.mse]).all()


def test_a_fit_does_not_depend_on_the_others_in_its_search():
    path = simulate(growth(WEIGHTS, RATES, False), SIGMA, np.random.default_rng(5))
    weekly = np.diff(path, prepend=100)
    models = [(WEIGHTS, Variant(False, False)), (BUSYBOX.weights, Variant(True, True))]
    for model, together in zip(models, fit_weighted(weekly, 100, models), strict=True):
        alone = fit_one(weekly, 100, *model)
        assert [fit.quality for fit in together] == [fit.quality for fit in alone]
