import numpy as np
import pytest
from scipy.stats import nbinom

from faultcast.models import component_faults as model
from faultcast.models.scoring import CountForecast, log_error

RATES = np.array([12, 4, 1, 0.3, 0.1])


def forecast(weekly, origins):
    """Splits a total that is taken to be sure: the last half year's rate."""
    total = model.faults_between(weekly, origins, -26, 0).sum(axis=1) / 2
    return model.split(CountForecast(total, total, total), model.product_shares(weekly, origins))


def test_steady_counts_give_the_negative_binomial_s_quantiles():
    found = forecast(np.tile([10.0, 2.0], (100, 1)), np.array([100]))
    means = np.array([130, 26])
    variances = 1.5 * means + 0.3**2 * means**2
    law = nbinom(means**2 / (variances - means), means / variances)
    for ours, level in ((found.lower_80, 0.1), (found.median, 0.5), (found.upper_80, 0.9)):
        assert ours[0] == pytest.approx(law.ppf(level), abs=1)


def test_it_beats_the_last_quarter_on_components_with_drifting_rates():
    rng = np.random.default_rng(0)
    drift = np.exp(rng.normal(0, 0.02, (1000, 40)).cumsum(axis=0))
    weekly = rng.poisson(0.3 * drift).astype(float)
    origins = np.arange(60, 980, 13)
    actual = model.faults_between(weekly, origins, 0, 13)
    baseline = model.carried_forward(model.recent_faults(weekly, origins), 13)
    ours = forecast(weekly, origins).median
    assert log_error(ours, actual).mean() < 0.97 * log_error(baseline, actual).mean()


def test_a_forecast_sees_no_week_from_its_origin_on():
    weekly = np.random.default_rng(1).poisson(RATES, (120, 5)).astype(float)
    changed = np.vstack([weekly[:80], 50 * weekly[80:, ::-1]])
    origin = np.array([80])
    for name, values in vars(forecast(weekly, origin)).items():
        assert values.tolist() == getattr(forecast(changed, origin), name).tolist()


def test_a_component_without_a_fault_for_a_year_has_no_share():
    weekly = np.ones((100, 3))
    weekly[48:, 0] = 0
    assert model.product_shares(weekly, np.array([100])).tolist() == [[0, 0.5, 0.5]]


def test_a_line_starts_from_its_product_s_shares_and_moves_to_its_own():
    of_product, origin = np.array([[0.9, 0.1]]), np.array([20])
    only_second = np.tile([0.0, 1.0], (20, 1))
    assert model.line_shares(0 * only_second, origin, of_product) == pytest.approx(of_product)
    assert model.line_shares(100 * only_second, origin, of_product)[0, 1] > 0.98


def test_doubt_in_a_line_s_total_widens_its_components():
    shares, median = np.array([[0.75, 0.25]]), np.array([200.0])
    sure = model.split(CountForecast(median, median, median), shares)
    unsure = model.split(CountForecast(median, median / 4, median * 4), shares)
    assert sure.median[0] == pytest.approx([150, 50], rel=0.05)
    assert np.all(unsure.lower_80 < 200 / 4 * shares) and np.all(unsure.upper_80 > 800 * shares)
    assert np.all(sure.lower_80 > 200 / 2 * shares)
