"""The 13 curves as the literature writes them, on scipy.stats, sharing no code with the engine."""

import numpy as np
from scipy import stats

from faultcast.models.growth.series import Series


def _on_log_time(law):
    def curve(t, total, location, scale):
        with np.errstate(divide="ignore"):
            return total * law.cdf(np.log(t), location, scale)

    return curve


def _truncated(law):
    return lambda t, total, location, scale: (
        total * (1 - law.sf(t, location, scale) / law.sf(0, location, scale))
    )


CURVES = {
    "exponential": lambda t, total, rate: total * (1 - np.exp(-rate * t)),
    "delayed_s": lambda t, total, rate: total * (1 - (1 + rate * t) * np.exp(-rate * t)),
    "log_poisson": lambda t, initial_rate, decay: np.log(initial_rate * decay * t + 1) / decay,
    "gamma": lambda t, total, shape, rate: total * stats.gamma.cdf(t, shape, scale=1 / rate),
    "pareto": lambda t, total, shape, scale: total * (1 - (scale / (scale + t)) ** shape),
    "log_normal": _on_log_time(stats.norm),
    "log_logistic": _on_log_time(stats.logistic),
    "frechet": _on_log_time(stats.gumbel_r),
    "weibull": _on_log_time(stats.gumbel_l),
    "truncated_normal": _truncated(stats.norm),
    "inflection_s": _truncated(stats.logistic),
    "truncated_gumbel_max": _truncated(stats.gumbel_r),
    "truncated_gumbel_min": _truncated(stats.gumbel_l),
}

WEEKS = 60
TRUTHS = {
    "exponential": {"total": 400, "rate": 0.04},
    "delayed_s": {"total": 400, "rate": 0.07},
    "log_poisson": {"initial_rate": 30, "decay": 0.008},
    "gamma": {"total": 400, "shape": 2.5, "rate": 0.09},
    "pareto": {"total": 600, "shape": 1.2, "scale": 8},
    "log_normal": {"total": 400, "location": 2.9, "scale": 0.8},
    "log_logistic": {"total": 400, "location": 2.9, "scale": 0.5},
    "frechet": {"total": 400, "location": 2.4, "scale": 0.8},
    "weibull": {"total": 400, "location": 3.4, "scale": 0.6},
    "truncated_normal": {"total": 400, "location": 20, "scale": 18},
    "inflection_s": {"total": 400, "location": 22, "scale": 10},
    "truncated_gumbel_max": {"total": 400, "location": 16, "scale": 14},
    "truncated_gumbel_min": {"total": 400, "location": 28, "scale": 18},
}


def true_curve(model, t):
    return CURVES[model](t, **TRUTHS[model])


def slope(curve, t):
    return (curve(t * (1 + 1e-5)) - curve(t * (1 - 1e-5))) / (2e-5 * t)


def simulated_counts(model, rng, times_as_many=1, dispersion=1):
    means = times_as_many * np.diff(true_curve(model, np.arange(WEEKS + 1.0)))
    if dispersion > 1:
        means = rng.gamma(means / (dispersion - 1), dispersion - 1)
    return Series.weekly(rng.poisson(means))


def simulated_failures(model, rng):
    grid = np.linspace(0, WEEKS, 6001)
    curve = true_curve(model, grid)
    times = np.sort(np.interp(rng.uniform(0, curve[-1], rng.poisson(curve[-1])), curve, grid))
    return Series(times, np.ones(len(times)), exact=True).until(WEEKS)


def log_likelihood(model, parameters, series):
    def curve(t):
        return CURVES[model](t, **parameters)

    if series.exact:
        return series.counts @ np.log(slope(curve, series.times)) - curve(series.end)
    return stats.poisson.logpmf(series.counts, np.diff(curve(np.append(0, series.times)))).sum()
