"""Earned value as the paper defines it: on remaining effort, where textbooks use effort spent."""

from dataclasses import dataclass

import numpy as np

from faultcast.models.arrays import Floats
from faultcast.models.effort.curve import EffortCurve
from faultcast.models.search import LARGEST_EXPONENT


@dataclass(frozen=True)
class EarnedValue:
    """The paper's measures at each of some weeks."""

    remaining_reporter: Floats  # R_r
    remaining_total: Floats  # R_ra
    cv: Floats  # cost variance: R_r − R_ra
    cpi: Floats  # cost performance index: R_r / R_ra
    etc: Floats  # estimate to complete: (BAC − R_r) / CPI
    eac: Floats  # estimate at completion: R_ra + ETC


@dataclass(frozen=True)
class EffortBudget:
    """The curves of reporter effort (r) and total effort (ra), and the budget (BAC)."""

    reporter: EffortCurve
    total: EffortCurve
    budget: float

    def log_cpi(self, weeks: Floats, wiener: Floats | None = None) -> Floats:
        """ln CPI, which stays exact after both remainders have underflowed."""
        return self.reporter.log_remaining(weeks, wiener) - self.total.log_remaining(weeks, wiener)

    def earned_value(self, weeks: Floats, wiener: Floats | None = None) -> EarnedValue:
        """The measures on expected values, or along paths of W.

        One W drives both series, as in the paper: reporter effort is a part of total effort.
        """
        reporter = np.exp(self.reporter.log_remaining(weeks, wiener))
        total = np.exp(self.total.log_remaining(weeks, wiener))
        cpi = np.exp(np.clip(self.log_cpi(weeks, wiener), -LARGEST_EXPONENT, LARGEST_EXPONENT))
        etc = (self.budget - reporter) / cpi
        return EarnedValue(
            remaining_reporter=reporter,
            remaining_total=total,
            cv=reporter - total,
            cpi=cpi,
            etc=etc,
            eac=total + etc,
        )


def wiener_paths(weeks: Floats, count: int, rng: np.random.Generator) -> Floats:
    """`count` paths of W, one a row, at increasing `weeks`."""
    steps = rng.standard_normal((count, len(weeks))) * np.sqrt(np.diff(weeks, prepend=0))
    return np.cumsum(steps, axis=1)
