"""90 % intervals by profile likelihood.

The edge of the region of likely shapes is traced once; the interval of any quantity is its range
over that edge. Unlike a normal approximation this shows when the data set no limit. The number of
faults is independent of the shape, so its share of the uncertainty is added in quadrature.
"""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from faultcast.models.arrays import Floats
from faultcast.models.growth.curves import Curves
from faultcast.models.growth.engine import Fits
from faultcast.models.growth.likelihood import Terms
from faultcast.models.growth.model import TINY, Model
from faultcast.models.growth.search import curvatures
from faultcast.models.growth.series import Series

BEYOND_MEANING = 1e6  # a figure this many times the data's own scale is as good as infinite
_Z = float(ndtri(0.95))
_RAYS = 24
_REFINEMENTS = 7
_POOLED = 5.0  # expected faults in a cell of Pearson's statistic


def dispersion(series: Series, expected: Floats, parameters: int) -> float:
    """How many times the variance about the curve exceeds Poisson's; at least 1.

    Periods are pooled, since one fault in a nearly empty tail would swamp Pearson's statistic.
    """
    cells = int(series.faults // _POOLED)
    if series.exact or cells <= parameters:
        return 1.0
    means = np.diff(expected, prepend=0.0)
    cell = np.minimum((expected - means / 2) // _POOLED, cells - 1)
    firsts = np.flatnonzero(np.diff(cell, prepend=-1.0) > 0)
    if len(firsts) <= parameters:
        return 1.0
    means, counts = np.add.reduceat(means, firsts), np.add.reduceat(series.counts, firsts)
    pearson = np.sum((counts - means) ** 2 / np.maximum(means, 1.0))
    return max(1.0, float(pearson) / (len(firsts) - parameters))


@np.errstate(all="ignore")
def likely_shapes(fits: Fits, dispersions: Floats) -> Floats:
    """`(coordinate, shape, series)`: each estimate, then points on the edge of its region."""
    model, best = fits.model, fits.curves.coordinates
    angles = np.linspace(0, 2 * np.pi, 2 if len(best) == 1 else _RAYS, endpoint=False)[:, None]
    shapes = best[:, None].repeat(1 + len(angles), axis=1)
    for rows, data in fits.batch.groups(fits.has_curve, model.clock, points=len(angles)):
        drop = _Z**2 / 2 * dispersions[rows] / data.faults
        shapes[:, 1:, rows] = _edge(model, data.terms, best[:, rows], drop, angles)
    return shapes


def _edge(model: Model, terms: Terms, best: Floats, drop: Floats, angles: Floats) -> Floats:
    """Follows rays from `best`, and any face that they meet, until the score is `drop` down."""
    across, coupling, along = curvatures(model, terms, best)
    x_pace = np.cos(angles) * np.sqrt(2 * drop / across)
    y_pace = np.sin(angles) * np.sqrt(2 * drop / along)

    def at(radius: Floats) -> Floats:
        x, rest = best[0] + radius * x_pace, []
        if len(best) == 2:
            (_, best_y), (_, lowest_y), (_, highest_y) = best, model.lower, model.upper
            y = np.clip(best_y + radius * y_pace, lowest_y, highest_y)
            x, rest = x - coupling * (y - best_y), [y]
        return np.array([np.clip(x, model.lower[0], model.upper[0]), *rest])

    # The root of the fall is nearly linear in the radius, so false position is nearly exact.
    top = terms.score(model, best)
    radius = np.ones(x_pace.shape)
    inner = inner_fall = np.zeros(radius.shape)
    outer = outer_fall = np.full(radius.shape, np.inf)
    scores = np.empty(radius.shape)
    for _ in range(_REFINEMENTS):
        rays, series = np.nonzero(inner_fall <= 0.998)  # the others have arrived
        if not len(rays):
            break
        if len(rays) > 0.7 * radius.size:  # picking them out would cost more than it saves
            scores = terms.score(model, at(radius))
        else:
            scores[rays, series] = terms.take(series).score(model, at(radius)[:, rays, series])
        fall = np.sqrt(np.maximum(top - scores, 0) / drop)
        within = fall < 1.002
        inner, inner_fall = np.where(within, radius, inner), np.where(within, fall, inner_fall)
        outer, outer_fall = np.where(within, outer, radius), np.where(within, outer_fall, fall)
        share = np.clip((1 - inner_fall) / (outer_fall - inner_fall), 0.1, 1)
        onwards = inner / np.maximum(inner_fall, 0.2) ** 1.5
        radius = np.where(np.isinf(outer), onwards, inner + share * (outer - inner))
        radius = np.where(inner_fall > 0.998, inner, radius)
    return at(np.where(np.isinf(outer) | (outer_fall > 1.5), inner, radius))


def height_margin(faults: Floats, dispersions: Floats) -> Floats:
    """Half the interval of the logarithm of the expected number of faults seen."""
    return _Z * np.sqrt(dispersions / faults)


@np.errstate(all="ignore")
def span(values: Floats, margin: Floats | float) -> tuple[Floats, Floats]:
    """The interval of `values[0]` from its values over the likely shapes, on the first axis.

    `margin` is what the number of faults adds on a log scale: zero, or else values are positive.
    """
    value, least, most = values[0], np.fmin.reduce(values), np.fmax.reduce(values)
    lower = value * np.exp(-np.hypot(np.log(least / value), margin))
    upper = value * np.exp(np.hypot(np.log(most / value), margin))
    scaled = np.greater(margin, 0) & (value > 0)
    return np.where(scaled, lower, least), np.where(scaled, upper, most)


@np.errstate(all="ignore")
def parameter_intervals(curves: Curves, shapes: Floats, margin: Floats) -> dict[str, Floats]:
    """For each parameter, rows of estimates, lower and upper ends; infinite where unbounded."""
    count = len(curves.faults)
    around = curves.take(np.tile(np.arange(count), shapes.shape[1]))
    likely = _in_the_limit(around.reshaped(shapes.reshape(len(shapes), -1)))
    plain = curves.parameters()
    taller = replace(curves, faults=curves.faults * np.exp(margin)).parameters()
    intervals = {}
    for name, flat in likely.items():
        values = flat.reshape(shapes.shape[1], count)
        lower, upper = span(values, np.abs(np.log(taller[name] / plain[name])))
        upper = np.where((lower >= 0) & (upper > BEYOND_MEANING * values[0]), np.inf, upper)
        intervals[name] = np.array([values[0], lower, upper])
    return intervals


def _in_the_limit(curves: Curves) -> dict[str, Floats]:
    """Parameters, with zero or infinity for those that only reflect where a face was put."""
    lower, upper = curves.model.box
    inside = np.clip(curves.coordinates, lower + 99 * TINY, upper - 99 * TINY)
    moved = curves.reshaped(inside).parameters()
    limits = {}
    for name, value in curves.parameters().items():
        change = value - moved[name]
        limit = np.where(np.abs(value) < np.abs(moved[name]) / 2, 0.0, np.copysign(np.inf, change))
        limits[name] = np.where(np.abs(change) > 1e-3 * np.abs(value), limit, value)
    return limits
