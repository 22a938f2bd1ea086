"""Families that start at time zero: exponential, gamma and power-law decays of the fault rate."""

import numpy as np
from scipy.special import gammainc, gammaincc, gammaln, xlogy

from faultcast.models.arrays import Bools, Floats
from faultcast.models.growth.model import TINY, Family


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
    log_mass, lost = np.log(mass), mass < 1e-280
    if lost.any():
        shape, start, end, late = shape[lost], start[lost], end[lost], late[lost]
        at_start, at_end = _gamma_tail(shape, start, late), _gamma_tail(shape, end, late)
        log_mass[lost] = np.maximum(at_start, at_end) + log_lost(np.abs(at_start - at_end))
    return log_mass


def _gamma_tail(shape: Floats, x: Floats, upper: Bools) -> Floats:
    """The log of a tail too thin for a float, from its continued fraction, which is short there."""
    below, above = np.zeros((2, len(x)))
    for term in range(6, 0, -1):
        below = term * x / (shape + term - x + below)
        above = term * (shape - term) / (x - shape + 2 * term + 1 + above)
    divisor = np.where(upper, x - shape + 1 + above, shape - x + below)
    return np.where(np.isinf(x), -np.inf, shape * np.log(x) - x - gammaln(shape) - np.log(divisor))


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
    starts=((0.2, 0.1), (0.7, 0.1), (1.5, 0.5)),
    rivals=((3.0, 0.99),),
)
