import numpy as np
import pytest
from scipy.optimize import brentq, minimize

from faultcast.models.growth.assessment import assess
from faultcast.models.growth.catalog import MODELS
from faultcast.models.growth.series import Series
from tests.models.growth import textbook

TIMES = np.array([20.0, 86.0])  # within the data, and half a year beyond it


def coverage(model, series):
    """The share of the series in which each 90 % interval holds the truth."""
    truths = {
        "expected_faults": textbook.true_curve(model, TIMES),
        "intensity": textbook.slope(lambda t: textbook.true_curve(model, t), TIMES),
    }
    held = []
    for found in assess(series, [model], "aic"):
        row = []
        for name, truth in textbook.TRUTHS[model].items():
            # A fit that gives no interval counts as a miss.
            lower, upper = found.fits[model].intervals.get(name, (0, 0))
            row.append((lower is None or lower <= truth) and (upper is None or truth <= upper))
        measures = found.bands[model].measures(TIMES, 1)
        for name, truth in truths.items():
            lower, upper = measures[f"{name}_lower_90"], measures[f"{name}_upper_90"]
            row.extend((lower <= truth) & (truth <= upper))
        held.append(row)
    return np.mean(held, axis=0)


@pytest.mark.parametrize("model", MODELS)
def test_intervals_hold_the_truth_nine_times_in_ten(model):
    rng = np.random.default_rng(0)
    shares = coverage(model, [textbook.simulated_counts(model, rng) for _ in range(600)])
    assert 0.85 <= shares.min() <= shares.max() <= 0.95


@pytest.mark.parametrize("model", ["exponential", "weibull"])
def test_intervals_hold_on_failure_times(model):
    rng = np.random.default_rng(1)
    shares = coverage(model, [textbook.simulated_failures(model, rng) for _ in range(400)])
    assert 0.85 <= shares.min() <= shares.max() <= 0.95


@pytest.mark.parametrize("model", ["delayed_s", "inflection_s"])
def test_intervals_hold_on_counts_four_times_as_dispersed_as_poisson(model):
    rng = np.random.default_rng(2)
    series = [textbook.simulated_counts(model, rng, dispersion=4) for _ in range(600)]
    shares = coverage(model, series)
    assert 0.85 <= shares.min() <= shares.max() <= 0.95


def test_an_interval_agrees_with_a_direct_profile_of_the_likelihood():
    series = Series.weekly(np.round(np.diff(textbook.true_curve("gamma", np.arange(41.0)))))
    fit = assess([series], ["gamma"], "aic")[0].fits["gamma"]

    def excess(total):
        def loss(logs):
            shape, rate = np.exp(logs)
            point = {"total": total, "shape": shape, "rate": rate}
            return -textbook.log_likelihood("gamma", point, series)

        best = minimize(loss, np.log([2.5, 0.09]), method="Nelder-Mead")
        return 2 * (fit.log_likelihood + best.fun) - 1.645**2

    estimate = fit.parameters["total"]
    ends = [brentq(excess, estimate, estimate * factor, xtol=0.1) for factor in (0.5, 2)]
    assert fit.intervals["total"] == pytest.approx(ends, rel=0.01)


def test_a_total_that_the_data_do_not_bound_has_no_upper_end():
    series = Series.weekly(np.array([5, 7, 9, 10, 11, 12, 13, 14, 13, 10, 5, 4]))
    fit = assess([series], ["exponential", "frechet"], "aic")[0].fits["frechet"]
    assert fit.intervals["total"][1] is None
    assert "no upper limit" in fit.reason
