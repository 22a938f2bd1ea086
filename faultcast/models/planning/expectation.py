"""The effort that a plan reckons with.

The forecast gives the median: a line that fades as its users leave. But a few lines live on, and
ending one of those early costs far more than keeping a faded one a little too long. A cost is an
average over both, so the plan mixes them.
"""

import numpy as np

from faultcast.models.arrays import Floats

_LEVEL_WEEKS = 13


def expected_effort(running_medians: Floats, backports: Floats, chance: float) -> Floats:
    """Each line's effort in each coming week, from the running sums of its median forecast.

    Its `backports`, a weekly effort, go on as of late, and fade as its own effort does. With the
    given `chance`, the line goes on all year as it is forecast to in its next 13 weeks.
    """
    own = np.diff(running_medians, axis=1, prepend=0)
    fade = np.divide(own, own[:, :1], out=np.ones(own.shape), where=own < own[:, :1])
    weekly = own + backports[:, None] * fade
    living_on = weekly[:, :_LEVEL_WEEKS].mean(axis=1, keepdims=True)
    return (1 - chance) * weekly + chance * living_on
