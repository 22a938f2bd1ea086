"""When a release will be quiet enough, and when its maker should ship the next."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from faultcast.models.arrays import Floats


@dataclass(frozen=True)
class When:
    """Weeks from the origin, with an 80 % interval. None is later than the forecast reaches."""

    weeks: int | None
    earliest: int | None
    latest: int | None


def when_quiet(median: Floats, lower: Floats, upper: Floats, threshold: float) -> When:
    """The week from which a rate, given for week 0 and each after it, stays within the threshold.
    The bounds of the rate give the bounds of the week."""

    def stays_under_from(rates: Floats) -> int | None:
        week = int(np.flatnonzero(rates > threshold).max(initial=-1)) + 1
        return week if week < len(rates) else None

    return When(stays_under_from(median), stays_under_from(lower), stays_under_from(upper))


def when_cheapest(
    median: Floats, lower: Floats, upper: Floats, cost: Callable[[Floats], Floats]
) -> When:
    """`cost` turns running sums of faults, for week 0 and each after it, into the cost of
    shipping in each of those weeks. The interval spans the optima on the three paths."""
    last = len(median)
    weeks = [int(cost(np.pad(path, (1, 0))).argmin()) for path in (median, lower, upper)]
    return When(*(week if week < last else None for week in (weeks[0], min(weeks), max(weeks))))
