"""The forecasts for a product's targets at their past origins, and at the last one.

The general forecast of `forecast.py` is adapted to the product, by how it missed the product's
earlier cases. With misses in log odds, and weights w that fade:

    shift   = Σ w · miss / (Σ w + k)
    stretch = (Σ w · |miss| / usual miss + k) / (Σ w + k)

The shift moves the median, and the stretch multiplies the interval's reach. Both are measured at 4
and at 13 weeks. Horizons between get a blend, and the others the nearer one's.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from faultcast.models.arrays import Bools, Floats, Ints
from faultcast.models.fading import fading_weights
from faultcast.models.obstacle import Obstacle
from faultcast.models.scoring import CountForecast, Replayed
from faultcast.models.targets.constants import FITTED, Constants
from faultcast.models.targets.forecast import (
    LEAST_CLOSED,
    QUARTER,
    Signs,
    count_of,
    distance,
    log_odds_of,
    product_hazards,
    weighted,
)
from faultcast.models.targets.stays import Flow, TargetHistory

LONGEST_HORIZON = 26

SHORT_HISTORY = Obstacle(
    "too_little_data", "A forecast needs 13 weeks of the history of its product's targets."
)
FEW_CLOSINGS = Obstacle(
    "too_little_data", "Fewer than 3 items have been seen to close in its product's targets."
)
NOTHING_OPEN = Obstacle("not_live", "No target of its product had an open item as the week began.")

_MONTH = 4

# What makes a case.
_LEAST_OPEN = 10
_WEEKS_SINCE_FIRST_ITEM = 26

_MISS_HALF_LIFE = 52
_USUAL_CASES = 30  # k. It is large because cases a week apart mostly repeat each other
_USUAL_MISS = 0.6  # as a share of the interval's reach: about the mean where 80 % are held
_LARGEST_MISS = 2.0  # in reaches, so that one mass closure does not set the course for a year


@dataclass(frozen=True)
class Replay:
    """Arrays have a row for each target and origin: the target's cases, whether or not their
    outcome is known, and the last origin if it has an item open then.

    A case is a Monday on which a numbered target has not shipped, has 10 items open and has had 3
    closed in the last 13 weeks. The product is then 26 weeks old, with 13 of whole history.
    """

    targets: Ints
    origins: Ints
    fits_rule: Bools  # at the last origin, False marks a target unlike those that were tested
    signs: Signs
    flows: dict[int, Flow]
    end: int
    constants: Constants

    @property
    def open_now(self) -> Floats:
        return self.signs.open_now

    @property
    def is_latest(self) -> Bools:
        return self.origins == self.end

    def is_case(self, weeks: int) -> Bools:
        """Whether a row is scored: its outcome is known."""
        return self.fits_rule & (self.origins + weeks <= self.end)

    def cases(self, weeks: int) -> Replayed:
        """The forecasts of the rows that `is_case` picks, beside what came."""
        baselines = {"burn_down": self.burn_down(weeks)}
        replayed = Replayed(self.forecasts(weeks), self.actuals(weeks), baselines)
        return replayed.take(self.is_case(weeks))

    def forecasts(self, weeks: int) -> CountForecast:
        """How many of each row's open items are closed within `weeks`, wherever they are then."""
        if not 1 <= weeks <= LONGEST_HORIZON:
            raise ValueError(f"A target is forecast 1 to {LONGEST_HORIZON} weeks on, not {weeks}.")
        of_month, of_quarter = self._adaptations
        blend = np.interp(np.log(weeks), np.log([_MONTH, QUARTER]), [0, 1])
        shift, stretch = (1 - blend) * of_month + blend * of_quarter
        centre = self._general(weeks) + shift
        below, above = self._reaches(centre)
        ends = (centre, centre - stretch * below, centre + stretch * above)
        return CountForecast(*(count_of(end, self.open_now) for end in ends)).whole()

    def actuals(self, weeks: int) -> Floats:
        """What came; NaN where it is not known yet."""
        closed = [flow.closed_within(origins, weeks) for flow, origins in self._by_target]
        return np.where(self.origins + weeks <= self.end, np.concatenate(closed), np.nan)

    def burn_down(self, weeks: int) -> Floats:
        """The last four weeks' closings in the target, carried forward up to the number open."""
        closed = [flow.closed_lately(origins, _MONTH) for flow, origins in self._by_target]
        return np.minimum(self.open_now, np.concatenate(closed) * weeks / _MONTH)

    @cached_property
    def _by_target(self) -> list[tuple[Flow, Ints]]:
        targets, starts = np.unique(self.targets, return_index=True)
        flows = [self.flows[target] for target in targets.tolist()]
        return list(zip(flows, np.split(self.origins, starts[1:]), strict=True))

    def _general(self, weeks: int) -> Floats:
        if weeks not in self._generals:
            terms = self.signs.terms(weeks)
            self._generals[weeks] = weighted(terms, self.constants.weights) + self.signs.stall
        return self._generals[weeks]

    @cached_property
    def _generals(self) -> dict[int, Floats]:
        """By horizon, as far as they have been asked for: they are the costly part."""
        return {}

    def _reaches(self, centre: Floats) -> tuple[Floats, Floats]:
        below, above = self.constants.below, self.constants.above
        return distance(below, centre, self.open_now), distance(above, centre, self.open_now)

    @cached_property
    def _adaptations(self) -> tuple[Floats, Floats]:
        return self._adaptation(_MONTH), self._adaptation(QUARTER)

    def _adaptation(self, weeks: int) -> Floats:
        """The shifts, and below them the stretches, from the misses at one horizon."""
        general, open_now = self._general(weeks), self.open_now
        median = count_of(general, open_now)
        miss = log_odds_of(self.actuals(weeks), open_now) - log_odds_of(median, open_now)
        reach = np.where(miss < 0, *self._reaches(general))
        in_reaches = (miss / reach).clip(-_LARGEST_MISS, _LARGEST_MISS)
        cases = self._sum_of_earlier(np.ones_like(miss), weeks)
        misses = self._sum_of_earlier(in_reaches * reach, weeks)
        sizes = self._sum_of_earlier(np.abs(in_reaches) / _USUAL_MISS, weeks)
        return np.array([misses, sizes + _USUAL_CASES]) / (cases + _USUAL_CASES)

    def _sum_of_earlier(self, values: Floats, weeks: int) -> Floats:
        """For each row, a faded sum over the cases whose `weeks` were over by its origin."""
        origins, places = np.unique(self.origins, return_inverse=True)
        by_origin = np.bincount(places, np.where(self.is_case(weeks), values, 0))
        last_weeks = origins + weeks - 1
        return (fading_weights(last_weeks, origins, _MISS_HALF_LIFE) @ by_origin)[places]


