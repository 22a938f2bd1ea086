"""Portability by Bayesian network, reconstructed from the prose of Tamura and Yamada's chapter.

Z is a fault in the core component in a week; X and Y, faults in two others, are independent given
Z. Over the four states s of (X, Y), whose probabilities b(s) come from those components' curves:

    p_Z = Σ b(s)·P(s|Z)·p' / (P(s|Z)·p' + P(s|not Z)·(1 − p'))
"""

from dataclasses import dataclass

import numpy as np

from faultcast.models.arrays import Bools, Floats

_LEAST_CHANCE = 1e-300


@dataclass(frozen=True)
class Link:
    """The chance of a fault in another component, in weeks with and without one in the core."""

    given_core: float
    given_no_core: float


def smoothed_share(events: Bools) -> float:
    """The share of weeks with the event, as if one more week had it and one more did not."""
    return float((events.sum() + 1) / (len(events) + 2))


def estimate_link(core: Bools, other: Bools) -> Link:
    """How another component goes with the core, from whether each had a fault, week by week."""
    return Link(smoothed_share(other[core]), smoothed_share(other[~core]))


def fault_probability(expected_faults: Floats) -> Floats:
    """The chance b of at least one fault in a week whose count is Poisson."""
    return -np.expm1(-expected_faults)


def core_probabilities(prior: float, x: Link, y: Link, b_x: Floats, b_y: Floats) -> Floats:
    """The chance p_Z of a fault in the core in each week. Each is the next week's prior p'."""
    ratios = _likelihood_ratios(x, y)
    # 1 − p is carried apart: once p was rounded to 1, no evidence could bring it back.
    core, no_core = prior, 1 - prior
    probabilities = []
    for chances in _states(b_x, b_y).T:
        state_weights = chances / (ratios * core + no_core)
        core = max(core * state_weights @ ratios, _LEAST_CHANCE)
        no_core = max(no_core * state_weights.sum(), _LEAST_CHANCE)
        probabilities.append(core / (core + no_core))
    return np.array(probabilities)


def single_week_probabilities(prior: float, x: Link, y: Link, b_x: Floats, b_y: Floats) -> Floats:
    """The chance p_Z of a fault in the core in each week, always from the same prior p'.

    Unlike `core_probabilities`, it does not drift to 0 or 1 as the weeks go by.
    """
    odds = _likelihood_ratios(x, y) * prior / (1 - prior)
    return odds / (1 + odds) @ _states(b_x, b_y)


def _likelihood_ratios(x: Link, y: Link) -> Floats:
    """P(s|Z) / P(s|not Z) for each of the four states."""
    return _states(x.given_core, y.given_core) / _states(x.given_no_core, y.given_no_core)


def _states(x: float | Floats, y: float | Floats) -> Floats:
    """The chances of a fault in both, in X alone, in Y alone and in neither."""
    return np.array([x * y, x * (1 - y), (1 - x) * y, (1 - x) * (1 - y)])
