"""One weighted SDE to be fitted: its data, its variant, and where its search starts and may go.

A point of the search holds the logarithms of three rates and of the factor. A problem with fewer
groups gives the spare rates no weight, and one without a free factor holds that at 1.
"""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from faultcast.models.arrays import Floats
from faultcast.models.weighted_sde.curve import WeightedCurve

MOST_GROUPS = 3  # a few rates are all that one series can carry
RATE_BOUNDS = (1e-7, 20.0)  # a week: from never begun to over within the first week
FACTOR_BOUNDS = (1e-6, 30.0)


@dataclass(frozen=True)
class Variant:
    s_shaped: bool
    free_factor: bool


@dataclass(frozen=True)
class Problem:
    """One variant to be fitted to the first `weeks` of a series.

    Its `weights`, three at most, sum to 1.
    """

    weeks: int
    weights: Floats
    variant: Variant

    @property
    def estimated(self) -> list[int]:
        """The places in a point of the parameters that it estimates."""
        rates = list(range(len(self.weights)))
        return [*rates, MOST_GROUPS] if self.variant.free_factor else rates

    def bounds(self) -> Floats:
        """The lowest point and the highest."""
        limits = np.log([RATE_BOUNDS] * MOST_GROUPS + [FACTOR_BOUNDS]).T
        bounds = np.zeros_like(limits)
        bounds[:, self.estimated] = limits[:, self.estimated]
        return bounds

    def starts(self, counts: Floats) -> Floats:
        """A starting point for each order of the groups from fast to slow, since each order is a
        valley of its own. `counts` is S from week 0."""
        grown, groups = np.log(counts[: self.weeks + 1] / counts[0]), len(self.weights)
        factor = max(1.1 * grown[-1], 0.01) if self.variant.free_factor else 1.0
        halfway_week = max(int(np.argmax(grown >= grown[-1] / 2)), 1)
        alpha_t_at_half = 1.7 if self.variant.s_shaped else 0.7
        rate = alpha_t_at_half / halfway_week * np.clip(grown[-1] / factor, 0.01, 1)
        offsets = list(permutations(np.linspace(1.2, -1.2, groups) if groups > 1 else [0.0]))
        starts = np.zeros((len(offsets), MOST_GROUPS + 1))
        starts[:, :groups], starts[:, -1] = np.log(rate) + np.array(offsets), np.log(factor)
        return starts

    def curve_at(self, point: Floats, start: float, sigma: float) -> WeightedCurve:
        rates, factor = np.exp(point[: len(self.weights)]), float(np.exp(point[-1]))
        return WeightedCurve(start, self.weights, rates, sigma, self.variant.s_shaped, factor)
