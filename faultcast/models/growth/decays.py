"""Families that start at time zero: exponential, gamma and power-law decays of the fault rate."""

import numpy as np
from scipy.special import gammainc, gammaincc, gammaln, xlogy

from faultcast.models.arrays import Floats
from faultcast.models.growth.family import TINY, Family


def log_lost(exponent: Floats) -> Floats:
    """`ln(1 − e^{−x})`, the share that a decay by `x` takes away."""
    return np.log(-np.expm1(-exponent))


EXPONENTIAL = Family(
    constants=lambda rate: (rate,),
    log_rate=lambda v, rate: np.log(rate) - rate * v,
    log_mass=lambda start, end, rate: log_lost(rate * (end - start)) - rate * start,
    lower=(TINY,),
    upper=(np.inf,),
    starts=((0.1,), (0.6,), (1.0,)),
)


def _delayed_mass(start: Floats, end: Floats, rate: Floats) -> Floats:
    before, within = rate * start, np.minimum(rate * (end - start), 700.0)
    lost = -np.expm1(-within)
    # 1 − (1 + x)e^{−x} cancels near zero, where its series takes over.
    series = within**2 * (1 / 2 - within * (1 / 3 - within * (1 / 8 - within / 30)))
    risen = np.where(within < 2e-3, series, lost - within * (1 - lost))
    return np.log(before * lost + risen) - before


DELAYED = Family(
    constants=lambda rate: (rate,),
    log_rate=lambda v, rate: np.log(rate**2 * v) - rate * v,
    log_mass=_delayed_mass,
    lower=(TINY,),
    upper=(np.inf,),
    starts=((0.3,), (1.3,), (2.0,)),
)

HYPERBOLIC = Family(
    constants=lambda log_pace: (np.expm1(log_pace),),
    log_rate=lambda v, pace: np.log(pace / (1 + pace * v)),
    log_mass=lambda start, end, pace: np.log(np.log1p(pace * (end - start) / (1 + pace * start))),
    lower=(TINY,),
    upper=(200.0,),
    starts=((0.1,), (1.0,), (3.0,)),
)


def _gamma_mass(start: Floats, end: Floats, shape: Floats, rate: Floats) -> Floats:
    shape, start, end = np.broadcast_arrays(shape, rate * start, rate * end)
    mass = np.empty(shape.shape)
    # Far in the upper tail the lower integrals are both 1 to rounding.
    late = start > shape + 3 * np.sqrt(shape) + 1
    early = ~late
    mass[early] = gammainc(shape[early], end[early]) - gammainc(shape[early], start[early])
    mass[late] = gammaincc(shape[late], start[late]) - gammaincc(shape[late], end[late])
    return np.log(mass)


GAMMA = Family(
    constants=lambda log_shape, pace: (np.exp(log_shape), np.exp(log_shape) * pace),
    log_rate=lambda v, shape, rate: (
        shape * np.log(rate) + xlogy(shape - 1, v) - rate * v - gammaln(shape)
    ),
    log_mass=_gamma_mass,
    lower=(-20.0, TINY),
    upper=(20.0, np.inf),
    starts=((0.0, 0.3), (0.0, 1.0), (1.0, 0.9), (3.0, 1.0)),
)


def _pareto_constants(log_slope: Floats, tail: Floats) -> tuple[Floats, Floats]:
    """`tail` runs from the exponential curve (0) to the logarithmic one (1)."""
    return 1 / tail - 1, np.expm1(log_slope) * tail


def _pareto_mass(start: Floats, end: Floats, shape: Floats, pace: Floats) -> Floats:
    before = pace * start
    within = np.log1p(pace * (end - start) / (1 + before))
    return log_lost(shape * within) - shape * np.log1p(before)


PARETO = Family(
    constants=_pareto_constants,
    log_rate=lambda v, shape, pace: np.log(shape * pace) - (shape + 1) * np.log1p(pace * v),
    log_mass=_pareto_mass,
    lower=(TINY, TINY),
    upper=(200.0, 1 - TINY),
    starts=((0.2, 0.1), (0.7, 0.1), (1.5, 0.5), (3.0, 0.9)),
)
