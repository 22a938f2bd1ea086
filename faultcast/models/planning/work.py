"""The work that a line takes: the effort on its own faults, and the fixes backported to it."""

from dataclasses import dataclass

import numpy as np

from faultcast.models.arrays import Floats, Ints
from faultcast.models.forecast.history import History
from faultcast.models.forecast.weekly import Weekly

RECENT_WEEKS = 13
PRODUCT_WEEKS = 52


@dataclass(frozen=True)
class Work:
    """A history of lines, and the days of effort that went into backports to each."""

    history: History
    backports: Weekly

    def seen_at(self, origin: int) -> Weekly:
        """As the tracker showed it at the origin. Only the weeks before that may be read."""
        return self.history.seen_at(origin, "effort_days").plus(self.backports)

    def so_far(self, lines: Ints, origin: int) -> Floats:
        return self.seen_at(origin).between(lines, 0, origin)

    def lately(self, lines: Ints, origin: int) -> Floats:
        """Each line's weekly work in its last 13 weeks."""
        return _recent_rate(self.seen_at(origin), lines, origin)

    def backports_lately(self, lines: Ints, origin: int) -> Floats:
        """The part of `lately` that went into backports."""
        return _recent_rate(self.backports, lines, origin)

    def of_products(self, lines: Ints, origin: int) -> Floats:
        """For each line, the weekly effort of all its product's lines in the last 52 weeks.

        Each fault counts once, so that a project's backports do not raise the bar for its lines.
        The average leaves out weeks that are missing, and those before the product's first work.
        """
        seen, history = self.history.seen_at(origin, "effort_days"), self.history
        weeks = np.arange(origin - PRODUCT_WEEKS, origin)
        rates = np.zeros(len(lines))
        for product in np.unique(history.product[lines]):
            siblings = np.flatnonzero(history.product == product)
            weekly = seen.recent(siblings, origin, PRODUCT_WEEKS).sum(axis=0)
            has_begun = seen.between(siblings, 0, weeks[0]).sum() + weekly.cumsum() > 0
            is_missing = history.has_missing(siblings[:, None], weeks, weeks + 1).any(axis=0)
            if len(known := weekly[has_begun & ~is_missing]):
                rates[history.product[lines] == product] = known.mean()
        return rates


def _recent_rate(weekly: Weekly, lines: Ints, origin: int) -> Floats:
    return weekly.between(lines, origin - RECENT_WEEKS, origin) / RECENT_WEEKS
