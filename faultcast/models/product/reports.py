"""A product's weekly faults as the tracker showed them at an origin, and how many will stand."""

from dataclasses import dataclass

import numpy as np

from faultcast.models.arrays import Floats, Ints
from faultcast.models.gaps import filled

_YEAR = 52  # hardly any report is withdrawn later than this
_HALF_LIFE = 52  # of what a report tells about withdrawals
_STANDING_REPORTS = 5  # added at each age, so that a few withdrawals do not make a rule


@dataclass(frozen=True)
class Reports:
    """The reports that counted as faults at some origin, from the week `first` up to `end`.

    `week`, `last_origin` and `faults` run in step. A report that was withdrawn, say as a duplicate,
    counted up to and with its `last_origin`. The `missing` weeks are in order.
    """

    first: int
    end: int
    week: Ints
    last_origin: Ints
    faults: Floats
    missing: Ints

    def seen_at(self, origin: int) -> Floats:
        """The weeks from `first` up to the origin. Those that are missing are filled in."""
        rows = (self.week < origin) & (self.last_origin >= origin)
        counts = np.bincount(self.week[rows] - self.first, self.faults[rows], origin - self.first)
        if not len(self.missing):
            return counts.astype(float)
        return filled(counts.astype(float), np.isin(np.arange(self.first, origin), self.missing))

    def standing_at(self, origin: int) -> Floats:
        """For each week of `seen_at`, the share of its faults that will never be withdrawn.

        This is a life table. Of the reports that were still faults at each age, it takes the share
        that was withdrawn in the week after, as far as that was known at the origin.
        """
        rows = self.week < origin
        week, last_origin = self.week[rows], self.last_origin[rows]
        weights = self.faults[rows] * 0.5 ** ((origin - week) / _HALF_LIFE)
        # The greatest age at which a report was a fault, and the week after is known too.
        age = (np.minimum(last_origin, origin - 1) - week).clip(0, _YEAR + 1)
        withdrawn = np.bincount(age, weights * (last_origin < origin), _YEAR + 2)
        reached = np.bincount(age, weights, _YEAR + 2)[::-1].cumsum()[::-1]
        hazards = (withdrawn / (reached + _STANDING_REPORTS))[1 : _YEAR + 1]
        oldest_first = np.cumprod(1 - hazards[::-1])
        weeks = origin - self.first
        return np.concatenate([np.ones(weeks), oldest_first])[-weeks:]
