"""What the forecaster assumes until a source's own history says otherwise.

These are the tuned constants: see docs/forecasts.md for the data that they come from.
"""

import numpy as np

from faultcast.models.arrays import Floats
from faultcast.models.forecast.situation import FEATURES, Kind

PULL = 10.0  # how firmly coefficients are held to their defaults
CARRY_OVER = 0.5  # of what one horizon has learnt, into the defaults of the next
DEFAULT_CASES = 30.0  # how many past errors the default spread counts for
UNCALIBRATED_WIDENING = 1.5  # of the default spread, where there are too few past errors

# Each feature's coefficient for the next week, and for the next 26. Those left out are zero.
RELEASE_DEFAULTS = {
    "constant": (-0.3, -0.5),
    "last_week": (0.5, 0.3),
    "last_months": (0.3, 0.6),
    "last_year": (0.0, 0.8),
    "scarcity": (0.5, 0.5),
    "newer_share": (-0.6, -1.7),
    "older_share": (0.5, 1.4),
    "newer_growth": (-0.4, -0.4),
    "sibling_span": (0.1, 0.4),
    "age": (-0.1, 0.1),
}
# A rolling line, or a product between two window dates, keeps its rate of the last months.
STEADY_DEFAULTS = {"last_months": (0.5, 1.0), "scarcity": (0.3, 0.3)}


def default_coefficients(kind: Kind, weeks: int) -> Floats:
    table = RELEASE_DEFAULTS if kind == Kind.RELEASE else STEADY_DEFAULTS
    near, far = np.array([table.get(name, (0.0, 0.0)) for name in FEATURES]).T
    return near + (far - near) * np.log(weeks) / np.log(26)


def default_spread(weeks_ahead: float) -> float:
    """The standard deviation of the error in a rate's logarithm, Poisson noise aside."""
    return 0.3 * float(weeks_ahead ** (1 / 3))
