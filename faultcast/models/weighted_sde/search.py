"""Searches the estimates of several weighted SDEs of one series together.

Increments of ln S are normal, so maximum likelihood is least squares on them. The other method is
least squares on S itself, against its median. One search for all problems is several times faster
than one each.
"""

from collections.abc import Sequence

import numpy as np

from faultcast.models.arrays import Floats, Ints
from faultcast.models.weighted_sde.curve import progress
from faultcast.models.weighted_sde.descent import Residuals, descend
from faultcast.models.weighted_sde.problem import MOST_GROUPS, Problem

_LEAST_VARIANCE = 1e-24
# A sum of squares on S is flat along whole valleys, whose curves cannot be told apart.
_LEAST_GAIN_ON_INCREMENTS, _LEAST_GAIN_ON_COUNTS = 1e-5, 3e-4


class ParameterSearch:
    """Searches for the parameters of several problems on one series, all at once.

    `start` is v, above zero. Results have a row for each of the `problems`.
    """

    def __init__(self, weekly: Floats, start: float, problems: Sequence[Problem]) -> None:
        self._last_weeks = np.array([problem.weeks for problem in problems])
        self.counts = start + np.concatenate([[0.0], np.cumsum(weekly[: self._last_weeks.max()])])
        self._log_counts = np.log(self.counts)
        self._weeks = np.arange(len(self.counts), dtype=float)
        self._is_seen = self._weeks[1:] <= self._last_weeks[:, None]
        self._s_shaped = np.array([problem.variant.s_shaped for problem in problems])
        self._bounds = np.array([problem.bounds() for problem in problems])
        self._starts = [problem.starts(self.counts) for problem in problems]
        self._weights = np.zeros((len(problems), MOST_GROUPS))
        for row, problem in zip(self._weights, problems, strict=True):
            row[: len(problem.weights)] = problem.weights

    def likeliest(self) -> tuple[Floats, Floats]:
        """The points of maximum likelihood, and σ at each."""
        points, errors = self._best(
            self.increment_residuals, self._starts, _LEAST_GAIN_ON_INCREMENTS
        )
        return points, np.sqrt(np.maximum(errors / self._last_weeks, _LEAST_VARIANCE))

    def closest(self, likeliest: Floats) -> Floats:
        """The points of least squares on S. The likeliest are among their starts."""
        starts = [np.vstack(pair) for pair in zip(likeliest, self._starts, strict=True)]
        return self._best(self._count_residuals, starts, _LEAST_GAIN_ON_COUNTS)[0]

    def increment_residuals(self, points: Floats, problems: Ints) -> tuple[Floats, Floats]:
        """Those of the weekly rises of ln S, and their derivatives; zero in weeks not seen."""
        growth, slopes = self._growth(points, problems)
        is_seen = self._is_seen[problems]
        return _rises(growth - self._log_counts) * is_seen, _rises(slopes) * is_seen[:, None]

    def _count_residuals(self, points: Floats, problems: Ints) -> tuple[Floats, Floats]:
        growth, slopes = self._growth(points, problems)
        is_seen = self._is_seen[problems]
        median = self.counts[0] * np.exp(growth[:, 1:]) * is_seen
        misses = median - self.counts[1:] * is_seen
        return misses, median[:, None] * slopes[..., 1:]

    def _growth(self, points: Floats, problems: Ints) -> tuple[Floats, Floats]:
        """Λ (points by weeks) and its derivatives (points by parameters by weeks)."""
        values = np.exp(points)
        rates, factors = values[:, :MOST_GROUPS], values[:, MOST_GROUPS:]
        terms, term_slopes = progress(
            rates[..., None] * self._weeks, self._s_shaped[problems, None, None]
        )
        weights = factors * self._weights[problems]
        growth = weights[:, None] @ terms
        # Λ is its own derivative in ln κ.
        return growth[:, 0], np.concatenate([weights[..., None] * term_slopes, growth], axis=1)

    def _best(
        self, residuals: Residuals, starts: list[Floats], least_gain: float
    ) -> tuple[Floats, Floats]:
        """From each problem's starts, its best point and that point's sum of squares."""
        problem_of = np.repeat(np.arange(len(starts)), [len(each) for each in starts])
        lower, upper = self._bounds[problem_of].swapaxes(0, 1)
        points, errors = descend(
            lambda points, at: residuals(points, problem_of[at]),
            np.vstack(starts),
            lower,
            upper,
            least_gain,
        )
        is_own = problem_of == np.arange(len(starts))[:, None]
        best = np.where(is_own, errors, np.inf).argmin(axis=1)
        return points[best], errors[best]


def _rises(values: Floats) -> Floats:
    """`np.diff`, without the checks that cost more than the subtraction."""
    return values[..., 1:] - values[..., :-1]
