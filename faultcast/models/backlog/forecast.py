"""Forecasts of a backlog from many origins at once, each on what was known at that origin.

cleared = Σ over age groups of the bugs open · their chance to be resolved in time
open    = open now − cleared + weekly reports · how many of them stay
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from faultcast.models.arrays import Floats, Ints
from faultcast.models.backlog.constants import Centre, Constants, Memory, Reach
from faultcast.models.backlog.hazards import (
    GENERAL_PRIOR,
    expected_cleared,
    hazards_at,
    staying_open,
    usual_ceiling,
)
from faultcast.models.backlog.turnover import Turnover
from faultcast.models.fading import current_rate, faded_mean
from faultcast.models.scoring import CountForecast

Measure = Literal["cleared", "open"]

QUARTER = 13

_LATEST_HALF_LIFE = 2
_FEW_REPORTS = 0.2  # a week: keeps the growth of a quiet line from being a ratio of two zeros


@dataclass(frozen=True)
class Pace:
    """What is open at each origin (a row), and how fast bugs have lately come and gone.

    `growth` and `older_share` are as in `constants.Centre`. They matter to lines alone.
    """

    open_by_age: Floats
    hazards: Floats
    weekly_reports: Floats
    growth: Floats
    older_share: Floats

    @classmethod
    def of_product(cls, product: Turnover, origins: Ints, memory: Memory) -> "Pace":
        usual_reports = np.minimum(product.reported, usual_ceiling(product.reported))
        return cls(
            _open_by_age(product, origins),
            hazards_at(product, origins, GENERAL_PRIOR, memory),
            current_rate(usual_reports, origins - product.first, memory.inflow_half_life),
            growth=np.ones(len(origins)),
            older_share=np.zeros(len(origins)),
        )

    @classmethod
    def of_line(
        cls, line: Turnover, origins: Ints, memory: Memory, prior: Floats, older_share: Floats
    ) -> "Pace":
        """The pace of a line. `prior` is its product's hazards at the same origins."""

        def rate(half_life: float) -> Floats:
            return faded_mean(line.reported, origins - line.first, half_life)

        return cls(
            _open_by_age(line, origins),
            hazards_at(line, origins, prior, memory),
            current_rate(line.reported, origins - line.first, memory.inflow_half_life),
            (rate(_LATEST_HALF_LIFE) + _FEW_REPORTS) / (rate(QUARTER) + _FEW_REPORTS),
            older_share,
        )

    def take(self, rows: slice) -> "Pace":
        return Pace(**{name: values[rows] for name, values in vars(self).items()})

    def carried_on(self, weeks: int) -> "Expected":
        return Expected(
            weeks,
            open_now=self.open_by_age.sum(axis=1),
            cleared=expected_cleared(self.open_by_age, self.hazards, weeks),
            staying=self.weekly_reports * staying_open(self.hazards, weeks),
            growth=self.growth,
            older_share=self.older_share,
        )


@dataclass(frozen=True)
class Expected:
    """Mean counts after `weeks`, if the pace holds. `staying` is the new bugs still open then."""

    weeks: int
    open_now: Floats
    cleared: Floats
    staying: Floats
    growth: Floats
    older_share: Floats

    def medians(self, centre: Centre) -> dict[Measure, Floats]:
        cleared = centre.cleared_scale * self.cleared - centre.cleared_shift
        return {
            "cleared": cleared.clip(0, self.open_now),
            "open": (self.open_now - self.cleared + self._new_bugs(centre)).clip(0),
        }

    def intervals(self, constants: Constants) -> dict[Measure, CountForecast]:
        """The medians within the 80 % intervals that suit most trackers, not yet rounded."""
        medians = self.medians(constants.centre)
        cleared, still_open = medians["cleared"], medians["open"]
        return {
            "cleared": CountForecast(
                cleared,
                np.expm1(np.log1p(cleared) - self._cleared_reach(constants.below)),
                np.expm1(np.log1p(cleared) + self._cleared_reach(constants.above)),
            ),
            "open": CountForecast(
                still_open,
                still_open - self._open_reach(constants.below, constants.centre),
                still_open + self._open_reach(constants.above, constants.centre),
            ),
        }

    @property
    def _room(self) -> Floats:
        """Falls from 1 to 0 as all that is open is expected to clear: then little is in doubt."""
        return np.sqrt((1 - self.cleared / self.open_now.clip(1)).clip(0))

    def _new_bugs(self, centre: Centre) -> Floats:
        over_time = self.weeks ** (centre.decay + centre.older_share * self.older_share)
        return self.staying * over_time * self.growth**centre.growth

    def _cleared_reach(self, reach: Reach) -> Floats:
        chance = reach.cleared_chance / np.sqrt(1 + self.cleared)
        return self._widening(reach) * self._room * np.hypot(reach.cleared_pace, chance)

    def _open_reach(self, reach: Reach, centre: Centre) -> Floats:
        cleared, new_bugs = self._room * self.cleared, self._new_bugs(centre)
        return self._widening(reach) * np.sqrt(
            (reach.open_pace * cleared) ** 2
            + (reach.open_inflow * new_bugs) ** 2
            + reach.open_chance**2 * (cleared + new_bugs)
        )

    def _widening(self, reach: Reach) -> float:
        return float((self.weeks / QUARTER) ** reach.widening)


def _open_by_age(turnover: Turnover, origins: Ints) -> Floats:
    at_risk = turnover.at_risk[origins - turnover.first]
    at_risk[:, 0] = 0  # the reports of the week that starts at the origin are yet to come
    return at_risk
