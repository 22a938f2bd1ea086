import numpy as np
import pytest
from scipy.stats import norm

from faultcast.models.effort.fit import fit_effort
from faultcast.models.effort.least_squares import fit_least_squares
from faultcast.models.obstacle import Obstacle

TRUTHS = {
    False: {"alpha": 7523, "beta": 0.01807, "sigma": 0.01781},
    True: {"alpha": 7013, "beta": 0.03836, "sigma": 0.02418},
}
WEEKS = np.arange(1.0, 121)


def simulate(s_shaped, count):
    alpha, beta, sigma = TRUTHS[s_shaped].values()
    wiener = np.random.default_rng(1).standard_normal((count, len(WEEKS))).cumsum(axis=1)
    return alpha * (1 - (1 + s_shaped * beta * WEEKS) * np.exp(-beta * WEEKS - sigma * wiener))


def assert_recovered(fits, truths, names):
    for name in names:
        median = np.median([getattr(fit.curve, name) for fit in fits])
        assert median == pytest.approx(truths[name], rel=0.05)
        intervals = [fit.intervals[name] for fit in fits]
        held = np.mean([lower <= truths[name] <= upper for lower, upper in intervals])
        print(f"{name}: {held:.1%} held")
        assert 0.85 <= held <= 0.95


@pytest.mark.parametrize("s_shaped", [False, True])
def test_likelihood_recovers_the_truth_with_honest_intervals(s_shaped):
    fits = [fit_effort(np.diff(path, prepend=0), s_shaped) for path in simulate(s_shaped, 500)]
    assert {fit.quality.method for fit in fits} == {"maximum_likelihood"}
    assert_recovered(fits, TRUTHS[s_shaped], ["alpha", "beta", "sigma"])


@pytest.mark.parametrize("s_shaped", [False, True])
def test_least_squares_recovers_the_truth_with_honest_intervals(s_shaped):
    fits = [fit_least_squares(path, s_shaped) for path in simulate(s_shaped, 500)]
    assert_recovered(fits, TRUTHS[s_shaped], ["alpha", "beta"])


@pytest.mark.parametrize("s_shaped", [False, True])
def test_the_estimate_is_a_local_maximum_of_the_density(s_shaped):
    [path] = simulate(s_shaped, 1)

    def density(alpha, beta, sigma):
        drift = beta * WEEKS - np.log1p(s_shaped * beta * WEEKS)
        shocks = np.diff(np.log(alpha / (alpha - path)) - drift, prepend=0)
        return norm.logpdf(shocks, 0, sigma).sum() - np.log(alpha - path).sum()

    fit = fit_effort(np.diff(path, prepend=0), s_shaped)
    best = np.array([fit.curve.alpha, fit.curve.beta, fit.curve.sigma])
    assert fit.quality.log_likelihood == pytest.approx(density(*best))
    assert fit.quality.aic == pytest.approx(6 - 2 * density(*best))
    for nudge in np.vstack([np.eye(3), -np.eye(3)]):
        assert density(*best * (1 + 1e-3 * nudge)) < density(*best)


def test_a_long_empty_tail_falls_back_on_least_squares():
    weekly = np.array([30.0, 22, 15, 12, 8, 6, 4, 3, 2, 1, 1] + [0] * 25)
    fit = fit_effort(weekly, s_shaped=False)
    assert (fit.quality.method, fit.quality.aic) == ("least_squares", None)
    assert 104 < fit.curve.alpha < 107


@pytest.mark.parametrize("s_shaped", [False, True])
def test_level_or_rising_counts_rarely_get_a_total(s_shaped):
    rng = np.random.default_rng(3)
    series = [rng.poisson(rate, 40) for rate in (10, np.linspace(2, 30, 40)) for _ in range(50)]
    fits = [fit_effort(weekly.astype(float), s_shaped) for weekly in series]
    assert sum(isinstance(fit, Obstacle) and fit.status == "no_saturation" for fit in fits) >= 90
    assert fit_effort(np.full(20, 3.0), s_shaped).status == "no_saturation"


def test_too_little_data_says_how_much_is_needed():
    obstacle = fit_effort(np.array([5.0, 0, 0, 3, 0, 0, 0, 0, 0, 1]), s_shaped=False)
    assert obstacle.status == "too_little_data"
    assert "8 weeks" in obstacle.reason and "has 3" in obstacle.reason


def test_any_counts_give_a_finite_fit_or_an_obstacle():
    rng, fitted = np.random.default_rng(4), 0
    for _ in range(150):
        weeks = np.arange(rng.integers(1, 300))
        rate = 10 ** rng.uniform(-1, 4) * np.exp(-weeks * rng.uniform(-0.01, 0.3))
        weekly = rng.poisson(rate * rng.gamma(0.5, 2, len(weeks))).astype(float)
        fit = fit_effort(weekly, bool(rng.integers(2)))
        if not isinstance(fit, Obstacle):
            fitted += 1
            assert fit.curve.alpha > weekly.sum() and np.isfinite(fit.quality.mse)
            for name, interval in fit.intervals.items():
                assert interval is None or interval[0] <= getattr(fit.curve, name) <= interval[1]
    assert fitted > 30
