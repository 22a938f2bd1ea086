"""The weighted SDE's two least-squares problems, for many trial points at once.

Increments of ln S are normal, so maximum likelihood is least squares on them. The other method is
least squares on S itself, against its median.
"""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from faultcast.models.arrays import Floats
from faultcast.models.weighted_sde.curve import WeightedCurve, progress

RATE_BOUNDS = (1e-7, 20.0)  # a week: from never begun to over within the first week
FACTOR_BOUNDS = (1e-6, 30.0)


@dataclass(frozen=True)
class Variant:
    s_shaped: bool
    free_factor: bool


@dataclass(frozen=True)
class Problem:
    """`counts` is S from week 0. A point holds the logarithms of the rates and then, if it is free,
    of the factor. `weights` is one row for all points, or a row for each."""

    counts: Floats
    weights: Floats
    variant: Variant

    @classmethod
    def of(cls, weekly: Floats, start: float, weights: Floats, variant: Variant) -> "Problem":
        return cls(start + np.concatenate([[0.0], np.cumsum(weekly)]), weights, variant)

    @property
    def groups(self) -> int:
        return int(self.weights.shape[-1])

    def bounds(self) -> Floats:
        """The lowest point and the highest."""
        limits = [RATE_BOUNDS] * self.groups
        if self.variant.free_factor:
            limits.append(FACTOR_BOUNDS)
        return np.log(limits).T

    def growth(self, points: Floats) -> tuple[Floats, Floats]:
        """Λ (points by weeks) and its derivatives (points by parameters by weeks)."""
        values = np.exp(points)
        rates, factor = values[:, : self.groups], values[:, self.groups :]
        alpha_t = rates[..., None] * np.arange(len(self.counts), dtype=float)
        terms, slopes = progress(alpha_t, self.variant.s_shaped)
        growth = (self.weights[..., None, :] @ terms)[:, 0]
        slopes = self.weights[..., None] * slopes
        if not self.variant.free_factor:
            return growth, slopes
        slopes = np.concatenate([slopes, growth[:, None]], axis=1)
        return factor * growth, factor[..., None] * slopes

    def increment_residuals(self, points: Floats) -> tuple[Floats, Floats]:
        growth, slopes = self.growth(points)
        return np.diff(growth - np.log(self.counts)), np.diff(slopes)

    def count_residuals(self, points: Floats) -> tuple[Floats, Floats]:
        growth, slopes = self.growth(points)
        median = self.counts[0] * np.exp(growth)
        return (median - self.counts)[:, 1:], (median[:, None] * slopes)[..., 1:]

    def starts(self) -> Floats:
        """A starting point for each order of the groups from fast to slow, since each order is a
        valley of its own."""
        grown = np.log(self.counts / self.counts[0])
        factor = max(1.1 * grown[-1], 0.01) if self.variant.free_factor else 1.0
        halfway_week = max(int(np.argmax(grown >= grown[-1] / 2)), 1)
        alpha_t_at_half = 1.7 if self.variant.s_shaped else 0.7
        rate = alpha_t_at_half / halfway_week * np.clip(grown[-1] / factor, 0.01, 1)
        offsets = np.linspace(1.2, -1.2, self.groups) if self.groups > 1 else np.zeros(1)
        starts = np.log(rate) + np.array(list(permutations(offsets)))
        if self.variant.free_factor:
            return np.column_stack([starts, np.full(len(starts), np.log(factor))])
        return starts

    def curve_at(self, point: Floats, sigma: float) -> WeightedCurve:
        factor = float(np.exp(point[-1])) if self.variant.free_factor else 1.0
        rates, start = np.exp(point[: self.groups]), float(self.counts[0])
        return WeightedCurve(start, self.weights, rates, sigma, self.variant.s_shaped, factor)
