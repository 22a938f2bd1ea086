"""Forecasts of a backlog from many origins at once, each on what was known at that origin.

cleared = Σ over age groups of the bugs open · their chance to be resolved in time
open    = open now − cleared + Σ over weeks of the reports to come · the share of them that stay
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from faultcast.models.arrays import Floats, Ints
from faultcast.models.backlog.constants import Centre, Constants, Memory, Reach
from faultcast.models.backlog.hazards import expected_cleared, hazards_at, staying_open
from faultcast.models.backlog.inflow import FaultForecasts, coming_reports
from faultcast.models.backlog.turnover import Turnover
from faultcast.models.scoring import CountForecast

Measure = Literal["cleared", "open"]

QUARTER = 13


@dataclass(frozen=True)
class Pace:
    """At each origin (a row): what is open, how fast bugs have lately gone, and the reports that
    are to come in each week."""

    open_by_age: Floats
    hazards: Floats
    reports: Floats

    @classmethod
    def of(
        cls,
        turnover: Turnover,
        origins: Ints,
        memory: Memory,
        prior: Floats,
        faults: FaultForecasts | None,
    ) -> "Pace":
        """A line's `prior` is its product's hazards at the same origins."""
        return cls(
            _open_by_age(turnover, origins),
            hazards_at(turnover, origins, prior, memory),
            coming_reports(turnover, origins, faults, memory.inflow_half_life),
        )

    def take(self, rows: slice) -> "Pace":
        return Pace(**{name: values[rows] for name, values in vars(self).items()})

    def carried_on(self, weeks: int) -> "Expected":
        return Expected(
            weeks,
            open_now=self.open_by_age.sum(axis=1),
            cleared=expected_cleared(self.open_by_age, self.hazards, weeks),
            staying=staying_open(self.hazards, weeks, self.reports[:, :weeks]),
        )


@dataclass(frozen=True)
class Expected:
    """Mean counts after `weeks`, if the pace holds. `staying` is the new bugs still open then."""

    weeks: int
    open_now: Floats
    cleared: Floats
    staying: Floats

    def medians(self, centre: Centre) -> dict[Measure, Floats]:
        cleared = centre.cleared_scale * self.cleared - centre.cleared_shift
        return {
            "cleared": cleared.clip(0, self.open_now),
            "open": (self.open_now - self.cleared + self.staying).clip(0),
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
                still_open - self._open_reach(constants.below),
                still_open + self._open_reach(constants.above),
            ),
        }

    @property
    def _room(self) -> Floats:
        """Falls from 1 to 0 as all that is open is expected to clear: then little is in doubt."""
        return np.sqrt((1 - self.cleared / self.open_now.clip(1)).clip(0))

    def _cleared_reach(self, reach: Reach) -> Floats:
        chance = reach.cleared_chance / np.sqrt(1 + self.cleared)
        return self._widening(reach) * self._room * np.hypot(reach.cleared_pace, chance)

    def _open_reach(self, reach: Reach) -> Floats:
        cleared, new_bugs = self._room * self.cleared, self.staying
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
