"""The plans that ours is measured against."""

import numpy as np

from faultcast.models.arrays import Floats, Ints
from faultcast.models.forecast.baselines import PAPERS_CURVES, from_onset
from faultcast.models.growth.engine import fit_growth
from faultcast.models.growth.series import Series
from faultcast.models.planning.cases import PlanCases, rules_of_thumb
from faultcast.models.planning.costs import HORIZON_WEEKS
from faultcast.models.planning.work import Work


def baseline_plans(work: Work, cases: PlanCases) -> dict[str, Ints]:
    """The weeks of maintenance that each method chooses for each case."""
    effort = {origin: work.seen_at(origin) for origin in set(cases.origin.tolist())}
    pasts = [
        effort[origin].until(line, origin)
        for line, origin in zip(cases.line, cases.origin, strict=True)
    ]
    on_the_curve = cases.costs.cheapest_weeks(best_curve_effort(pasts))
    return {"best_curve": on_the_curve} | rules_of_thumb(cases)


def best_curve_effort(pasts: list[Floats]) -> Floats:
    """The next 52 weeks of the likeliest of the papers' three curves, fitted to each past from its
    onset. Where none can be fitted, the mean rate since the onset stands in."""
    series = [Series.weekly(from_onset(weekly)) for weekly in pasts]
    fits = list(fit_growth(series, PAPERS_CURVES).values())
    starts = np.array([[each.end] for each in series]) + np.arange(HORIZON_WEEKS)
    curves = np.array([fit.curves.between(starts, starts + 1) for fit in fits])
    likelihoods = np.nan_to_num([fit.log_likelihood for fit in fits], nan=-np.inf)
    best = curves[likelihoods.argmax(axis=0), np.arange(len(series))]
    level = np.array([[each.counts.mean()] for each in series])
    return np.where(np.isfinite(best), best, level).clip(0)
