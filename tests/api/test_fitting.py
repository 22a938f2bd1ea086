import dataclasses
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import faultcast
from faultcast import FaultcastError, fit_counts, fit_failure_times

HALVING = [512, 256, 128, 64, 32, 16, 8, 4, 2, 1]
TRUTH = {"total": 1024, "rate": np.log(2)}
TIMES = [1, 2.5, 3, 5, 8, 8, 13, 21, 40, 90]


@pytest.mark.parametrize(
    ("counts", "options"),
    [
        (HALVING, {}),
        (pd.Series(HALVING, index=range(10, 0, -1), dtype="Int64"), {}),
        (np.cumsum(HALVING), {"cumulative": True}),
        ([768, 128, 112, 8, 7], {"widths": [2, 1, 3, 1, 3]}),
        (pd.DataFrame({"width": [2, 1, 3, 1, 3], "count": [768, 128, 112, 8, 7]}), {}),
        (pd.DataFrame({"time": [2, 1, 3, 1, 3], "fault": [768, 128, 112, 8, 7]}), {}),
        (pd.DataFrame({"T": [2, 3, 6, 7, 10], "CFC": [768, 896, 1008, 1016, 1023]}), {}),
        (pd.DataFrame({"date": pd.date_range("2024", periods=10, tz="UTC"), "n": HALVING}), {}),
    ],
)
def test_every_layout_gives_the_curve_that_made_the_counts(counts, options):
    best = fit_counts(counts, **options).best
    assert (best.model, best.status) == ("exponential", "ok")
    assert best.parameters == pytest.approx(TRUTH)


def test_failure_times_solve_goel_and_okumotos_equations():
    between = pd.DataFrame({"IF": np.diff(TIMES, prepend=0)})
    for given in (TIMES, between):
        total, rate = fit_failure_times(given, end=120).fits["exponential"].parameters.values()
        assert 10 / total == pytest.approx(1 - np.exp(-120 * rate))
        assert 10 / rate == pytest.approx(sum(TIMES) + total * 120 * np.exp(-120 * rate))


@pytest.mark.parametrize("bad", [-1, 1.5, np.nan, np.inf, None, pd.NA, "many", 10**400])
def test_a_count_that_is_no_count_is_refused_by_its_row(bad):
    with pytest.raises(FaultcastError, match="Row 3: the count"):
        fit_counts([9, 7, bad, 3, 1, 1])


@pytest.mark.parametrize("bad", [0, -1, np.nan, np.inf, 1e-30])
def test_a_period_of_no_width_is_refused_by_its_row(bad):
    with pytest.raises(FaultcastError, match="Row 4: the width"):
        fit_counts([9, 7, 5, 3, 1], widths=[1, 1, 1, bad, 1])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fit_counts([]), "not empty"),
        (lambda: fit_counts([[1, 2], [3, 4]]), "one flat sequence"),
        (lambda: fit_counts(np.ma.masked_equal([5, 9, 2], 9)), "Row 2"),
        (lambda: fit_counts([5, 4], widths=[1]), "2 counts but 1 widths"),
        (lambda: fit_counts([5, 9, 8], cumulative=True), "Row 3"),
        (lambda: fit_counts(pd.DataFrame({"x": [1], "y": [2]})), "no column count"),
        (lambda: fit_counts(pd.DataFrame({"week": [1, 2, 4], "count": [3, 2, 1]})), "Row 3"),
        (lambda: fit_counts(pd.DataFrame({"FC": [3, 2, 1], "CFC": [3, 5, 7]})), "Row 3"),
        (lambda: fit_counts(HALVING, models=["weibul"]), "no model 'weibul'"),
        (lambda: fit_counts(HALVING, select_by="bic"), "aic or mse"),
        (lambda: fit_counts(HALVING).measures([0]), "above zero"),
        (lambda: fit_counts(HALVING, models=["gamma"]).measures(model="pareto"), "not fitted"),
        (lambda: fit_counts([3, 1]).measures(), "Too little data"),
        (lambda: fit_failure_times([1, 5, 4]), "Row 3"),
        (lambda: fit_failure_times([0, 5, 6]), "row 1"),
        (lambda: fit_failure_times(np.array(["2024", "2025"], "datetime64[ns]")), "Row 1"),
        (lambda: fit_failure_times(TIMES, end=50), "last failure at 90"),
    ],
)
def test_a_mistake_is_named(call, message):
    with pytest.raises(FaultcastError, match=message):
        call()


def test_the_summary_has_a_row_for_each_model_with_the_best_first():
    for criterion in ("aic", "mse"):
        summary = fit_counts([3, 9, 14, 11, 12, 6, 4, 1, 2, 0], select_by=criterion).summary
        assert summary.is_selected.tolist() == [True] + [False] * 12
        assert summary[criterion].round(4).is_monotonic_increasing


def test_measures_reach_into_the_future():
    later = fit_counts(HALVING).measures(12, span=2).iloc[0]
    assert (later.remaining_faults, later.reliability) == pytest.approx((0.25, np.exp(-0.1875)))


def test_results_cannot_be_changed():
    counts = np.array(HALVING, float)
    analysis = fit_counts(counts)
    counts[:] = 0
    with pytest.raises(dataclasses.FrozenInstanceError):
        analysis.best.aic = 0
    with pytest.raises(TypeError):
        analysis.best.parameters["total"] = 0
    assert analysis.prediction_errors().actual_faults.iloc[0] == 1023


def test_results_can_be_pickled():
    analysis = fit_counts(HALVING)
    assert pickle.loads(pickle.dumps(analysis)).fits == analysis.fits


def test_any_valid_series_gives_figures_or_a_reason_and_no_warning():
    rng = np.random.default_rng(0)
    for number in range(24):
        size = rng.integers(1, 30)
        steps = rng.lognormal(rng.uniform(-20, 15), rng.choice([0, 3]), size)
        counts = rng.poisson(rng.lognormal(rng.uniform(-2, 12), rng.choice([0, 4]), size))
        found = (
            fit_counts(counts, widths=steps) if number % 2 else fit_failure_times(steps.cumsum())
        )
        summary = found.summary
        assert (summary.reason.notna() | (summary.status == "ok")).all()
        frames = [summary, found.laplace_trend()]
        frames += [found.measures(), found.prediction_errors()] if found.best else []
        for frame in frames:
            figures = frame.select_dtypes("number").to_numpy(float, na_value=0)
            assert np.isfinite(figures).all()


def test_importing_the_package_is_light_and_fitting_needs_no_prefect():
    script = (
        "import sys, faultcast; assert 'numpy' not in sys.modules;"
        "[getattr(faultcast, name) for name in faultcast.__all__]; faultcast.fit_counts([5, 1]);"
        "assert not {'prefect', 'duckdb'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
    assert set(faultcast.__all__) <= set(dir(faultcast))
