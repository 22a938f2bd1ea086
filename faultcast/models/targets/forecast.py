"""Forecasts for targets from many origins at once, each on what was known at that origin.

The backlog's hazards, with age counted from when an item got its target, give the share of the n
open items that would be closed within h weeks: g under the general prior, and p under the hazards
of all the product's targets. The forecast is a weighted sum, in log odds:

    z = level + horizon · ln(h / 13) + general_share · logit(g) + product_share · logit(p)
        + own_pace · ln((closed lately + 2) / (expected lately + 2))
        + moved_out · moved lately / (moved lately + n + 1)
        + stall

    median = n / (1 + exp(−z))

`expected lately` is what the product's hazards foresaw for this target, week by week. Moving items
out counts in favour of the rest: it shows that someone is bringing the target to an end.

The weights are fitted on targets that had 3 closings in the last 13 weeks, and expect too much of
one that lies idle. `stall` is ln((closings + 1) / (expected closings, at most 3, + 1)) over those
weeks, where that is below zero.

Each end of the 80 % interval lies √(pace² + chance² / v) from z. Here v is 1
plus the binomial variance of the count.
"""

from dataclasses import dataclass, fields

import numpy as np
from scipy.special import expit, logit

from faultcast.models.arrays import Floats, Ints
from faultcast.models.backlog.constants import Memory
from faultcast.models.backlog.hazards import GENERAL_PRIOR, expected_cleared, hazards_from
from faultcast.models.fading import fading_weights
from faultcast.models.targets.constants import Reach, Weights
from faultcast.models.targets.stays import Flow, sum_before

QUARTER = 13
LEAST_CLOSED = 3  # in a quarter, for a target to be under way

# Longer than the backlog's, since a product's pace swings with each release and `own_pace` follows
# that. No inflow is forecast, so its half-life is not used.
_MEMORY = Memory(
    hazard_half_lives=(13, 52), inflow_half_life=0, prior_level_bugs=10, prior_shape_bugs=50
)
_PACE_HALF_LIFE = 4
_MOVES_HALF_LIFE = 13
_USUAL_CLOSINGS = 2  # what the product's pace counts for beside a target's own
_LEAST_SHARE = 0.002  # keeps log odds finite
_BATCH = 2000  # rows at a time: each needs a number for every age group and week ahead


def product_hazards(product: Flow) -> Floats:
    """Origins by age groups: the hazards at each origin from the product's first to its last."""
    origins = np.arange(product.end - product.first + 1)
    return hazards_from(product.closed, product.at_risk[:-1], origins, GENERAL_PRIOR, _MEMORY)


@dataclass(frozen=True)
class Signs:
    """What is known of a target at an origin, in a row for each."""

    open_by_age: Floats
    hazards: Floats
    own_pace: Floats
    moved_out: Floats
    stall: Floats

    @classmethod
    def of_target(cls, target: Flow, origins: Ints, hazards: Floats) -> "Signs":
        """`hazards` are the product's, at each origin from the target's first week on."""
        weeks = np.arange(target.first, target.end)
        open_by_age = target.open_by_age(origins)
        # Items that are closed in the week in which they come were often given the target only
        # because they were done. They say little about those that wait.
        closed = target.closed[:, 1:].sum(axis=1)
        expected = (target.at_risk * hazards)[:-1, 1:].sum(axis=1)
        lately = fading_weights(weeks, origins, _PACE_HALF_LIFE)
        pace = (lately @ closed + _USUAL_CLOSINGS) / (lately @ expected + _USUAL_CLOSINGS)
        moved = fading_weights(weeks, origins, _MOVES_HALF_LIFE) @ target.moved_out
        due = sum_before(expected, origins - target.first, QUARTER).clip(max=LEAST_CLOSED)
        done = target.closed_lately(origins, QUARTER)
        return cls(
            open_by_age,
            hazards[origins - target.first],
            own_pace=np.log(pace),
            moved_out=moved / (moved + open_by_age.sum(axis=1) + 1),
            stall=np.log((done + 1) / (due + 1)).clip(max=0),
        )

    @classmethod
    def joined(cls, parts: list["Signs"]) -> "Signs":
        names = [field.name for field in fields(cls)]
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))

    @property
    def open_now(self) -> Floats:
        return self.open_by_age.sum(axis=1)

    def terms(self, weeks: int) -> dict[str, Floats]:
        """The terms of z that have a weight, by its name."""
        ones = np.ones_like(self.own_pace)
        general = np.broadcast_to(GENERAL_PRIOR, self.hazards.shape)
        return {
            "level": ones,
            "horizon": ones * np.log(weeks / QUARTER),
            "general_share": self._share_closed(general, weeks),
            "product_share": self._share_closed(self.hazards, weeks),
            "own_pace": self.own_pace,
            "moved_out": self.moved_out,
        }

    def _share_closed(self, hazards: Floats, weeks: int) -> Floats:
        batches = [slice(row, row + _BATCH) for row in range(0, len(hazards), _BATCH)]
        parts = [expected_cleared(self.open_by_age[rows], hazards[rows], weeks) for rows in batches]
        share = np.concatenate(parts) / self.open_now
        return logit(share.clip(_LEAST_SHARE, 1 - _LEAST_SHARE))


def weighted(terms: dict[str, Floats], weights: Weights) -> Floats:
    return np.sum([weight * terms[name] for name, weight in vars(weights).items()], axis=0)


def count_of(log_odds: Floats, open_now: Floats) -> Floats:
    """How many of the open items these log odds stand for; not yet rounded."""
    return open_now * expit(log_odds)


def log_odds_of(count: Floats, open_now: Floats) -> Floats:
    """The log odds of a count, with half an item more on each side to keep them finite."""
    return logit((count + 0.5) / (open_now + 1))


def distance(reach: Reach, log_odds: Floats, open_now: Floats) -> Floats:
    """From the median to one end of the interval, in log odds."""
    share = expit(log_odds)
    chance = reach.chance / np.sqrt(1 + open_now * share * (1 - share))
    return np.hypot(reach.pace, chance)
