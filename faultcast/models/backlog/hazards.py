"""The hazard: the chance that an open bug of a given age is resolved within a week.

In each age group it is the recent resolutions over the recent bugs at risk, drawn towards a prior:

    hazard = (resolved + k) / (at risk + k / prior)

A product's prior falls as 1 / (1 + age). A line's prior is its product's hazard.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from faultcast.models.arrays import Floats, Ints
from faultcast.models.backlog.constants import Memory
from faultcast.models.backlog.turnover import AGE_GROUPS, Turnover, age_group
from faultcast.models.fading import fading_weights

_TYPICAL_AGES = np.array([0, 1, 2, 3, 6, 10, 16, 25, 41, 77, 155, 260])  # of each age group
GENERAL_PRIOR = 0.25 / (1 + _TYPICAL_AGES)

_FRESH = AGE_GROUPS < 3  # triage sets the pace of these, and other work that of the rest
_STALE = AGE_GROUPS >= 13  # a mass closure takes these
_HIGHEST_HAZARD = 0.98
_YEAR = 52
_UNUSUAL_WEEKS = 5  # in a year


def usual_ceiling(weekly: Floats) -> Floats:
    """For each week, the most that is usual: a quarter above the sixth busiest week of the year
    that ends with it, plus one. Until nearly a year is known there is no ceiling."""
    padded = np.concatenate([np.full(_YEAR, np.inf), weekly])
    years = sliding_window_view(padded, _YEAR)[1:]
    rank = _YEAR - 1 - _UNUSUAL_WEEKS
    return 1.25 * np.partition(years, rank, axis=1)[:, rank] + 1


def hazards_at(turnover: Turnover, origins: Ints, prior: Floats, memory: Memory) -> Floats:
    """The weekly chance that an open bug is resolved, as origins by age groups.

    `prior` has one value an age group, or a row of them an origin.
    """
    at_risk = turnover.at_risk[:-1]
    return hazards_from(turnover.resolved, at_risk, origins - turnover.first, prior, memory)


def hazards_from(
    resolved: Floats, at_risk: Floats, origins: Ints, prior: Floats, memory: Memory
) -> Floats:
    """`hazards_at` for any counts of weeks by age groups. Origins are counted from their start."""
    usual = _without_mass_closures(resolved)
    estimates = []
    for half_life in memory.hazard_half_lives:
        weights = fading_weights(np.arange(len(usual)), origins, half_life)
        estimates.append(_estimate(weights @ usual, weights @ at_risk, prior, memory))
    return np.minimum(np.mean(estimates, axis=0), _HIGHEST_HAZARD)


def expected_cleared(open_by_age: Floats, hazards: Floats, weeks: int) -> Floats:
    """How many of the open bugs are resolved within `weeks`, growing older as they wait."""
    groups_ahead = age_group(_TYPICAL_AGES[:, None] + np.arange(weeks))
    still_open = np.prod(1 - hazards[:, groups_ahead], axis=2)
    return np.sum(open_by_age * (1 - still_open), axis=1)


def staying_open(hazards: Floats, weeks: int, reports: Floats | float = 1.0) -> Floats:
    """How many new bugs are open after `weeks`, given the `reports` of each of those weeks."""
    by_age = np.cumprod(1 - hazards[:, age_group(np.arange(weeks))], axis=1)
    return np.sum(reports * by_age[:, ::-1], axis=1)


def _without_mass_closures(resolved: Floats) -> Floats:
    """Cuts each week's resolutions of stale bugs to what is usual. A day on which hundreds are
    closed says little about the next quarter."""
    stale = resolved[:, _STALE].sum(axis=1)
    usual = resolved.copy()
    usual[:, _STALE] *= np.minimum(1, usual_ceiling(stale) / stale.clip(1))[:, None]
    return usual


def _estimate(resolved: Floats, at_risk: Floats, prior: Floats, memory: Memory) -> Floats:
    """Scales the prior to the pace that was seen, and then lets each age group depart from it.

    A group starts from the departure of the one before it. Where few bugs ever grow old, the old
    are thus taken to be resolved as unusually fast as the middle-aged are.
    """
    scaled = prior * np.ones_like(resolved)
    for ages in (_FRESH, ~_FRESH):
        seen = resolved[:, ages].sum(axis=1) + memory.prior_level_bugs
        foreseen = (at_risk * scaled)[:, ages].sum(axis=1) + memory.prior_level_bugs
        scaled[:, ages] *= (seen / foreseen)[:, None]
    hazards = np.empty_like(scaled)
    departure = np.ones(len(scaled))
    for group, is_fresh in enumerate(_FRESH):
        expected = scaled[:, group] * departure
        hazards[:, group] = (resolved[:, group] + memory.prior_shape_bugs) / (
            at_risk[:, group] + memory.prior_shape_bugs / expected
        )
        if not is_fresh:
            departure = hazards[:, group] / scaled[:, group]
    return hazards
