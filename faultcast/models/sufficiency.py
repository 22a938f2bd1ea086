"""How much data the papers' SDE models need, and how closely they must follow it."""

import numpy as np

from faultcast.models.arrays import Floats
from faultcast.models.obstacle import Obstacle

MIN_ACTIVE_WEEKS = 8
RUNAWAY_FACTOR = 100  # times what has been seen: a total past that is no estimate
_WORST_MISS = 0.25  # root mean square, as a share of all that was seen


def too_few_weeks(weekly: Floats) -> Obstacle | None:
    """The obstacle if the series has too few weeks to be fitted.

    Empty weeks do not count: normal noise cannot be measured on a handful of events.
    """
    active = np.count_nonzero(weekly)
    if active >= MIN_ACTIVE_WEEKS:
        return None
    return Obstacle(
        "too_little_data",
        f"Too little data: {MIN_ACTIVE_WEEKS} weeks with activity are needed, and it has {active}.",
    )


def poor_fit(mse: float, weekly: Floats) -> Obstacle | None:
    """The obstacle if a fitted curve is too far from the data.

    A likelihood of increments can be content with a curve that is far from the running sum.
    """
    miss = np.sqrt(mse) / weekly.sum()
    if miss <= _WORST_MISS:
        return None
    return Obstacle(
        "poor_fit",
        f"The expected curve misses the data by {100 * miss:.0f} % of their sum: it is not used.",
    )
