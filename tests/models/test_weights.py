import numpy as np
import pytest
from scipy.optimize import approx_fprime

from faultcast.models.weights import WeightNetwork, network_outputs


@pytest.mark.parametrize("gain", [0.5, 1, 3])
def test_the_gradient_matches_finite_differences(gain):
    rng = np.random.default_rng(1)
    network = WeightNetwork(rng.random((9, 12)), rng.random((9, 3)), gain)
    point = rng.normal(0, 0.5, network.size)
    numeric = approx_fprime(point, lambda at: network.error_and_gradient(at)[0])
    assert network.error_and_gradient(point)[1] == pytest.approx(numeric, abs=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_weights_recover_the_components_true_shares(seed):
    rng, truth = np.random.default_rng(seed), np.array([0.55, 0.25, 0.15, 0.05])
    faults = rng.poisson(100 * truth[:, None], (4, 60))
    faults[:, :3] = 0
    features = [rng.binomial(faults, chance) for chance in (0, 0.5, 0.2, 0.4)]
    outputs = network_outputs(faults, features, 1.0, rng)
    assert outputs / outputs.sum() == pytest.approx(truth, abs=0.02)


def test_a_component_that_turns_up_late_still_weighs_something():
    faults = np.array([[1.0] * 8 + [0] * 20, [0, 1] * 14, [0] * 27 + [3]])
    outputs = network_outputs(faults, [faults] * 4, 1.0, np.random.default_rng(1))
    assert outputs[2] / outputs.sum() > 0.005