def replay_targets(history: TargetHistory, constants: Constants = FITTED) -> Replay | Obstacle:
    """Replays all the targets of a product."""
    if history.end - history.whole_from < QUARTER:
        return SHORT_HISTORY
    product = history.flow_of(history.known)
    if product.closed.sum() < LEAST_CLOSED:
        return FEW_CLOSINGS
    hazards = product_hazards(product)
    flows, targets, origins, fits_rule, signs = {}, [], [], [], []
    for target, stays in history.known.by_target():
        flow = history.flow_of(stays)
        weeks = np.arange(flow.first, flow.end + 1)
        open_now = flow.open_by_age(weeks).sum(axis=1)
        fits = (open_now >= _LEAST_OPEN) & _is_under_way(history, target, flow, weeks)
        wanted = fits | ((weeks == history.end) & (open_now > 0))
        if wanted.any():
            flows[target] = flow
            targets.append(np.full(wanted.sum(), target))
            origins.append(weeks[wanted])
            fits_rule.append(fits[wanted])
            signs.append(Signs.of_target(flow, weeks[wanted], hazards[weeks - product.first]))
    if not flows:
        return NOTHING_OPEN
    return Replay(
        np.concatenate(targets),
        np.concatenate(origins),
        np.concatenate(fits_rule),
        Signs.joined(signs),
        flows,
        history.end,
        constants,
    )


def _is_under_way(history: TargetHistory, target: int, flow: Flow, origins: Ints) -> Bools:
    """All that a case asks but the number open."""
    earliest = max(history.first_item + _WEEKS_SINCE_FIRST_ITEM, history.whole_from + QUARTER)
    return (
        history.is_numbered[target]
        & (origins <= history.shipped[target])
        & (origins >= earliest)
        & (flow.closed_lately(origins, QUARTER) >= LEAST_CLOSED)
    )
