import numpy as np
import pytest

from faultcast.models.portability import Link, core_probabilities, estimate_link

X, Y = Link(0.7, 0.1), Link(0.6, 0.2)


def test_the_worked_example():
    [p_z] = core_probabilities(0.2, X, Y, np.array([0.5]), np.array([0.3]))
    assert p_z == pytest.approx(0.126 + 0.16333 + 0.03 + 0.014, abs=1e-5)


def test_certain_evidence_multiplies_the_odds_each_week():
    odds = 0.25 * (0.7 / 0.1 * 0.4 / 0.8) ** np.arange(1, 4)
    assert core_probabilities(0.2, X, Y, np.ones(3), np.zeros(3)) == pytest.approx(
        odds / (1 + odds)
    )


def test_a_probability_that_rounds_to_one_can_still_fall():
    evidence = np.repeat([1.0, 0.0], [30, 100])
    probabilities = core_probabilities(0.2, X, Y, evidence, evidence)
    assert probabilities[29] == 1 and probabilities[-1] < 0.01


def test_links_are_smoothed_by_adding_one():
    core, other = np.array([[1, 1, 1, 0, 0], [1, 1, 0, 0, 0]], bool)
    assert estimate_link(core, other) == Link(3 / 5, 1 / 4)


def test_links_recover_simulated_truth():
    rng = np.random.default_rng(1)
    core = rng.random(20_000) < 0.3
    link = estimate_link(core, rng.random(20_000) < np.where(core, 0.7, 0.1))
    assert (link.given_core, link.given_no_core) == pytest.approx((0.7, 0.1), abs=0.015)
