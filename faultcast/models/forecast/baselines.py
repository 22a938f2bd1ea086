"""The methods that ours is measured against: the recent rate, and the growth curves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.stats import poisson

from faultcast.models.arrays import Bools, Floats
from faultcast.models.forecast.calibration import LEVELS
from faultcast.models.forecast.forecaster import HORIZONS, Band
from faultcast.models.growth.engine import fit_growth
from faultcast.models.growth.series import Series

PAPERS_CURVES = ("exponential", "delayed_s", "log_poisson")
RECENT_WEEKS = 8


def from_onset(weekly: Floats) -> Floats:
    """From the first week of the first four that reach 3 faults and a fifth of the busiest four,
    or rather from the first of them that has a fault."""
    months = np.convolve(weekly, np.ones(4))[3:]
    return weekly[((months >= max(3, months.max() / 5)) & (weekly > 0)).argmax() :]


@dataclass(frozen=True)
class Baseline:
    """A row for each case and a column for each horizon. Where a curve `is_unfitted`, the mean rate
    since the onset stands in for it, so that all methods are scored on the same cases."""

    band: Band
    is_unfitted: Bools


def baseline_forecasts(cases: Sequence[Floats]) -> dict[str, Baseline]:
    """A case is a release's weekly faults from its first up to the origin."""
    horizons = np.array(HORIZONS)
    series = [Series.weekly(from_onset(weekly)) for weekly in cases]
    ages = np.array([[each.end] for each in series])
    fits = fit_growth(series)
    means = {name: fit.curves.between(ages, ages + horizons) for name, fit in fits.items()}
    likelihoods = np.nan_to_num([fits[name].log_likelihood for name in PAPERS_CURVES], nan=-np.inf)
    curves = np.array([means[name] for name in PAPERS_CURVES])
    means["best_curve"] = curves[likelihoods.argmax(axis=0), np.arange(len(cases))]
    means["recent_rate"] = horizons * [[w[-RECENT_WEEKS:].sum() / RECENT_WEEKS] for w in cases]
    level = horizons * [[each.counts.mean()] for each in series]
    return {name: _with_poisson_bounds(mean, level) for name, mean in means.items()}


def _with_poisson_bounds(means: Floats, stand_in: Floats) -> Baseline:
    """The intervals that these methods imply. Their point forecast is the mean."""
    is_unfitted = ~np.isfinite(means)
    means = np.where(is_unfitted, stand_in, means).clip(0)
    bounds = poisson.ppf(LEVELS, means[..., None].clip(1e-9, 1e9))
    return Baseline(Band(means, bounds), is_unfitted)
