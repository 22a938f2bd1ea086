"""Median regression of ln(1 + count), drawn towards default coefficients."""

import numpy as np
from scipy.special import expit

from faultcast.models.arrays import Floats

SMOOTHING = 0.3  # errors well under this are squared, and those well over it count by their size
STEPS = 8


def fit_median(
    features: Floats, offset: Floats, counts: Floats, weights: Floats, prior: Floats, pull: float
) -> Floats:
    """The β for which exp(offset + features·β) misses least, in |ln(1 + ·) − ln(1 + count)|, at
    a penalty of pull·|β − prior|²/2. By reweighted Gauss-Newton steps from the prior."""
    target = np.log1p(counts)
    penalty = pull * np.eye(len(prior))
    coefficients = prior
    for _ in range(STEPS):
        log_median = offset + features @ coefficients
        errors = target - np.logaddexp(0, log_median)
        slope = expit(log_median)
        reweighted = weights * slope / np.hypot(errors, SMOOTHING)
        step = np.linalg.solve(
            (features.T * (reweighted * slope)) @ features + penalty,
            (reweighted * errors) @ features - pull * (coefficients - prior),
        )
        # Far below the counts the loss is flat, and a full step would overshoot.
        coefficients = coefficients + step / max(1.0, float(np.abs(step).max()))
    return coefficients
