"""What holds for all of the papers' release steps, on any release."""

import numpy as np
import pandas as pd
import pytest

from faultcast.models.obstacle import Obstacle
from faultcast.tasks.papers.inputs.release import Predecessor
from faultcast.warehouse.tables import all_tables
from tests.support.releases import analysed, fading, release_of

NEVER_ABSENT = (
    "component_weights",
    "model_fits",
    "evm_metrics",
    "maintenance_plans",
    "portability",
)


def random_release(rng, name):
    weeks = np.arange(rng.integers(1, 90))
    rates = np.outer(
        10 ** rng.uniform(-1, 3, rng.integers(1, 9)), np.exp(-weeks * rng.uniform(-0.02, 0.2))
    )
    faults = rng.poisson(rates * rng.gamma(1, 1, len(weeks)))
    faults[:, 0] += 1
    return release_of(
        faults,
        release=name,
        is_live=bool(rng.integers(2)),
        total_effort=faults.sum(axis=0) * rng.uniform(1, 3, len(weeks)),
        predecessor=Predecessor("0", int(10 ** rng.uniform(-1, 5)), int(rng.integers(1, 300))),
        earlier_releases=int(rng.integers(1, 60)),
    )


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"weekly_cost_days": 0, "horizon_weeks": 5200},
        {"weekly_cost_days": 1e12, "horizon_weeks": 4},
    ],
)
def test_every_release_has_a_result_or_a_reason(settings):
    rng = np.random.default_rng(len(str(settings)))
    releases = [random_release(rng, str(number)) for number in range(15)]
    releases.append(release_of(np.zeros((0, 0)), obstacle=Obstacle("rolling", "It rolls.")))
    releases.append(release_of(np.zeros((0, 3)), release="empty", is_live=True))
    tables = analysed(*releases, maintenance=settings, upgrade=settings)
    for name in NEVER_ABSENT:
        rows = tables[name]
        assert rows.release.nunique() == len(releases)
        assert rows.reason[rows.status != "ok"].notna().all()
    for name, rows in tables.items():
        assert not rows.duplicated(list(all_tables()[name].key)).any()
    plans = tables["maintenance_plans"]
    assert plans.optimal_week.notna().equals(plans.status == "ok")
    assert not ((plans.optimal_week < 1) | (plans.optimal_week >= plans.horizon_weeks)).any()
    assert not (plans.cost_days < 0).any()


def test_results_do_not_depend_on_the_batch():
    one, other = (release_of(fading(seed=seed), release=str(seed)) for seed in (1, 2))
    alone, together = analysed(one), analysed(other, one)
    for name, rows in alone.items():
        same = together[name].query("release == '1'").reset_index(drop=True)
        pd.testing.assert_frame_equal(rows, same, check_exact=True, check_dtype=False)


def test_every_row_that_rests_on_effort_says_whether_it_was_logged():
    tables = analysed(release_of(fading(), effort_basis="logged"))
    for name in ("evm_metrics", "evm_paths"):
        assert set(tables[name].effort_basis) == {"logged"}
    for name, by, expected in [
        ("model_fits", "series", {"reporter_effort": "assumed", "total_effort": "logged"}),
        ("maintenance_plans", "problem", {"maintenance": "logged"}),
        ("cost_curves", "problem", {"maintenance": "logged"}),
        ("sample_paths", "quantity", {"cost_days": "logged"}),
    ]:
        rows = tables[name].dropna(subset="effort_basis")
        assert set(zip(rows[by], rows.effort_basis, strict=True)) == set(expected.items())
