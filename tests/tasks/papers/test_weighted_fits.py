"""The SDE weighted by severity, and the predicted relative error of either weighting."""

import json

import numpy as np
import pytest

from faultcast.tasks.papers.component_weights import weigh_components
from faultcast.tasks.papers.inputs.release import Predecessor, Severities
from faultcast.tasks.papers.weighted_fits import fit_weighted_models
from tests.support.releases import analysed, fading, release_of

STEPS = (weigh_components, fit_weighted_models)
WEEKS = np.arange(51.0)


def by_severity(normal, severe, **changes):
    levels = Severities(("normal", "(other severe)"), np.array([normal, severe], float))
    return release_of([normal + severe], severities=levels, **changes)


def noiseless(later=1.0):
    """S(t) = 10⁷·exp(0.75·(1 − e^(−0.05t)) + 0.25·(1 − e^(−0.5t))), a quarter of it severe. The
    weeks after the 40th are multiplied by `later`."""
    growth = 0.75 * -np.expm1(-0.05 * WEEKS) + 0.25 * -np.expm1(-0.5 * WEEKS)
    weekly = np.round(np.diff(1e7 * np.exp(growth)) * np.where(WEEKS[1:] > 40, later, 1))
    return by_severity(0.75 * weekly, 0.25 * weekly, predecessor=Predecessor("1.0", 10**7, 26))


def errors_by_severity(release):
    errors = analysed(release, steps=STEPS)["prediction_errors"]
    return errors[errors.model.str.startswith("severity")].set_index("week")


def test_each_level_weighs_its_share_and_gets_its_own_rate():
    fits = analysed(noiseless(), steps=STEPS)["model_fits"].set_index("model")
    params = json.loads(fits.params["severity_exponential"])
    assert params["severities"] == ["normal", "(other severe)"]
    assert params["weights"] == pytest.approx([0.75, 0.25])
    assert (params["alpha_1"], params["alpha_2"]) == pytest.approx((0.05, 0.5), rel=1e-3)
    # The release has one component, and one rate cannot follow two.
    assert fits.mse["severity_exponential"] < 1e-3 * fits.mse["weighted_exponential"]


def test_a_series_that_follows_the_model_is_foretold_from_a_fifth_of_it():
    errors = errors_by_severity(noiseless())
    assert errors.share_of_time.tolist() == pytest.approx(np.arange(0.2, 0.95, 0.1))
    assert errors.relative_error.abs().max() < 1e-3


def test_a_late_surge_is_missed_by_just_its_size():
    calm, surging = noiseless(), noiseless(later=1.5)
    errors = errors_by_severity(surging).relative_error
    expected = calm.faults.sum() / surging.faults.sum() - 1
    assert errors.loc[20:40].tolist() == pytest.approx([expected] * 5, abs=1e-3)


def test_a_refit_knows_no_later_severities():
    weekly = fading((30,))[0]
    severe = weekly // 4
    later_all_severe = np.where(np.arange(50) < 25, severe, weekly)
    one, other = (
        errors_by_severity(by_severity(weekly - each, each)) for each in (severe, later_all_severe)
    )
    assert set(one.model) == set(other.model)
    assert one.predicted_faults.loc[:25].tolist() == pytest.approx(
        other.predicted_faults.loc[:25].tolist(), rel=1e-3
    )


def test_one_severity_alone_and_too_few_weeks_are_statuses():
    weekly = fading((30,), weeks=20)
    tables = analysed(release_of(weekly, severities=Severities(("normal",), weekly)), steps=STEPS)
    fits = tables["model_fits"]
    assert set(fits.status[fits.model.str.startswith("severity")]) == {"single_severity"}
    statuses = tables["prediction_errors"].set_index("week").status
    assert statuses.loc[[4, 6, 8]].tolist() == ["too_little_data", "too_little_data", "ok"]
