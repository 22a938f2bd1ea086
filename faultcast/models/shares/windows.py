"""Each component's mean share over a moving window, with the interval μ ± t·σ/√n."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import stdtrit

from faultcast.models.arrays import Bools, Floats
from faultcast.models.shares.sampler import sample_posterior

MIN_MONTHS = 6


@dataclass(frozen=True)
class WindowEstimates:
    """Estimates of the components' shares over a moving window.

    Components by months, for the window that ends in each month. Estimates are NaN where it is not
    `sampled`: it is too short, or the share is the same throughout.
    """

    months: Floats
    sampled: Bools
    mean: Floats
    sigma: Floats
    lower: Floats
    upper: Floats
    r_hat: Floats
    effective_draws: Floats


def estimate_windows(
    shares: Floats, window: int, confidence: float, draws: int, seed: int = 0
) -> WindowEstimates:
    """Estimates each component's share from the `window` months that end in each month.

    `shares` is components by months, of the months that had faults.
    """
    padded = np.pad(shares, ((0, 0), (window - 1, 0)), constant_values=np.nan)
    windows = sliding_window_view(padded, window, axis=1)
    sizes = np.isfinite(windows).sum(axis=2).astype(float)
    means = np.nanmean(windows, axis=2)
    squares = np.nansum((windows - means[..., None]) ** 2, axis=2)
    sampled = (sizes >= MIN_MONTHS) & (squares > 1e-12)
    found = sample_posterior(sizes[sampled], means[sampled], squares[sampled], draws, seed)
    reach = (
        stdtrit(sizes[sampled] - 1, (1 + confidence) / 2) * found.sigma / np.sqrt(sizes[sampled])
    )
    mean, lower, upper = np.clip([found.mu, found.mu - reach, found.mu + reach], 0, 1)
    estimates = np.full((6, *shares.shape), np.nan)
    estimates[:, sampled] = mean, found.sigma, lower, upper, found.r_hat, found.effective_draws
    return WindowEstimates(sizes, sampled, *estimates)
