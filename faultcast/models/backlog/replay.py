"""A product's or a line's forecasts at its past origins, and at its last one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from faultcast.models.arrays import Bools, Floats, Ints
from faultcast.models.backlog.constants import FOR_LINES, FOR_PRODUCTS, Constants
from faultcast.models.backlog.forecast import QUARTER, Measure, Pace
from faultcast.models.backlog.hazards import GENERAL_PRIOR, hazards_at
from faultcast.models.backlog.inflow import FaultForecasts
from faultcast.models.backlog.turnover import Turnover
from faultcast.models.fading import fading_weights
from faultcast.models.scoring import CountForecast, Replayed
from faultcast.models.weeks import monthly

FIRST_BASELINE: dict[Measure, str] = {"cleared": "same_share", "open": "unchanged"}

_LEAST_OPEN = 10

# How intervals adapt to a backlog's own past misses, each as a share of the interval's reach.
_MISS_HALF_LIFE = 52
_USUAL_MISS = 2 / 3  # about the mean miss where an 80 % interval is right
_LARGEST_MISS = 3.0
_USUAL_CASES = 4.0  # how many cases the usual miss counts for


@dataclass(frozen=True)
class CaseRule:
    """A case is a first Monday of a month with ten bugs open, and at least this much behind it."""

    weeks_since_first_bug: int
    opened_last_quarter: int

    def origins(self, turnover: Turnover) -> Ints:
        """The cases' origins, whether or not their outcome is known, and then the last origin."""
        weeks = np.arange(turnover.first + self.weeks_since_first_bug, turnover.end)
        opened = turnover.opened_before(weeks) - turnover.opened_before(weeks - QUARTER)
        is_busy = (turnover.open_at(weeks) >= _LEAST_OPEN) & (opened >= self.opened_last_quarter)
        return np.append(monthly(weeks[is_busy]), turnover.end)


PRODUCT_CASES = CaseRule(weeks_since_first_bug=78, opened_last_quarter=15)
LINE_CASES = CaseRule(weeks_since_first_bug=13, opened_last_quarter=5)


@dataclass(frozen=True)
class Replay:
    """One backlog's forecasts from each of its past origins.

    Arrays have an entry for each of `origins`, whose last is the end of what is known.
    """

    turnover: Turnover
    origins: Ints
    pace: Pace
    constants: Constants

    @cached_property
    def open_now(self) -> Floats:
        return self.turnover.open_at(self.origins)

    def is_case(self, weeks: int) -> Bools:
        """Whether an origin is scored: its outcome is known, as is a whole quarter after it."""
        return self.turnover.is_observed(self.origins, max(weeks, QUARTER))

    def cases(self, weeks: int) -> dict[Measure, Replayed]:
        """The forecasts from the origins that `is_case` picks, beside what came."""
        actuals, baselines = self.actuals(weeks), self.baselines(weeks)
        return {
            measure: Replayed(ours, actuals[measure], baselines[measure]).take(self.is_case(weeks))
            for measure, ours in self.forecasts(weeks).items()
        }

    def forecasts(self, weeks: int) -> dict[Measure, CountForecast]:
        general = self.pace.carried_on(weeks).intervals(self.constants)
        actuals = self.actuals(weeks)
        cleared = self._adapted(general["cleared"], actuals["cleared"], weeks)
        still_open = self._adapted(general["open"], actuals["open"], weeks)
        return {"cleared": cleared.whole(most=self.open_now), "open": still_open.whole()}

    def actuals(self, weeks: int) -> dict[Measure, Floats]:
        """What came; NaN where it is not known."""
        turnover = self.turnover
        is_known = turnover.is_observed(self.origins, weeks)
        later = np.minimum(self.origins + weeks, turnover.end)
        return {
            "cleared": np.where(is_known, turnover.cleared(self.origins, weeks), np.nan),
            "open": np.where(is_known, turnover.open_at(later), np.nan),
        }

    def baselines(self, weeks: int) -> dict[Measure, dict[str, Floats]]:
        """The simple forecasts to beat, each from the `weeks` before the origin."""
        turnover, earlier = self.turnover, self.origins - weeks
        share = (turnover.cleared(earlier, weeks) + 0.5) / (turnover.open_at(earlier) + 1)
        throughput = turnover.resolved_before(self.origins) - turnover.resolved_before(earlier)
        return {
            "cleared": {
                "same_share": self.open_now * share,
                "burn_down": np.minimum(self.open_now, throughput),
            },
            "open": {"unchanged": self.open_now},
        }

    def _adapted(self, general: CountForecast, actual: Floats, weeks: int) -> CountForecast:
        """Stretches each interval by how far off the forecasts with a known outcome had been."""
        below, above = general.median - general.lower_80, general.upper_80 - general.median
        reach = np.where(actual < general.median, below, above).clip(0.5)
        misses = np.nan_to_num(np.abs(actual - general.median) / reach).clip(max=_LARGEST_MISS)
        last_weeks = self.origins + weeks - 1
        weights = fading_weights(last_weeks, self.origins, _MISS_HALF_LIFE) * ~np.isnan(actual)
        stretch = (weights @ misses / _USUAL_MISS + _USUAL_CASES) / (
            weights.sum(axis=1) + _USUAL_CASES
        )
        return CountForecast(
            general.median, general.median - stretch * below, general.median + stretch * above
        )


def replay_product(
    product: Turnover, faults: FaultForecasts | None = None, constants: Constants = FOR_PRODUCTS
) -> Replay:
    origins = PRODUCT_CASES.origins(product)
    pace = Pace.of(product, origins, constants.memory, GENERAL_PRIOR, faults)
    return Replay(product, origins, pace, constants)


def replay_lines(
    product: Turnover,
    lines: Sequence[tuple[Turnover, FaultForecasts | None]],
    constants: Constants = FOR_LINES,
) -> Iterator[Replay]:
    """Replays each of a product's lines, which end no later than it, on its fault forecasts."""
    origins = [LINE_CASES.origins(line) for line, _ in lines]
    every_origin = np.unique(np.concatenate([[product.end], *origins]))
    priors = hazards_at(product, every_origin, GENERAL_PRIOR, FOR_PRODUCTS.memory)
    for (line, faults), own_origins in zip(lines, origins, strict=True):
        prior = priors[np.searchsorted(every_origin, own_origins)]
        pace = Pace.of(line, own_origins, constants.memory, prior, faults)
        yield Replay(line, own_origins, pace, constants)
