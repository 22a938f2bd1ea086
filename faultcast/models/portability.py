"""Portability by Bayesian network, reconstructed from the prose of Tamura and Yamada's chapter.

Z is a fault in the core component in a week; X and Y, faults in two others, are independent given
Z. Over the four states s of (X, Y), whose probabilities b(s) come from those components' curves:

    p_Z = Σ b(s)·P(s|Z)·p' / (P(s|Z)·p' + P(s|not Z)·(1 − p'))
"""

from dataclasses import dataclass

import numpy as np

from faultcast.models.arrays import Bools, Floats


@dataclass(frozen=True)
class Link:
    """The chance of a fault in another component, in weeks with and without one in the core."""

    given_core: float
    given_no_core: float


def smoothed_share(events: Bools) -> float:
    """With add-one smoothing."""
    return float((events.sum() + 1) / (len(events) + 2))


def estimate_link(core: Bools, other: Bools) -> Link:
    """From whether each of the two had a fault, week by week."""
    return Link(smoothed_share(other[core]), smoothed_share(other[~core]))


def fault_probability(expected_faults: Floats) -> Floats:
    """b: of at least one fault in a week."""
    return -np.expm1(-expected_faults)


def core_probabilities(prior: float, x: Link, y: Link, b_x: Floats, b_y: Floats) -> Floats:
    """p_Z for each week, each being the next week's p'."""
    ratios = _likelihood_ratios(x, y)
    # 1 − p is carried apart: once p was rounded to 1, no evidence could bring it back.
    core, no_core = prior, 1 - prior
    probabilities = []
    for chances in _states(b_x, b_y).T:
        shares = chances / (ratios * core + no_core)
        core, no_core = max(core * shares @ ratios, 1e-300), max(no_core * shares.sum(), 1e-300)
        probabilities.append(core / (core + no_core))
    return np.array(probabilities)


def single_week_probabilities(prior: float, x: Link, y: Link, b_x: Floats, b_y: Floats) -> Floats:
    """p_Z for each week from the same p'. Carried on from week to week it drifts to 0 or 1."""
    odds = _likelihood_ratios(x, y) * prior / (1 - prior)
    return odds / (1 + odds) @ _states(b_x, b_y)


def _likelihood_ratios(x: Link, y: Link) -> Floats:
    return _states(x.given_core, y.given_core) / _states(x.given_no_core, y.given_no_core)


def _states(x: float | Floats, y: float | Floats) -> Floats:
    return np.array([x * y, x * (1 - y), (1 - x) * y, (1 - x) * (1 - y)])
