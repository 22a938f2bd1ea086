"""The paper's sequential update (equations 3, 4 and 8): (μ, σ) is a random walk, and each month's
posterior, blurred by one step, is the next month's prior.

σ lives on a grid. Given σ the update of μ is Kalman's; after σ's step, the normals that arrive at
a grid point are merged into one of the same mean and variance.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, softmax

from faultcast.models.arrays import Floats

# The paper gives no step sizes. These remember about eight months of μ and a year of σ.
MEAN_STEP = 0.25  # in units of σ
LOG_SIGMA_STEP = 0.1
_SIGMAS = np.geomspace(0.001, 1, 70)


@dataclass(frozen=True)
class SequentialEstimates:
    """Estimates of the shares, as components by months, each given the months up to it."""

    mean: Floats
    sigma: Floats
    lower: Floats
    upper: Floats


def update_sequentially(
    shares: Floats,
    confidence: float,
    mean_step: float = MEAN_STEP,
    log_sigma_step: float = LOG_SIGMA_STEP,
) -> SequentialEstimates:
    """Estimates each component's share, carrying each month's posterior into the next.

    `shares` is components by months. The priors are flat in μ and σ.
    """
    noise = _SIGMAS**2
    distances = np.log(_SIGMAS[:, None] / _SIGMAS) / log_sigma_step
    moves = softmax(-(distances**2) / 2, axis=1)
    means = np.repeat(shares[:, :1], len(_SIGMAS), axis=1)
    variances = np.broadcast_to(noise, means.shape)
    beliefs = np.broadcast_to(_SIGMAS / _SIGMAS.sum(), means.shape)
    summaries = [_summary(beliefs, means, variances)]
    for share in shares.T[1:, :, None]:
        beliefs = np.maximum(beliefs, 1e-200)
        prior = beliefs @ moves
        squares = (beliefs * (variances + means**2)) @ moves / prior
        means = (beliefs * means) @ moves / prior
        variances = np.maximum(squares - means**2, 0) + mean_step**2 * noise
        spread, surprise = variances + noise, share - means
        beliefs = softmax(np.log(prior) - (np.log(spread) + surprise**2 / spread) / 2, axis=1)
        means, variances = means + surprise * variances / spread, variances * noise / spread
        summaries.append(_summary(beliefs, means, variances))
    mean, deviation, sigma = np.stack(summaries, axis=2)
    reach = ndtri((1 + confidence) / 2) * deviation
    mean, lower, upper = np.clip([mean, mean - reach, mean + reach], 0, 1)
    return SequentialEstimates(mean, sigma, lower, upper)


def _summary(beliefs: Floats, means: Floats, variances: Floats) -> Floats:
    mean = np.sum(beliefs * means, axis=1)
    variance = np.sum(beliefs * (variances + (means - mean[:, None]) ** 2), axis=1)
    return np.stack([mean, np.sqrt(variance), beliefs @ _SIGMAS])
