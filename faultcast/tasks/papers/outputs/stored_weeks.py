"""Which weeks of a release's curves are stored."""

import numpy as np
from numpy.typing import NDArray

from faultcast.models.arrays import Floats
from faultcast.tasks.papers.inputs.release import ReleaseInputs

_WEEKS_AHEAD = 26
_CHARTED_WEEKS = 40


def stored_weeks(release: ReleaseInputs) -> Floats:
    """The fitted weeks, and half a year more of a live release."""
    ahead = _WEEKS_AHEAD if release.is_live else 0
    return np.arange(1.0, len(release.faults) + ahead + 1)


def charted_weeks(last: float) -> Floats:
    """Whole weeks from 1 to `last`, thinned to what a chart needs."""
    return np.unique(np.linspace(1, np.ceil(last), _CHARTED_WEEKS).round())


def week_starts(release: ReleaseInputs, weeks: Floats) -> NDArray[np.datetime64]:
    return np.datetime64(release.first_week) + 7 * (weeks.astype(int) - 1)
