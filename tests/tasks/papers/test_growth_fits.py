import json
from datetime import date

import numpy as np
import pytest
from pydantic import ValidationError

from faultcast.config import Config
from faultcast.models.obstacle import Obstacle
from faultcast.tasks.papers.component_weights import weigh_components
from faultcast.tasks.papers.growth_fits import fit_component_growth, fit_release_growth
from faultcast.warehouse.tables import all_tables
from tests.support.releases import analysed, fading, release_of

STEPS = (fit_release_growth, fit_component_growth)
PAPERS = {"exponential", "delayed_s", "log_poisson"}
HALVING = [512, 256, 128, 64, 32, 16, 8, 4, 2, 1]


def test_a_release_gets_every_model_and_its_measures_by_week():
    tables = analysed(release_of([HALVING]), steps=STEPS)
    fits = tables["model_fits"].set_index("model")
    assert len(fits) == 13
    assert fits.index[fits.is_selected].tolist() == ["exponential"]
    truth = {"total": 1024, "rate": np.log(2)}
    assert json.loads(fits.params["exponential"]) == pytest.approx(truth)
    week = tables["reliability_measures"].set_index(["model", "week"]).loc["exponential", 3]
    assert week.week_start == date(2024, 1, 15)
    assert week.expected_faults_lower_90 < 896 < week.expected_faults_upper_90
    figures = (week.expected_faults, week.remaining_faults, week.detection_rate_per_week)
    assert figures == pytest.approx((896, 128, np.log(2)))
    assert week.instantaneous_mtbf_weeks == pytest.approx(1 / (128 * np.log(2)))
    errors = tables["prediction_errors"].query("model == 'exponential' and status == 'ok'")
    assert errors.week.tolist() == [4, 5, 6, 7, 8, 9]
    assert errors.relative_error.abs().max() < 1e-6
    assert set(tables["laplace_trends"].trend) == {"falling"}


def test_curves_are_stored_for_the_configured_models_and_the_selected_one():
    peak = np.round(50 * np.exp(-(((np.arange(30) - 15) / 4) ** 2) / 2))
    release = release_of([peak])
    stored = analysed(release, steps=STEPS)["reliability_measures"]
    assert set(stored.model) == PAPERS | {"truncated_normal"}
    stored = analysed(release, steps=STEPS, growth={"curves": ["gamma"]})["prediction_errors"]
    assert set(stored.model) == {"gamma", "truncated_normal"}


def test_only_a_live_release_is_extrapolated():
    releases = release_of(fading()), release_of(fading(), release="3.0", is_live=True)
    measures = analysed(*releases, steps=STEPS)["reliability_measures"]
    assert measures.groupby("release").week.max().to_dict() == {"2.0": 50, "3.0": 76}


def test_theta_is_the_fitted_decay_plus_the_networks_mean_output():
    release = release_of(fading())
    plain = analysed(release, steps=STEPS)["model_fits"].set_index("model").params["log_poisson"]
    tables = analysed(release, steps=(weigh_components, *STEPS))
    weighted = json.loads(tables["model_fits"].set_index("model").params["log_poisson"])
    mean_output = tables["component_weights"].network_output.mean()
    assert weighted.pop("theta") == pytest.approx(weighted["decay"] + mean_output)
    assert weighted == json.loads(plain)


def test_major_components_are_fitted_to_their_own_faults():
    release = release_of([HALVING, np.array(HALVING) // 2, [1, 1, 1, 0, 1, 0, 1, 0, 0, 0]])
    fits = analysed(release, steps=STEPS)["component_fits"].query("model == 'exponential'")
    totals = {row.component: json.loads(row.params)["total"] for row in fits.itertuples()}
    assert totals == pytest.approx({"c0": 1024, "c1": 512}, rel=0.005)


def test_a_release_that_cannot_be_modelled_has_a_status_for_each_model():
    rolling = release_of(np.empty((0, 0)), release="trunk", obstacle=Obstacle("rolling", "Why."))
    releases = rolling, release_of([[3]], release="1"), release_of([[0, 0, 0]], release="2")
    for batch in ([rolling], releases):
        fits = analysed(*batch, steps=STEPS)["model_fits"]
        assert len(fits) == 13 * len(batch)
        assert set(fits.status[:13]) == {"rolling"}
        assert set(fits.status[13:]) <= {"too_little_data"}
        assert fits.reason.notna().all()
        assert fits[["params", "aic", "method"]].isna().all(axis=None)


def test_keys_are_unique():
    releases = release_of(fading()), release_of([[5, 3, 1]], release="3.0")
    for name, rows in analysed(*releases, steps=STEPS).items():
        assert not rows.duplicated(list(all_tables()[name].key)).any()


def test_a_misspelt_model_is_refused():
    with pytest.raises(ValidationError, match="'weibul' is no growth model"):
        Config.model_validate({"growth": {"curves": ["weibul"]}})


def test_a_components_curve_is_stored_beside_its_faults():
    curve = analysed(release_of([HALVING]), steps=STEPS)["component_curves"]
    assert curve.actual_faults.tolist() == [1024 - 1024 // 2**week for week in range(1, 11)]
    assert curve.expected_faults.tolist() == pytest.approx(curve.actual_faults.tolist())
