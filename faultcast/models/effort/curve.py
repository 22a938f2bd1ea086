"""Ω(t) = α[1 − g(t)·exp(−βt − σW(t))], with g = 1, or g = 1 + βt when S-shaped."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from faultcast.models.arrays import Floats
from faultcast.models.estimates import FitQuality, Intervals


def decay(beta_t: Floats, s_shaped: bool) -> Floats:
    """βt − ln g(t): how far the logarithm of the median remainder has fallen."""
    return beta_t - np.log1p(beta_t) if s_shaped else beta_t


def decay_slope(beta_t: Floats, s_shaped: bool) -> Floats:
    """The derivative of `decay` in ln β, which is also its derivative in ln t."""
    return beta_t**2 / (1 + beta_t) if s_shaped else beta_t


@dataclass(frozen=True)
class EffortCurve:
    """A series that tends to `alpha` at the weekly rate `beta`, with noise `sigma`."""

    alpha: float
    beta: float
    sigma: float
    s_shaped: bool

    @property
    def shrinks(self) -> bool:
        """Whether the expected remainder tends to zero."""
        return self.beta > self.sigma**2 / 2

    def log_remaining(self, weeks: Floats, wiener: Floats | None = None) -> Floats:
        """ln R(t) of the expected remainder, or of the remainder along paths of W."""
        noise = self.sigma**2 * weeks / 2 if wiener is None else -self.sigma * wiener
        return np.log(self.alpha) - decay(self.beta * weeks, self.s_shaped) + noise

    def remaining(self, weeks: Floats, wiener: Floats | None = None) -> Floats:
        return np.exp(self.log_remaining(weeks, wiener))

    def cumulative(self, weeks: Floats) -> Floats:
        """E[Ω(t)]. When S-shaped it dips below zero at first, for about (σ/β)² weeks."""
        return self.alpha - self.remaining(weeks)

    def intensity(self, weeks: Floats) -> Floats:
        """The derivative of `cumulative`, for weeks above zero."""
        rate = decay_slope(self.beta * weeks, self.s_shaped) / weeks - self.sigma**2 / 2
        return rate * self.remaining(weeks)

    def probability_reached(self, share: float, weeks: Floats) -> Floats:
        """Pr[Ω(t) > share·α], for weeks above zero."""
        return ndtr(self._score(share, weeks))

    def week_reached(self, share: float, probability: float) -> float:
        """The week by which `share` of the total is reached with a `probability` above a half."""
        from scipy.optimize import brentq  # slow to import, and most nights fit nothing

        def shortfall(log_week: float) -> float:
            return float(self._score(share, np.exp(log_week)) - ndtri(probability))

        return float(np.exp(brentq(shortfall, -30, 60)))

    def mse(self, cumulative: Floats) -> float:
        return float(
            np.mean((self.cumulative(np.arange(1.0, len(cumulative) + 1)) - cumulative) ** 2)
        )

    def _score(self, share: float, weeks: Floats) -> Floats:
        lead = decay(self.beta * weeks, self.s_shaped) + np.log1p(-share)
        return lead / (self.sigma * np.sqrt(weeks))


@dataclass(frozen=True)
class EffortFit:
    curve: EffortCurve
    intervals: Intervals
    quality: FitQuality
