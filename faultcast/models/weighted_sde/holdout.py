"""Refits the weighted SDE to the first weeks of a series, for its predicted relative error."""

from collections.abc import Sequence

import numpy as np

from faultcast.models.arrays import Floats, Ints
from faultcast.models.weighted_sde.curve import WeightedCurve
from faultcast.models.weighted_sde.descent import Residuals, descend
from faultcast.models.weighted_sde.problem import Problem, Variant


def refit_first_weeks(
    weekly: Floats,
    start: float,
    cutoffs: Sequence[int],
    weights: Floats,
    variant: Variant,
    by_least_squares: bool,
) -> list[WeightedCurve]:
    """The curve that each cut-off's weeks alone give, with the weights in that cut-off's row.

    It is what `fit_weighted` finds for those weeks. All cut-offs share one search, which is several
    times faster than one each.
    """
    parts = [
        Problem.of(weekly[:weeks], start, row, variant)
        for weeks, row in zip(cutoffs, weights, strict=True)
    ]
    starts = np.stack([part.starts() for part in parts])

    def search(starts: Floats, on_counts: bool) -> tuple[Floats, Floats]:
        """From starts by cut-off, gives each cut-off's best point and its sum of squares."""
        tries = starts.shape[1]
        whole = Problem.of(weekly[: max(cutoffs)], start, weights.repeat(tries, axis=0), variant)
        residuals = whole.count_residuals if on_counts else whole.increment_residuals
        points, errors = descend(
            _up_to(np.repeat(cutoffs, tries), residuals), np.vstack(list(starts)), *whole.bounds()
        )
        best = errors.reshape(-1, tries).argmin(axis=1) + tries * np.arange(len(parts))
        return points[best], errors[best]

    points, errors = search(starts, on_counts=False)
    sigmas = np.sqrt(errors / cutoffs).tolist()
    if by_least_squares:
        points, _ = search(np.concatenate([points[:, None], starts], axis=1), on_counts=True)
    return [
        part.curve_at(point, sigma)
        for part, point, sigma in zip(parts, points, sigmas, strict=True)
    ]


def _up_to(last_weeks: Ints, residuals: Residuals) -> Residuals:
    """The same residuals, with zeros after each point's own last week."""
    is_seen = np.arange(last_weeks.max()) < last_weeks[:, None]

    def masked(points: Floats) -> tuple[Floats, Floats]:
        misses, slopes = residuals(points)
        return np.where(is_seen, misses, 0), np.where(is_seen[:, None], slopes, 0)

    return masked
