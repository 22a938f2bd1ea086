"""A small neural network that corrects a recent rate for what usually happens next.

    z = (feature − mean) / spread, held within ±4
    pattern = max(0, z · weights + threshold)
    ln(median total) = ln(recent rate · weeks) + usual + patterns · effects

Each pattern is a situation that matters, such as "newer releases are taking over", and has an
effect on the total up to each horizon. Beside it, a plain regression says how hard a case is:

    ln(size of the error / default size) = usual_difficulty + z · difficulty_weights
"""

from dataclasses import dataclass, replace

import numpy as np

from faultcast.models.arrays import Floats

PATTERNS = 6
PULL = 0.01  # of weights and effects towards zero; trackers differ, so it is firm
SMOOTHING = 0.2  # errors well under this are squared, and those well over it count by their size

_FURTHEST = 4.0  # standard deviations: beyond what was seen, a feature has no more effect
_MOST_STEPS = 200
_DIFFICULTY_PULL = 0.1
_DIFFICULTY_RANGE = (0.4, 2.5)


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
        return (standardised @ self.weights + self.thresholds).clip(0) @ self.effects + self.usual

    def difficulties(self, standardised: Floats) -> Floats:
        """What to multiply the default errors by, a column for each horizon."""
        logs = self.usual_difficulty + standardised @ self.difficulty_weights
        return np.exp(logs).clip(*_DIFFICULTY_RANGE)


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
    spreads = np.sqrt(np.average((values - means) ** 2, axis=0, weights=of_case)).clip(0.05)
    # Single precision halves the time, and is ample for a gradient.
    inputs = _standardised(values, means, spreads).astype(np.float32)
    uncorrected, targets, shares = (
        each.astype(np.float32) for each in (offsets, np.log1p(counts), weights / weights.sum())
    )
    horizons = counts.shape[1]
    shapes = [(len(features), PATTERNS), (PATTERNS,), (PATTERNS, horizons), (horizons,)]
    ends = np.cumsum([np.prod(shape) for shape in shapes])

    def unpacked(flat: Floats) -> list[Floats]:
        parts = np.split(flat, ends[:-1])
        return [part.reshape(shape) for part, shape in zip(parts, shapes, strict=True)]

    def loss_and_gradient(flat: Floats) -> tuple[float, Floats]:
        first, thresholds, effects, usual = unpacked(flat.astype(np.float32))
        patterns = np.maximum(inputs @ first + thresholds, 0)
        medians = np.exp((uncorrected + patterns @ effects + usual).clip(-30, 30))
        errors = np.log1p(medians) - targets
        misses = np.sqrt(errors**2 + SMOOTHING**2)
        penalty = PULL / 2 * ((first**2).sum() + (effects**2).sum())
        by_output = shares * errors / misses * medians / (1 + medians)
        by_pattern = np.where(patterns > 0, by_output @ effects.T, 0.0)
        gradient = [
            inputs.T @ by_pattern + PULL * first,
            by_pattern.sum(axis=0),
            patterns.T @ by_output + PULL * effects,
            by_output.sum(axis=0),
        ]
        loss = (shares * misses).sum(dtype=float) + penalty
        return float(loss), np.concatenate([part.ravel() for part in gradient], dtype=float)

    start = np.random.default_rng(0).normal(0, 0.1, ends[-1])
    options = {"maxiter": _MOST_STEPS, "ftol": 1e-7}
    best = minimize(loss_and_gradient, start, jac=True, method="L-BFGS-B", options=options)
    first, thresholds, effects, usual = unpacked(best.x)
    return Network(
        features=features,
        means=means,
        spreads=spreads,
        weights=first,
        thresholds=thresholds,
        effects=effects,
        usual=usual,
        difficulty_weights=np.zeros((len(features), horizons)),
        usual_difficulty=np.zeros(horizons),
    )


def with_difficulty(network: Network, values: Floats, misses: Floats, weights: Floats) -> Network:
    """Fits the difficulty to `misses`: the size of each error over the default size.

    For each horizon it is a gamma regression with a ridge penalty, by Fisher scoring.
    """
    inputs = np.column_stack([np.ones(len(values)), network.standardised(values)])
    penalty = np.diag([1e-6] + [_DIFFICULTY_PULL] * len(network.features))
    found = np.zeros((inputs.shape[1], misses.shape[1]))
    for column, (miss, weight) in enumerate(zip(misses.T, weights.T, strict=True)):
        weighted = inputs.T * (weight / max(weight.sum(), 1e-9))
        information = weighted @ inputs + penalty
        for _ in range(8):
            slope = weighted @ (miss / np.exp(inputs @ found[:, column]) - 1)
            found[:, column] += np.linalg.solve(information, slope - penalty @ found[:, column])
    return replace(network, usual_difficulty=found[0], difficulty_weights=found[1:])


def _standardised(values: Floats, means: Floats, spreads: Floats) -> Floats:
    return ((values - means) / spreads).clip(-_FURTHEST, _FURTHEST)
