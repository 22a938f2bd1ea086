import json

import numpy as np
import pytest

from faultcast.tasks.papers.effort_fits import fit_effort_models
from faultcast.tasks.papers.maintenance import plan_maintenance
from tests.support.releases import analysed, fading, release_of

EXPONENTIAL = "model == 'sde_exponential'"


@pytest.fixture(scope="module")
def tables():
    steps = (fit_effort_models, plan_maintenance)
    found = analysed(release_of(fading()), steps=steps, maintenance={"sample_paths": 100})
    return {name: rows.query(EXPONENTIAL) for name, rows in found.items()}


def test_the_remaining_faults_are_log_normal_about_the_median_curve(tables):
    fit = json.loads(tables["model_fits"].query("series == 'faults'").params.item())
    last = tables["sample_paths"].query("quantity == 'remaining_faults' and week == 50").value
    shocks = (np.log(last / fit["alpha"]) + 50 * fit["beta"]) / (fit["sigma"] * np.sqrt(50))
    assert len(shocks) == 100
    assert (shocks.mean(), shocks.std()) == pytest.approx((0, 1), abs=0.25)


def test_the_paths_of_the_cost_start_on_its_curve_and_stay_about_it(tables):
    paths = tables["sample_paths"].query("quantity == 'cost_days'").groupby("week").value
    expected = tables["cost_curves"].set_index("week").cost_days
    assert paths.mean().tolist() == pytest.approx(expected.tolist(), rel=0.03)
    assert paths.std().iloc[0] == pytest.approx(0) and paths.std().iloc[5] > 1
