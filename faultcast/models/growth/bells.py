"""Bell-shaped families: normal, logistic and the two Gumbels.

Each is searched by the slope and the downward bend of its log rate at `v = 0`. A bend of zero is
an exponential rise or fall, which location and scale would reach only at infinity.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import erfcx

from faultcast.models.arrays import Floats
from faultcast.models.growth.decays import log_lost
from faultcast.models.growth.model import TINY, Family


def _bell(
    constants: Callable[..., tuple[Floats, ...]],
    log_rate: Callable[..., Floats],
    log_mass: Callable[..., Floats],
    *rivals: tuple[float, float],
) -> Family:
    starts = ((0.0, 1.0), (-0.6, 0.1), (0.0, 0.2), (0.6, 0.3))
    return Family(constants, log_rate, log_mass, (-np.inf, TINY), (np.inf, np.inf), starts, rivals)


def _normal_rate(v: Floats, slope: Floats, scale: Floats) -> Floats:
    return v * (slope - v / (2 * scale**2))


def _normal_tail(v: Floats, slope: Floats, scale: Floats) -> Floats:
    """The log of the mass beyond `v`, less a constant. erfcx keeps it exact far from the mode."""
    z = (v / scale - slope * scale) / np.sqrt(2)
    tail = _normal_rate(v, slope, scale) + np.log(erfcx(z))
    return np.where(z < -6, (slope * scale) ** 2 / 2 + np.log(2), tail)


def _normal_mass(start: Floats, end: Floats, slope: Floats, scale: Floats) -> Floats:
    # Mirror an interval that lies before the mode, so that the small tail is the one subtracted.
    rising = start + end < 2 * slope * scale**2
    slope = np.where(rising, -slope, slope)
    near = _normal_tail(np.where(rising, -end, start), slope, scale)
    far = _normal_tail(np.where(rising, -start, end), slope, scale)
    return near + log_lost(near - far) + np.log(scale * np.sqrt(np.pi / 2))


NORMAL = _bell(lambda slope, bend: (slope, bend**-0.5), _normal_rate, _normal_mass)


def _softplus(z: Floats) -> Floats:
    return np.maximum(z, 0) + np.log1p(np.exp(-np.abs(z)))


def _logistic_constants(slope: Floats, bend: Floats) -> tuple[Floats, Floats]:
    rate = np.sqrt(slope**2 + 2 * bend)
    return np.sign(slope) * np.log((rate + np.abs(slope)) ** 2 / (2 * bend)), rate


def _logistic_rate(v: Floats, shift: Floats, rate: Floats) -> Floats:
    return np.log(rate) - _softplus(rate * v - shift) - _softplus(shift - rate * v)


def _logistic_mass(start: Floats, end: Floats, shift: Floats, rate: Floats) -> Floats:
    tails = _softplus(rate * start - shift) + _softplus(shift - rate * end)
    return log_lost(rate * (end - start)) - tails


LOGISTIC = _bell(_logistic_constants, _logistic_rate, _logistic_mass)


def _gumbel_constants(slope: Floats, bend: Floats) -> tuple[Floats, Floats]:
    """Of the survival function `exp(−hazard·e^{rate·v})`."""
    larger = (np.abs(slope) + np.sqrt(slope**2 + 4 * bend)) / 2
    rate = np.where(slope > 0, larger, bend / larger)
    return bend / rate**2, rate


def _gumbel_rate(v: Floats, hazard: Floats, rate: Floats) -> Floats:
    return np.log(hazard * rate) + rate * v - hazard * np.expm1(rate * v)


def _gumbel_mass(start: Floats, end: Floats, hazard: Floats, rate: Floats) -> Floats:
    within = -hazard * np.exp(rate * end) * np.expm1(rate * (start - end))
    return log_lost(within) - hazard * np.expm1(rate * start)


# A sharp peak that leaves a few outlying faults to its long tail can rival a steady slope.
GUMBEL_MIN = _bell(_gumbel_constants, _gumbel_rate, _gumbel_mass, (2.0, 2.0))
GUMBEL_MAX = _bell(
    lambda slope, bend: _gumbel_constants(-slope, bend),
    lambda v, hazard, rate: _gumbel_rate(-v, hazard, rate),
    lambda start, end, hazard, rate: _gumbel_mass(-end, -start, hazard, rate),
    (-2.0, 2.0),
)
