"""The methods that ours is measured against: growth curves, and simple rules on recent weeks."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, pdtr

from faultcast.models.arrays import Bools, Floats, Ints
from faultcast.models.forecast.bands import LEVELS
from faultcast.models.forecast.forecaster import HORIZONS, Band
from faultcast.models.forecast.history import History
from faultcast.models.forecast.lineup import FadingRates, fading_averages, group_sums
from faultcast.models.growth.catalog import MODELS
from faultcast.models.growth.engine import fit_growth
from faultcast.models.growth.series import Series

PAPERS_CURVES = ("exponential", "delayed_s", "log_poisson")
RECENT_WEEKS = 8
# The smoothed rules' half-lives and this are what did best on the trackers of the benchmark.
DAMPING = 0.95  # the share of a rate that is left a week later


def from_onset(weekly: Floats) -> Floats:
    """From the first week of the first four that reach 3 faults and a fifth of the busiest four,
    or rather from the first of them that has a fault."""
    months = np.convolve(weekly, np.ones(4))[3:]
    return weekly[((months >= max(3, months.max() / 5)) & (weekly > 0)).argmax() :]


@dataclass(frozen=True)
class Baseline:
    """A simpler method's forecasts.

    A row for each case and a column for each horizon. Where a curve `is_unfitted`, the mean rate
    since the onset stands in for it, so that all methods are scored on the same cases.
    """

    band: Band
    is_unfitted: Bools


def baseline_forecasts(
    cases: Sequence[Floats], curves: Iterable[str] = MODELS
) -> dict[str, Baseline]:
    """Each growth curve, `best_curve` and `recent_rate`. A case is a release's weekly faults from
    its first up to the origin."""
    horizons = np.array(HORIZONS)
    series = [Series.weekly(from_onset(weekly)) for weekly in cases]
    ages = np.array([[each.end] for each in series])
    fits = fit_growth(series, curves)
    means = {name: fit.curves.between(ages, ages + horizons) for name, fit in fits.items()}
    likelihoods = np.nan_to_num([fits[name].log_likelihood for name in PAPERS_CURVES], nan=-np.inf)
    papers = np.array([means[name] for name in PAPERS_CURVES])
    means["best_curve"] = papers[likelihoods.argmax(axis=0), np.arange(len(cases))]
    means["recent_rate"] = horizons * [[w[-RECENT_WEEKS:].sum() / RECENT_WEEKS] for w in cases]
    level = horizons * [[each.counts.mean()] for each in series]
    return {name: _with_poisson_bounds(mean, level) for name, mean in means.items()}


def smoothed_forecasts(history: History, releases: Ints, origin: int) -> dict[str, Band]:
    """Two rules whose rate falls by `DAMPING` each week.

    `damped_smoothing` starts from the release's exponentially smoothed rate. `product_share`
    starts from the product's rate over a longer memory, times the release's latest share of it.
    """
    own = FadingRates(fading_averages(history.faults, origin))
    on_releases = np.where(history.is_rolling[:, None], 0, own.values)
    product = FadingRates(group_sums(history.product, on_releases)[history.product])
    share = own.over(1) / product.over(1).clip(1e-12)
    weeks = np.cumsum(DAMPING ** np.arange(1, HORIZONS[-1] + 1))[np.array(HORIZONS) - 1]
    rates = {"damped_smoothing": own.over(2), "product_share": product.over(8) * share}
    return {name: _poisson_band(rate[releases, None] * weeks) for name, rate in rates.items()}


def _with_poisson_bounds(means: Floats, stand_in: Floats) -> Baseline:
    is_unfitted = ~np.isfinite(means)
    return Baseline(_poisson_band(np.where(is_unfitted, stand_in, means).clip(0)), is_unfitted)


def _poisson_band(means: Floats) -> Band:
    """The intervals that these methods imply. Their point forecast is the mean."""
    return Band(means, _poisson_quantiles(means[..., None].clip(1e-9, 1e9)))


def _poisson_quantiles(means: Floats) -> Floats:
    """At each of the `LEVELS`. scipy.stats is slow to import, and far slower at this.

    The Cornish-Fisher expansion is within one of each, so two looks at the distribution settle it.
    """
    normal = ndtri(LEVELS)
    guess = np.round(means + normal * np.sqrt(means) + (normal**2 - 1) / 6).clip(1)
    is_too_low = pdtr(guess, means) < LEVELS
    is_too_high = pdtr(guess - 1, means) >= LEVELS
    return np.select([is_too_low, is_too_high], [guess + 1, guess - 1], guess)
