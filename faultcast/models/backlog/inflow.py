"""The reports that will come into a backlog: its forecast faults, and the others that come along.

A fault forecast leaves out the reports that are closed as duplicates or invalid. They are open for
a while all the same, so the forecast is multiplied by the recent reports per fault.
"""

from dataclasses import dataclass

import numpy as np

from faultcast.models.arrays import Floats, Ints
from faultcast.models.backlog.turnover import Turnover
from faultcast.models.fading import current_rate

WEEKS_AHEAD = 26
RECENT_WEEKS = 26

_PLAIN_REPORTS = 5  # added to both sides, so that a few duplicates do not make a ratio


@dataclass(frozen=True)
class FaultForecasts:
    """A product's or a line's fault forecasts, with a row for each of the rising `origins`.

    `weekly` is what each of the `WEEKS_AHEAD` adds to the median. `recent` is the faults of the
    `RECENT_WEEKS` before the origin, counted as the forecast counts them.
    """

    origins: Ints
    weekly: Floats
    recent: Floats


def coming_reports(
    turnover: Turnover, origins: Ints, faults: FaultForecasts | None, half_life: float
) -> Floats:
    """Origins by the `WEEKS_AHEAD`. From an origin with no fault forecast, reports keep their
    recent rate, in which a week counts for half after `half_life`."""
    places = origins - turnover.first
    rate = current_rate(turnover.reported, places, half_life)
    reports = np.repeat(rate[:, None], WEEKS_AHEAD, axis=1)
    if faults is not None:
        _, own, theirs = np.intersect1d(origins, faults.origins, return_indices=True)
        running = np.append(0, turnover.reported.cumsum())
        recent = running[places[own]] - running[(places[own] - RECENT_WEEKS).clip(0)]
        per_fault = (recent + _PLAIN_REPORTS) / (faults.recent[theirs] + _PLAIN_REPORTS)
        reports[own] = faults.weekly[theirs] * per_fault.clip(1)[:, None]
    return reports
