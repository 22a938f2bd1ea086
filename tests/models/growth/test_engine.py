import numpy as np
import pytest
from scipy.optimize import minimize

from faultcast.models.growth import search
from faultcast.models.growth.assessment import assess
from faultcast.models.growth.catalog import MODELS
from faultcast.models.growth.engine import fit_growth
from faultcast.models.growth.series import Series
from tests.models.growth import textbook
from tests.models.growth.textbook import TRUTHS


def fit_of(series, model):
    return assess([series], [model], "aic")[0].fits[model]


def ragged_series(count):
    """Bursts on a background, over periods of very unequal widths in half of the cases."""
    rng, series = np.random.default_rng(3), []
    for number in range(count):
        weeks = np.arange(rng.integers(1, 150))
        means = np.full(len(weeks), 10 ** rng.uniform(-3, 0))
        for _ in range(rng.integers(4)):
            distance = (weeks - rng.choice(weeks)) / 10 ** rng.uniform(-0.5, 1.5)
            means += 10 ** rng.uniform(0, 3) * np.exp(-(distance**2) / 2)
        widths = rng.lognormal(rng.uniform(-5, 10), number % 2, len(weeks))
        series.append(Series(widths.cumsum(), rng.poisson(means).astype(float)))
    return series


@pytest.mark.parametrize("model", MODELS)
def test_known_parameters_are_recovered(model):
    series = textbook.simulated_counts(model, np.random.default_rng(0), times_as_many=1e4)
    scaled = {"total": 1e4, "initial_rate": 1e4, "decay": 1e-4}
    truth = {name: value * scaled.get(name, 1) for name, value in TRUTHS[model].items()}
    assert fit_of(series, model).parameters == pytest.approx(truth, rel=0.01)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("simulate", [textbook.simulated_counts, textbook.simulated_failures])
def test_the_estimate_maximises_the_textbook_likelihood(model, simulate):
    series = simulate(model, np.random.default_rng(1))
    fit = fit_of(series, model)

    def loss(logs):
        parameters = dict(zip(TRUTHS[model], np.exp(logs), strict=True))
        return -textbook.log_likelihood(model, parameters, series)

    direct = minimize(loss, np.log(list(TRUTHS[model].values())), method="Nelder-Mead")
    assert fit.log_likelihood == pytest.approx(-direct.fun, abs=1e-3)
    assert loss(np.log(list(fit.parameters.values()))) == pytest.approx(-fit.log_likelihood)
    assert fit.aic == pytest.approx(2 * len(TRUTHS[model]) + 2 * direct.fun, abs=2e-3)
    curve = textbook.CURVES[model](series.times, **fit.parameters)
    assert fit.mse == pytest.approx(np.mean((curve - series.counts.cumsum()) ** 2))


def test_a_result_does_not_depend_on_its_batch():
    series = [*ragged_series(12), textbook.simulated_failures("gamma", np.random.default_rng(0))]
    together = assess(series, MODELS, "aic")
    for each, found in zip(series, together, strict=True):
        assert assess([each], MODELS, "aic")[0].fits == found.fits


def test_no_model_is_less_likely_than_one_that_it_contains():
    fits = fit_growth(ragged_series(400))
    assert not any("not_converged" in each.status for each in fits.values())
    truncated = [name for name, model in MODELS.items() if model.clock == "centred"]
    nested = [(wider, "exponential") for wider in ("gamma", "pareto", "weibull", *truncated)]
    for wider, narrower in [*nested, ("gamma", "delayed_s"), ("pareto", "log_poisson")]:
        fitted = fits[wider].has_curve
        lead = fits[wider].log_likelihood[fitted] - fits[narrower].log_likelihood[fitted]
        assert fitted.sum() > 250
        assert lead.min() > -1e-4, (wider, narrower)
        assert fits[wider].log_likelihood[fitted].max() < 0


def test_the_unit_of_time_changes_no_likelihood():
    weekly = textbook.simulated_counts("weibull", np.random.default_rng(2))
    for fits in fit_growth([weekly, Series(weekly.times * 604800, weekly.counts)]).values():
        assert fits.log_likelihood[0] == pytest.approx(fits.log_likelihood[1], abs=1e-6)


