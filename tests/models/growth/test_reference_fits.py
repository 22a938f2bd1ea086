"""Against Rsrat 1.6.4's fits of the 17 DACS series."""

import numpy as np
import pandas as pd
import pytest

from faultcast.models.growth.assessment import assess
from faultcast.models.growth.series import Series

OURS = {
    "exp": "exponential",
    "gamma": "gamma",
    "pareto": "pareto",
    "lnorm": "log_normal",
    "llogis": "log_logistic",
    "lxvmax": "frechet",
    "lxvmin": "weibull",
    "tnorm": "truncated_normal",
    "tlogis": "inflection_s",
    "txvmax": "truncated_gumbel_max",
    "txvmin": "truncated_gumbel_min",
}


@pytest.fixture(scope="module")
def reference(shared):
    rows = pd.read_csv(shared / "data/counts/rsrat_reference.csv")
    names = rows.dataset.unique()
    tables = [pd.read_csv(shared / f"data/counts/dacs/{name}.csv") for name in names]
    series = [Series(t.width.cumsum().to_numpy(float), t["count"].to_numpy(float)) for t in tables]
    found = dict(zip(names, assess(series, OURS.values(), "aic"), strict=True))
    rows["fit"] = [found[row.dataset].fits[OURS[row.model]] for row in rows.itertuples()]
    rows["ours"] = [fit.log_likelihood for fit in rows.fit]
    return rows


def test_every_likelihood_reaches_the_best_known(reference):
    assert len(reference) == 187
    assert (reference.ours >= reference.loglik_best - 1e-6).all()


def test_settled_likelihoods_are_equal(reference):
    settled = reference[reference.settled]
    assert len(settled) == 105
    np.testing.assert_allclose(settled.ours, settled.loglik_best, rtol=0, atol=1e-6)


def test_exactly_the_runaway_totals_are_reported_as_such(reference):
    said = ["runs away" in (fit.reason or "") for fit in reference.fit]
    assert said == reference.runs_away.tolist()
    for fit in reference.fit[reference.runs_away]:
        assert fit.status in ("runaway_total", "no_growth")
        assert not fit.parameters


def test_parameters_agree_where_rsrat_reached_the_maximum(reference):
    reached = reference[reference.loglik_best - reference.loglik < 1e-5]
    assert len(reached) > 30
    for row in reached.itertuples():
        sign = -1 if row.model.endswith("xvmin") else 1  # Rsrat writes (x + μ)/s
        expected = [row.omega, sign * row.p1, row.p2][: len(row.fit.parameters)]
        assert list(row.fit.parameters.values()) == pytest.approx(expected, rel=0.01)
        assert row.fit.status == "ok"
