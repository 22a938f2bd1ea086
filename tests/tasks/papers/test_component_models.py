"""Weights, the weighted SDE, the upgrade time and portability, as they reach the tables."""

import json
from dataclasses import replace

import numpy as np
import pytest
from pydantic import ValidationError

from faultcast.config import Config
from faultcast.tasks.papers.component_weights import weigh_components
from faultcast.tasks.papers.inputs.release import Predecessor
from faultcast.tasks.papers.portability import assess_portability
from tests.support.releases import analysed, fading, release_of


def weighted_fits(tables):
    return tables["model_fits"].query("family == 'weighted_sde'").set_index("model")


def upgrade_plans(tables):
    return tables["maintenance_plans"].query("problem == 'upgrade'").set_index("model")


def test_the_tail_is_pooled_and_weights_follow_fault_shares():
    faults = fading((40, 20, 5, 5, 5))
    tables = analysed(release_of(faults), steps=[weigh_components], weights={"max_components": 3})
    weights = tables["component_weights"]
    assert weights.component.tolist() == ["c0", "c1", "(other)"]
    assert weights.faults.tolist() == [faults[0].sum(), faults[1].sum(), faults[2:].sum()]
    assert weights.weight.sum() == pytest.approx(1)
    assert weights.weight.tolist() == pytest.approx(weights.fault_share.tolist(), abs=0.02)


def test_configured_sizes_feed_the_weighted_sde():
    tables = analysed(release_of(fading()), weights={"sizes": {"Widget": {"c0": 1000, "c2": 3000}}})
    weights = tables["component_weights"].set_index("component").weight
    assert weights.to_dict() == {"c0": 0.25, "c2": 0.75, "(other)": 0}
    params = json.loads(weighted_fits(tables).params["weighted_exponential"])
    assert (params["components"], params["weights"], params["v"]) == (
        ["c2", "c0"],
        [0.75, 0.25],
        500,
    )


def test_a_release_past_the_ceiling_is_flagged_and_the_free_variant_follows_it():
    release = release_of(fading(), predecessor=Predecessor("1.0", 100, 26))
    tables = analysed(release)
    fits = weighted_fits(tables)
    assert fits.status["weighted_exponential"] == "outgrown"
    factor = json.loads(fits.params["weighted_exponential_free"])["factor"]
    assert factor == pytest.approx(np.log1p(35 / (1 - np.exp(-0.06)) / 100), rel=0.1)
    measures = tables["reliability_measures"].dropna(subset="variation")
    assert measures.model.str.contains("free").all()
    assert measures.expected_faults.iloc[-1] == pytest.approx(release.faults.sum(), rel=0.05)


def test_a_first_release_says_what_stands_in_for_its_predecessor():
    first = release_of(fading(), predecessor=None, earlier_releases=0, new_component_share=None)
    tables = analysed(first)
    fit = weighted_fits(tables).loc["weighted_exponential_free"]
    assert json.loads(fit.params)["v"] == first.faults[0] and "No previous release" in fit.reason
    assert set(upgrade_plans(tables).status) == {"no_previous_release"}
    given = {"previous_period_weeks": 26, "earlier_upgrades": 2}
    assert set(upgrade_plans(analysed(first, upgrade=given)).status) == {"ok"}


def test_the_upgrade_time_of_a_known_curve():
    """Faults come at 30/(1 + 0.3t) a week; waiting pays until twice that is the weekly cost."""
    faults = np.diff(np.round(np.log1p(0.3 * np.arange(41)) / 0.01))
    tables = analysed(
        release_of([faults]), upgrade={"weekly_cost_days": 4, "new_component_share": 1}
    )
    plan = upgrade_plans(tables).loc["log_poisson"]
    assert plan.optimal_week == pytest.approx((2 * 30 / 4 - 1) / 0.3, abs=0.3)
    inputs = json.loads(plan.inputs)
    assert (inputs["previous_period_weeks"], inputs["earlier_upgrades"]) == (26, 6)
    assert plan.assumed == "fix_cost_days, late_fix_cost_days"


def test_a_negative_cost_is_withheld_and_the_excess_kept():
    tables = analysed(release_of(fading(), predecessor=Predecessor("1.0", 500, 1)))
    plan = upgrade_plans(tables).loc["log_poisson"]
    costs = tables["cost_curves"].query("model == 'log_poisson'")
    assert plan.status == "ok" and np.isnan(plan.cost_days) and costs.cost_days.isna().all()
    assert costs.week[costs.excess_cost_days.idxmin()] == plan.optimal_week


def test_level_counts_give_no_upgrade_time():
    assert set(upgrade_plans(analysed(release_of([[4, 5] * 15]))).status) == {"no_growth"}


def test_portability_takes_the_largest_components_unless_told():
    release = release_of(fading((20, 10, 5, 3)))
    rows = analysed(release, steps=[assess_portability])["portability"]
    assert rows.loc[0, ["core_component", "x_component", "y_component"]].tolist() == [
        "c0",
        "c1",
        "c2",
    ]
    true_chance = 1 - np.exp(-10 * np.exp(-0.06 * np.arange(50)))
    assert rows.x_probability.to_numpy() == pytest.approx(true_chance, abs=0.12)
    for names, status in [(["c3", "c0", "c1"], "ok"), (["c3", "c0", "c9"], "too_few_components")]:
        chosen = {"components": {"Widget": names}}
        rows = analysed(release, steps=[assess_portability], portability=chosen)["portability"]
        assert set(rows.status) == {status}


def test_portability_refuses_a_component_named_twice():
    with pytest.raises(ValidationError, match="three different components"):
        Config.model_validate({"portability": {"components": {"Widget": ["a", "b", "a"]}}})


def test_faults_without_a_component_are_no_core():
    release = release_of(fading((20, 10, 5, 3)))
    components = replace(release.components, names=("unspecified", "a", "b", "c"))
    tables = analysed(replace(release, components=components), steps=[assess_portability])
    assert set(tables["portability"].core_component) == {"a"}
