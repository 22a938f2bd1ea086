"""S(t) = v·exp(Λ(t) + σW(t)), with Λ = κ Σ p_i(1 − g_i(t)·e^(−α_i t)).

A group i is a component or a level of severity, with the weight p_i and the rate α_i. g_i is 1, or
1 + α_i t when S-shaped. The papers have no κ: their median never passes e·v.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from faultcast.models.arrays import Bools, Floats
from faultcast.models.search import LARGEST_EXPONENT


def progress(alpha_t: Floats, s_shaped: bool | Bools) -> tuple[Floats, Floats]:
    """One group's term of Λ, from 0 to 1, and its derivative in ln α (or ln t)."""
    term = -np.expm1(-alpha_t)
    slope = alpha_t * np.exp(-alpha_t)
    return np.where(s_shaped, term - slope, term), np.where(s_shaped, alpha_t * slope, slope)


@dataclass(frozen=True)
class WeightedCurve:
    """The weighted SDE with its parameters.

    `start` is v, `weights` the p_i, `rates` the α_i and `factor` κ. S counts v too.
    """

    start: float
    weights: Floats
    rates: Floats
    sigma: float
    s_shaped: bool
    factor: float = 1.0

    @property
    def median_total(self) -> float:
        """The release's own faults at the median's limit."""
        return float(self.start * np.expm1(self.factor))

    @property
    def estimates(self) -> dict[str, float]:
        rates = {f"alpha_{number}": float(rate) for number, rate in enumerate(self.rates, 1)}
        return rates | {"factor": self.factor, "sigma": self.sigma}

    def growth(self, weeks: Floats) -> Floats:
        """Λ(t)."""
        return self.factor * progress(np.outer(weeks, self.rates), self.s_shaped)[0] @ self.weights

    def expected(self, weeks: Floats) -> Floats:
        exponent = self.growth(weeks) + self.sigma**2 * weeks / 2
        return self.start * np.exp(np.minimum(exponent, LARGEST_EXPONENT))

    def variation(self, weeks: Floats) -> Floats:
        """The coefficient of variation."""
        return np.sqrt(np.expm1(np.minimum(self.sigma**2 * weeks, LARGEST_EXPONENT)))

    def deviation(self, weeks: Floats) -> Floats:
        """The root of Var[S]."""
        return self.expected(weeks) * self.variation(weeks)

    def intensity(self, weeks: Floats) -> Floats:
        """The derivative of E[S], for weeks above zero; MTBF_I is its reciprocal."""
        slopes = progress(np.outer(weeks, self.rates), self.s_shaped)[1] @ self.weights
        return (self.factor * slopes / weeks + self.sigma**2 / 2) * self.expected(weeks)

    def probability_at_most(self, count: float, weeks: Floats) -> Floats:
        """Pr[S(t) ≤ count], for weeks above zero."""
        lead = np.log(count / self.start) - self.growth(weeks)
        return ndtr(lead / (self.sigma * np.sqrt(weeks)))

    def probability_reached(self, share: float, weeks: Floats) -> Floats:
        """That the release's own faults have passed `share` of `median_total`."""
        return 1 - self.probability_at_most(self.start + share * self.median_total, weeks)
