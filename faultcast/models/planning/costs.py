"""The effort paper's cost of ending maintenance after t weeks, on any path of effort.

    cost(t) = e1 · effort until t + e2 · t + e3 · effort after t

Work costs more once maintenance has ended (e3 > e1), and each week of maintenance costs e2. So a
week pays for itself while the line takes more than e2 / (e3 − e1) of effort in it.
"""

from dataclasses import dataclass, replace

import numpy as np

from faultcast.models.arrays import Floats, Ints
from faultcast.models.obstacle import Obstacle

HORIZON_WEEKS = 52
WEEKS_PER_TOTAL = 75  # the paper's example: 100 a week, for a total effort of 7,523
THRESHOLD_SHARE = 1 / 20  # of the weekly effort of all a product's lines, unless a cost is set
BREAK_EVEN_WEEKS = 26


@dataclass(frozen=True)
class Costs:
    """The rates e1, e3 and e2, in days of effort. `weekly_cost` has an entry for each line.

    Wherever `effort` is taken, it has a row for each line and a column for each coming week.
    """

    effort_rate: float
    late_effort_rate: float
    weekly_cost: Floats

    @property
    def threshold(self) -> Floats:
        """The weekly effort at which a week of maintenance just pays for itself."""
        return self.weekly_cost / (self.late_effort_rate - self.effort_rate)

    def with_weekly_cost_times(self, factor: float) -> "Costs":
        return replace(self, weekly_cost=factor * self.weekly_cost)

    def of_ending(self, effort: Floats) -> Floats:
        """The cost of ending maintenance after 0, 1, 2, ... weeks: a column for each."""
        until = np.pad(effort.cumsum(axis=1), ((0, 0), (1, 0)))
        after = until[:, -1:] - until
        weeks = np.arange(until.shape[1])
        upkeep = self.weekly_cost[:, None] * weeks
        return self.effort_rate * until + upkeep + self.late_effort_rate * after

    def cheapest_weeks(self, effort: Floats) -> Ints:
        """Of several weeks that cost the same, the earliest."""
        return self.of_ending(effort).round(9).argmin(axis=1)

    def regret_weeks(self, chosen_weeks: Ints, effort: Floats) -> Floats:
        """What each choice costs more than the cheapest, in weeks of maintenance."""
        costs = self.of_ending(effort)
        of_choice = costs[np.arange(len(costs)), chosen_weeks]
        return (of_choice - costs.min(axis=1)) / self.weekly_cost


@dataclass(frozen=True)
class Rates:
    """The rates e1, e3 and e2 as they are configured. Without a `weekly_cost`, all lines of a
    product get the one whose threshold is a twentieth of their weekly effort together."""

    effort_rate: float = 1.0
    late_effort_rate: float = 3.0
    weekly_cost: float | None = None

    @property
    def obstacle(self) -> Obstacle | None:
        """Why these rates leave nothing to weigh, if they do."""
        if self.late_effort_rate <= self.effort_rate:
            return Obstacle(
                "no_trade_off",
                "Maintenance can never pay, as `late_effort_rate` in [maintenance] is not above "
                "`effort_rate`.",
            )
        if self.weekly_cost == 0:
            return Obstacle(
                "no_trade_off",
                "Maintenance need never end, as `weekly_cost_days` in [maintenance] is 0.",
            )
        return None

    def for_lines(self, product_effort: Floats) -> Costs:
        """`product_effort` has, for each line, the weekly effort of all its product's lines."""
        if self.weekly_cost is None:
            weekly_cost = self._saving * THRESHOLD_SHARE * product_effort
        else:
            weekly_cost = np.full(len(product_effort), self.weekly_cost)
        return Costs(self.effort_rate, self.late_effort_rate, weekly_cost)

    def break_even_cost(self, effort: Floats) -> Floats:
        """The weekly cost at which 26 more weeks of maintenance cost just what they save."""
        return self._saving * effort[:, :BREAK_EVEN_WEEKS].mean(axis=1)

    @property
    def _saving(self) -> float:
        """What a day's work costs less during maintenance than after it."""
        return self.late_effort_rate - self.effort_rate
