"""Logarithms of small quantities, computed so that they neither cancel nor underflow."""

import numpy as np
from scipy.special import gammainc, gammaincc, gammaln

from faultcast.models.arrays import Bools, Floats


def log_lost(exponent: Floats) -> Floats:
    """`ln(1 − e^{−x})`, the share that a decay by `x` takes away."""
    return np.log(-np.expm1(-exponent))


def softplus(z: Floats) -> Floats:
    """`ln(1 + e^z)`."""
    return np.maximum(z, 0) + np.log1p(np.exp(-np.abs(z)))


def log_gamma_mass(shape: Floats, start: Floats, end: Floats) -> Floats:
    """`ln(P(shape, end) − P(shape, start))`, where `P` is the gamma distribution of rate 1."""
    shape, start, end = np.broadcast_arrays(shape, start, end)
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
