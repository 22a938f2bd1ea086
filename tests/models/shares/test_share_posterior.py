import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.special import gammaln

from faultcast.models.shares.sampler import diagnose
from faultcast.models.shares.sequential import MEAN_STEP, update_sequentially
from faultcast.models.shares.windows import estimate_windows


def exact_sigma(shares):
    """Under flat priors σ² is inverse gamma, of shape (n − 2)/2 and scale half the squares."""
    n = shares.shape[1]
    return np.sqrt(n * shares.var(axis=1) / 2) * np.exp(gammaln((n - 3) / 2) - gammaln((n - 2) / 2))


def windows(shares, window, draws=1000):
    return estimate_windows(shares, window, 0.9, draws, seed=1)


def test_the_apache_table(shared):
    """Table 2 of Tamura, Takehara and Yamada (2011)."""
    path = shared / "data/apache-shares/monthly.csv"
    shares = np.loadtxt(path, delimiter=",", skiprows=1, usecols=range(1, 6)).T
    found = windows(shares, 33, draws=5000)
    assert found.mean[:, -1] == pytest.approx([0.3152, 0.2325, 0.1908, 0.1357, 0.1251], abs=0.003)
    assert found.sigma[:, -1] == pytest.approx([0.1445, 0.1440, 0.1127, 0.1020, 0.0981], abs=0.002)
    assert found.sigma[:, -1] == pytest.approx(exact_sigma(shares), abs=0.001)


@pytest.mark.parametrize("months", [8, 24])
def test_the_sampler_agrees_with_the_exact_posterior(months):
    shares = np.random.default_rng(2).normal(0.4, 0.08, (20, months))
    found = windows(shares, months, draws=50_000)
    assert found.sigma[:, -1] == pytest.approx(exact_sigma(shares), rel=0.006)
    errors = (found.mean[:, -1] - shares.mean(axis=1)) / found.sigma[:, -1] * np.sqrt(months)
    assert abs(errors).max() < 0.02 and found.r_hat[:, -1].max() < 1.01


def test_a_new_month_leaves_the_earlier_ones_as_they_were():
    shares = np.random.default_rng(2).normal(0.4, 0.08, (3, 12))
    before, after = windows(shares[:2, :-1], 24), windows(shares, 24)
    assert after.sigma[:2, 5:-1] == pytest.approx(before.sigma[:, 5:], rel=1e-12)


def test_window_intervals_hold_the_truth():
    found = windows(np.random.default_rng(3).normal(0.3, 0.06, (400, 24)), 24, draws=200)
    held = np.mean((found.lower[:, -1] <= 0.3) & (found.upper[:, -1] >= 0.3))
    print(f"{held:.1%} held")
    assert 0.85 <= held <= 0.95


def test_a_window_forgets_and_needs_six_varying_months():
    shares = np.array([[0.8, 0.7] * 4 + [0.1, 0.2] * 4, [0.0] * 16])
    found = windows(shares, 8)
    assert found.mean[0, [7, 15]] == pytest.approx([0.75, 0.15], abs=0.005)
    assert found.sampled.tolist() == [[False] * 5 + [True] * 11, [False] * 16]


def diagnostics(draws):
    batches = draws.reshape(1, 4, 10, 500, -1)
    return diagnose(batches.mean(axis=3), (batches**2).mean(axis=3), 500)


def test_effective_size_of_an_autoregression_is_its_closed_form():
    draws = lfilter([1], [1, -0.8], np.random.default_rng(4).normal(size=(4, 5000, 60)), axis=1)
    r_hat, effective = diagnostics(draws)
    assert np.median(effective) == pytest.approx(20_000 * 0.2 / 1.8, rel=0.12)
    assert r_hat.max() < 1.01


def test_r_hat_shows_a_chain_that_is_elsewhere():
    draws = np.random.default_rng(5).normal(size=(4, 5000, 1))
    draws[0] += 2
    assert diagnostics(draws)[0].item() > 1.3


def test_without_steps_the_sequential_update_is_the_exact_posterior():
    shares = np.random.default_rng(6).normal(0.3, 0.06, (5, 24))
    found = update_sequentially(shares, 0.9, mean_step=0, log_sigma_step=1e-6)
    assert found.mean[:, -1] == pytest.approx(shares.mean(axis=1))
    assert found.sigma[:, -1] == pytest.approx(exact_sigma(shares), rel=1e-3)


def test_sequential_intervals_hold_a_wandering_truth():
    rng = np.random.default_rng(7)
    truth = 0.5 + rng.normal(0, 0.04 * MEAN_STEP, (500, 40)).cumsum(axis=1)
    found = update_sequentially(truth + rng.normal(0, 0.04, truth.shape), 0.9)
    held = np.mean(((found.lower <= truth) & (truth <= found.upper))[:, -1])
    print(f"{held:.1%} held")
    assert 0.85 <= held <= 0.95
