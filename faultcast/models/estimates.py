"""Parameter estimates with their intervals, for the models driven by a Wiener process."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from faultcast.models.arrays import Floats

TAIL = 0.05  # on each side of a 90 % interval
MAXIMUM_LIKELIHOOD = "maximum_likelihood"
LEAST_SQUARES = "least_squares"
_WIDEST_FACTOR = 100.0

Interval = tuple[float, float]
Intervals = dict[str, Interval | None]  # by parameter; None where the data leave one open


def log_scale_interval(value: float, log_error: float, freedom: int) -> Interval | None:
    """The interval of a positive value from the standard error of its logarithm, or None where
    the data leave it open by more than a factor of 100 either way."""
    reach = stdtrit(freedom, 1 - TAIL) * log_error
    if not reach < np.log(_WIDEST_FACTOR):
        return None
    return float(value * np.exp(-reach)), float(value * np.exp(reach))


def standard_errors(jacobian: Floats, exposure: Floats) -> Floats:
    """Standard errors of least-squares estimates, infinite where they are not identified.

    Both arguments are weeks by parameters. `exposure` is how far one standard shock in each week
    moves the normal equations.
    """
    lengths = np.maximum(np.linalg.norm(jacobian, axis=0), 1e-100)
    unit = jacobian / lengths
    # The ridge turns a singular direction into a huge error instead of an exception.
    curvature = unit.T @ unit + 1e-14 * np.eye(len(lengths))
    errors = np.linalg.norm(np.linalg.solve(curvature, (exposure / lengths).T), axis=1) / lengths
    return np.where(lengths > 1e-100, errors, np.inf)


def normal_log_likelihood(variance: Floats, weeks: int) -> Floats:
    """The log-likelihood of `weeks` normal residuals whose mean square is `variance`."""
    return -0.5 * weeks * (np.log(2 * np.pi * variance) + 1)


@dataclass(frozen=True)
class FitQuality:
    """How a curve was fitted, and how well.

    `log_likelihood` and `aic` are None for least squares, which maximises no likelihood.
    """

    method: str
    mse: float
    log_likelihood: float | None = None
    aic: float | None = None
