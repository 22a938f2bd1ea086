"""Logarithms of small quantities, computed so that they neither cancel nor underflow."""

from collections.abc import Callable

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
    if not shape.shape == start.shape == end.shape:
        shape, start, end = np.broadcast_arrays(shape, start, end)
    # Far in the upper tail the lower integrals are both 1 to rounding.
    late = start > shape + 3 * np.sqrt(shape) + 1
    early = ~late
    mass = np.empty(shape.shape)
    mass[early] = _rise(gammainc, shape[early], start[early], end[early])
    if late.any():
        mass[late] = -_rise(gammaincc, shape[late], start[late], end[late])
    log_mass, lost = np.log(mass), mass < 1e-280
    if lost.any():
        shape, start, end, late = shape[lost], start[lost], end[lost], late[lost]
        at_start, at_end = _gamma_tail(shape, start, late), _gamma_tail(shape, end, late)
        log_mass[lost] = np.maximum(at_start, at_end) + log_lost(np.abs(at_start - at_end))
    return log_mass


def _rise(
    integral: Callable[[Floats, Floats], Floats], shape: Floats, start: Floats, end: Floats
) -> Floats:
    """`integral` at `end` less that at `start`. It is costly, so an interval that starts where the
    one before it ended uses that value again."""
    at_end = integral(shape, end)
    is_new = np.ones(len(shape), dtype=bool)
    is_new[1:] = (start[1:] != end[:-1]) | (shape[1:] != shape[:-1])
    at_start = np.empty(len(shape))
    at_start[1:] = at_end[:-1]
    at_start[is_new] = integral(shape[is_new], start[is_new])
    return at_end - at_start


def _gamma_tail(shape: Floats, x: Floats, upper: Bools) -> Floats:
    """The log of a tail too thin for a float, from its continued fraction, which is short there."""
    below, above = np.zeros((2, len(x)))
    for term in range(6, 0, -1):
        below = term * x / (shape + term - x + below)
        above = term * (shape - term) / (x - shape + 2 * term + 1 + above)
    divisor = np.where(upper, x - shape + 1 + above, shape - x + below)
    return np.where(np.isinf(x), -np.inf, shape * np.log(x) - x - gammaln(shape) - np.log(divisor))
