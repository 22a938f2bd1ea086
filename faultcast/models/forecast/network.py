"""A small neural network that corrects a recent rate for what usually happens next.

    z = (feature − mean) / spread, held within ±4
    pattern = max(0, z · weights + threshold)
    ln(median total) = ln(recent rate · weeks) + usual + patterns · effects

Each pattern is a situation that matters, such as "newer releases are taking over", and has an
effect on the total up to each horizon. Beside it, a plain regression says how hard a case is:

    ln(size of the error / default size) = usual_difficulty + z · difficulty_weights
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from faultcast.models.arrays import Floats

# All of these are set by trial.
PATTERNS = 6
PULL = 0.01  # of weights and effects towards zero; trackers differ, so it is firm
SMOOTHING = 0.2  # errors well under this are squared, and those well over it count by their size
_FURTHEST = 4.0  # standard deviations: beyond what was seen, a feature has no more effect
_LEAST_SPREAD = 0.05  # or a feature that hardly varies would be blown up
_MOST_STEPS = 200
_DIFFICULTY_PULL = 0.1
_DIFFICULTY_STEPS = 8
_DIFFICULTY_RANGE = (0.4, 2.5)

_LARGEST_LOG = 30  # of a median, so that a wild step of the search does not overflow


@dataclass(frozen=True)
class Network:
    """A small network that corrects the recent rate, and says how hard a forecast is.

    Both sets of weights have a row for each feature, and `effects` for each pattern.
    """

    features: tuple[str, ...]
    means: Floats
    spreads: Floats
    weights: Floats
    thresholds: Floats
    effects: Floats
    usual: Floats
    difficulty_weights: Floats
    usual_difficulty: Floats

    def standardised(self, values: Floats) -> Floats:
        return _standardised(values, self.means, self.spreads)

    def corrections(self, standardised: Floats) -> Floats:
        """What to add to the logarithm of the recent rate, a column for each horizon."""
        patterns = (standardised @ self.weights + self.thresholds).clip(0)
        return patterns @ self.effects + self.usual

    def difficulties(self, standardised: Floats) -> Floats:
        """What to multiply the default errors by, a column for each horizon."""
        logs = self.usual_difficulty + standardised @ self.difficulty_weights
        return np.exp(logs).clip(*_DIFFICULTY_RANGE)


class _Parameters(NamedTuple):
    """What `fit_network` searches for, named as in `Network`, or the loss's gradient in them."""

    weights: Floats
    thresholds: Floats
    effects: Floats
    usual: Floats


def _loss_and_gradient(
    at: _Parameters, inputs: Floats, offsets: Floats, targets: Floats, shares: Floats
) -> tuple[float, _Parameters]:
    """The loss is the mean miss, with each case's share as its weight, plus the pull's penalty."""
    patterns = np.maximum(inputs @ at.weights + at.thresholds, 0)
    log_medians = offsets + patterns @ at.effects + at.usual
    medians = np.exp(log_medians.clip(-_LARGEST_LOG, _LARGEST_LOG))
    errors = np.log1p(medians) - targets
    misses = np.sqrt(errors**2 + SMOOTHING**2)
    penalty = PULL / 2 * ((at.weights**2).sum() + (at.effects**2).sum())
    loss = (shares * misses).sum(dtype=float) + penalty

    # The chain rule, back through the same steps.
    by_log_median = shares * errors / misses * medians / (1 + medians)
    by_pattern = np.where(patterns > 0, by_log_median @ at.effects.T, 0.0)
    return float(loss), _Parameters(
        weights=inputs.T @ by_pattern + PULL * at.weights,
        thresholds=by_pattern.sum(axis=0),
        effects=patterns.T @ by_log_median + PULL * at.effects,
        usual=by_log_median.sum(axis=0),
    )


def fit_network(
    features: tuple[str, ...], values: Floats, offsets: Floats, counts: Floats, weights: Floats
) -> Network:
    """The network whose medians miss the counts least, in |ln(1 + median) − ln(1 + count)|.

    `values` has a row for each case. `offsets`, `counts` and `weights` also have a column for each
    horizon; an offset is the logarithm of the total that the network corrects.
    """
    from scipy.optimize import minimize  # slow to import, and needed only to learn anew

    of_case = weights.sum(axis=1)
    means = np.average(values, axis=0, weights=of_case)
    variances = np.average((values - means) ** 2, axis=0, weights=of_case)
    spreads = np.sqrt(variances).clip(_LEAST_SPREAD)
    inputs = _standardised(values, means, spreads)
    targets, shares = np.log1p(counts), weights / weights.sum()
    # Single precision halves the time, and is ample for a gradient.
    cases: list[Any] = [each.astype(np.float32) for each in (inputs, offsets, targets, shares)]

    # The optimiser works on one flat vector.
    horizons = counts.shape[1]
    shapes = [(len(features), PATTERNS), (PATTERNS,), (PATTERNS, horizons), (horizons,)]
    ends = np.cumsum([np.prod(shape) for shape in shapes])

    def unpacked(flat: Floats) -> _Parameters:
        parts = np.split(flat, ends[:-1])
        return _Parameters(*map(np.reshape, parts, shapes))

    def objective(flat: Floats) -> tuple[float, Floats]:
        loss, gradient = _loss_and_gradient(unpacked(flat.astype(np.float32)), *cases)
        return loss, np.concatenate([part.ravel() for part in gradient], dtype=float)

    start = np.random.default_rng(0).normal(0, 0.1, ends[-1])
    options = {"maxiter": _MOST_STEPS, "ftol": 1e-7}
    best = unpacked(minimize(objective, start, jac=True, method="L-BFGS-B", options=options).x)
    return Network(
        features=features,
        means=means,
        spreads=spreads,
        weights=best.weights,
        thresholds=best.thresholds,
        effects=best.effects,
        usual=best.usual,
        difficulty_weights=np.zeros((len(features), horizons)),
        usual_difficulty=np.zeros(horizons),
    )


def with_difficulty(network: Network, values: Floats, misses: Floats, weights: Floats) -> Network:
    """Fits the difficulty to `misses`: the size of each error over the default size."""
    inputs = np.column_stack([np.ones(len(values)), network.standardised(values)])
    found = np.zeros((inputs.shape[1], misses.shape[1]))
    for horizon in range(misses.shape[1]):
        found[:, horizon] = _gamma_regression(inputs, misses[:, horizon], weights[:, horizon])
    return replace(network, usual_difficulty=found[0], difficulty_weights=found[1:])


def _gamma_regression(inputs: Floats, misses: Floats, weights: Floats) -> Floats:
    """The coefficients of ln(mean miss) = inputs · coefficients, by Fisher scoring.

    All are pulled towards zero but the first, which is the constant's.
    """
    pulls = np.diag([1e-6] + [_DIFFICULTY_PULL] * (inputs.shape[1] - 1))
    weighted = inputs.T * (weights / max(weights.sum(), 1e-9))
    information = weighted @ inputs + pulls
    coefficients = np.zeros(inputs.shape[1])
    for _ in range(_DIFFICULTY_STEPS):
        score = weighted @ (misses / np.exp(inputs @ coefficients) - 1) - pulls @ coefficients
        coefficients += np.linalg.solve(information, score)
    return coefficients


def _standardised(values: Floats, means: Floats, spreads: Floats) -> Floats:
    return ((values - means) / spreads).clip(-_FURTHEST, _FURTHEST)
