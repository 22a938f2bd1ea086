"""Component weights by a three-layer network (Tamura and Yamada, section II).

    h = f(x·W¹),  y = f(h·W²),  f(x) = 1 / (1 + e^(−θx)),  E = ½ Σ (y − d)²

The printed update rules climb the error and misplace an index; the gradient here is derived anew.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from faultcast.models.arrays import Floats

_HIDDEN_UNITS = 8
_ITERATIONS = 100
# Without decay the output of a component that turns up late saturates at zero and stays there.
_DECAY = 1e-3


@dataclass(frozen=True)
class WeightNetwork:
    """Training rows, one a week, and the gain θ."""

    inputs: Floats
    targets: Floats
    gain: float

    @property
    def size(self) -> int:
        return _HIDDEN_UNITS * (self.inputs.shape[1] + self.targets.shape[1])

    def outputs(self, connections: Floats) -> Floats:
        _, _, outputs = self._forward(connections)
        return outputs

    def error_and_gradient(self, connections: Floats) -> tuple[float, Floats]:
        hidden, second, outputs = self._forward(connections)
        misses = outputs - self.targets
        at_outputs = misses * self.gain * outputs * (1 - outputs)
        at_hidden = (at_outputs @ second.T) * self.gain * hidden * (1 - hidden)
        gradient = np.concatenate([self.inputs.T @ at_hidden, hidden.T @ at_outputs], axis=None)
        pull = _DECAY * self.gain**2 * connections
        return float(np.sum(misses**2) + pull @ connections) / 2, gradient + pull

    def _forward(self, connections: Floats) -> tuple[Floats, Floats, Floats]:
        """The hidden layer h, the second connections W², and the outputs y."""
        split = self.inputs.shape[1] * _HIDDEN_UNITS
        first = connections[:split].reshape(-1, _HIDDEN_UNITS)
        second = connections[split:].reshape(_HIDDEN_UNITS, -1)
        hidden = expit(self.gain * self.inputs @ first)
        return hidden, second, expit(self.gain * hidden @ second)


def network_outputs(
    faults: Floats, features: list[Floats], gain: float, rng: np.random.Generator
) -> Floats:
    """The trained network's y at the last week; the weights p are y / Σy.

    `faults` and each feature are weekly values, components by weeks. All are accumulated, and
    normalised to shares among the components. Weeks before the first fault are left out.
    """
    from scipy.optimize import minimize  # slow to import, and most nights fit nothing

    begun = np.cumsum(faults.sum(axis=0)) > 0
    inputs = np.hstack([_running_shares(feature) for feature in features])
    network = WeightNetwork(inputs[begun], _running_shares(faults)[begun], gain)
    trained = minimize(
        network.error_and_gradient,
        rng.uniform(-0.5, 0.5, network.size) / gain,
        jac=True,
        method="L-BFGS-B",
        options={"maxiter": _ITERATIONS},
    )
    return network.outputs(trained.x)[-1]


def _running_shares(weekly: Floats) -> Floats:
    running = np.cumsum(weekly, axis=1).T
    return running / np.maximum(running.sum(axis=1, keepdims=True), 1)