def test_the_higher_of_two_summits_is_found():
    series = Series.weekly(np.array([1, *[0] * 13, 2, 1, 2, 10, 3, 8, 0, 0, 1]))
    grid = [
        {"total": 28, "location": location, "scale": scale}
        for location in np.linspace(2.8, 3.1, 13)
        for scale in np.linspace(0.1, 0.2, 11)
    ]
    peak = max(textbook.log_likelihood("weibull", point, series) for point in grid)
    assert fit_of(series, "weibull").log_likelihood >= peak


def test_a_stray_fault_far_from_a_sharp_peak_does_not_underflow():
    counts = np.zeros(200)
    counts[[2, 199]], counts[98:103] = 1, [2e3, 1e4, 3e4, 1e4, 2e3]
    fit = fit_of(Series.weekly(counts), "gamma")
    assert fit.parameters["shape"] / fit.parameters["rate"] == pytest.approx(100.5, abs=0.01)


def test_empty_weeks_and_a_long_empty_tail_are_fitted():
    found = assess([Series.weekly(np.array([0, 9, 0, 6, 3, 0, 1, *[0] * 2000]))], MODELS, "aic")[0]
    for name, fit in found.fits.items():
        assert fit.status == "ok"
        assert np.isfinite([fit.log_likelihood, fit.mse]).all()
        if name != "log_poisson":
            assert fit.parameters["total"] == pytest.approx(19, rel=0.01)


def test_a_search_that_stops_short_says_so(monkeypatch):
    series = textbook.simulated_counts("weibull", np.random.default_rng(0))
    monkeypatch.setattr(search, "_MAX_STEPS", 1)
    fits = assess([series], ["weibull"], "aic")[0].fits
    assert (fits["weibull"].status, fits["weibull"].log_likelihood) == ("not_converged", None)
    assert "no maximum" in fits["weibull"].reason


def test_one_model_failing_does_not_stop_the_others(monkeypatch):
    monkeypatch.setattr(MODELS["gamma"], "log_mass", lambda start, end, shape: shape[0] * np.nan)
    series = textbook.simulated_counts("gamma", np.random.default_rng(0))
    fits = assess([series], MODELS, "aic")[0].fits
    assert {name: fit.status for name, fit in fits.items() if fit.aic is None} == {
        "gamma": "not_converged"
    }


@pytest.mark.parametrize("counts", [[], [9], [9, 5], [9, 5, 2], [0] * 9, [2, 1, 1, 0, 0, 0]])
def test_too_little_data_says_how_much_is_needed(counts):
    found = assess([Series.weekly(np.array(counts))], MODELS, "aic")[0]
    assert found.selected is None
    assert {(fit.status, fit.aic) for fit in found.fits.values()} == {("too_little_data", None)}
    assert "needs 5 periods, with 5 faults in at least 3" in found.fits["gamma"].reason


@pytest.mark.parametrize(
    "counts", [[5] * 30, range(30), [4, 6, 5, 7, 3, 5, 6, 4, 5, 4] * 3, [*range(10), *[10] * 20]]
)
def test_level_or_rising_counts_give_no_total(counts):
    found = assess([Series.weekly(np.array(counts))], MODELS, "aic")[0]
    for name, fit in found.fits.items():
        assert (fit.status, fit.parameters) == ("no_growth", {})
        assert "No growth is visible" in fit.reason
        measures = found.bands[name].measures(np.array([30.0]), 1)
        assert measures["expected_faults"] == pytest.approx(sum(counts))
        assert np.isnan(measures["remaining_faults"])


def test_a_curve_no_better_than_a_constant_rate_gives_no_total():
    fit = fit_of(Series.weekly(np.array([*[20] * 56, 14, 12, 9, 6])), "delayed_s")
    assert (fit.status, fit.parameters) == ("no_growth", {})
    assert "no better than a constant rate" in fit.reason


def test_parameters_that_go_to_infinity_are_not_given():
    series = Series.weekly(np.round(np.diff(textbook.true_curve("pareto", np.arange(61.0)))))
    total = fit_of(series, "exponential").parameters["total"]
    assert fit_of(series, "truncated_normal").parameters == {
        "total": pytest.approx(total),
        "location": None,
        "scale": None,
    }


@pytest.mark.parametrize("criterion", ["aic", "mse"])
def test_the_selected_model_is_the_best_by_the_criterion(criterion):
    for found in assess(ragged_series(8), MODELS, criterion):
        scores = {name: getattr(found.fits[name], criterion) for name in found.bands}
        assert scores.get(found.selected) == pytest.approx(min(scores.values(), default=None))
