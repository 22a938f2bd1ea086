"""Newton's method in a box, for many small problems at once.

Slopes and curvatures come from one stencil of three or six points, which is a single array call.
A model therefore needs no derivatives of its own.
"""

from dataclasses import dataclass

import numpy as np

from faultcast.models.arrays import Floats, Ints
from faultcast.models.growth.likelihood import Terms
from faultcast.models.growth.model import Model

_MAX_STEPS = 100
SETTLED = 1e-10  # log-likelihood per fault that one more step may promise
_PROBE = 1e-4  # the stencil's width, in units of the curvature

# Rows of a local model: the slopes, then the curvatures with their signs turned.
_X, _Y, _XX, _YY, _XY = range(5)


@dataclass(frozen=True, eq=False)
class Summit:
    """`shortfall` is what a full Newton step would still gain: the check of the optimum."""

    coordinates: Floats
    score: Floats
    shortfall: Floats


def maximise(model: Model, terms: Terms) -> Summit:
    """Climbs from the best of the model's starts and from each rival start, all at once."""
    count = len(terms.sizes)
    starts = np.array(model.starts).T
    best = starts[:, terms.score(model, starts[:, :, None].repeat(count, axis=2)).argmax(axis=0)]
    if not model.rivals:
        return climb(model, terms, best)
    rows, runs = np.arange(count), 1 + len(model.rivals)
    rivals = np.array(model.rivals).T.repeat(count, axis=1)
    summits = climb(model, terms.take(np.tile(rows, runs)), np.hstack([best, rivals]))
    # A rival must win by more than rounding, as most end on the same summit.
    head_start = SETTLED * (np.arange(runs) == 0)[:, None]
    won = (summits.score.reshape(runs, count) + head_start).argmax(axis=0) * count + rows
    return Summit(summits.coordinates[:, won], summits.score[won], summits.shortfall[won])


def climb(model: Model, terms: Terms, point: Floats) -> Summit:
    lower, upper = model.box
    count = point.shape[1]
    found, shortfall = point.copy(), np.full(count, np.inf)
    rows: Ints = np.arange(count)
    active, reach = terms, np.ones(count)
    score, local = _survey(model, active, point, np.full(point.shape, _PROBE), lower, upper)
    for _ in range(_MAX_STEPS):
        size = 1 + np.abs(point)
        step, gain = _newton_step(local, lower - point, upper - point)
        settled = gain < SETTLED
        length = np.abs(step / size).max(axis=0)
        found[:, rows] = np.where(settled & (length < 1e-2), point + step, point)
        shortfall[rows] = gain
        going = ~settled & (reach > 1e-9) & np.isfinite(gain)
        if not going.any():
            break
        step *= np.minimum(1, reach / length)
        length = np.minimum(length, reach)
        if not going.all():
            kept = np.flatnonzero(going)
            active = active.take(kept)
            rows = rows[kept]
            point, step, score, local, reach, length = (
                each[..., kept] for each in (point, step, score, local, reach, length)
            )
        trial = np.minimum(np.maximum(point + step, lower), upper)
        probe = _probe(local, len(point))
        trial_score, trial_local = _survey(model, active, trial, probe, lower, upper)
        better = (trial_score > score) & np.isfinite(trial_local.sum(axis=0))
        point, score = np.where(better, trial, point), np.where(better, trial_score, score)
        local = np.where(better, trial_local, local)
        reach = np.where(better, np.maximum(reach, 2 * length), length / 4)
    found = np.minimum(np.maximum(found, lower), upper)
    return Summit(found, terms.score(model, found), shortfall)


def curvatures(model: Model, terms: Terms, point: Floats) -> tuple[Floats, Floats, Floats]:
    """The quadratic at `point`, made concave: its curvature across the ridge (in the first
    coordinate), how far that coordinate falls for a step of the second, and the curvature along."""
    lower, upper = model.box
    local = _survey(model, terms, point, np.full(point.shape, _PROBE), lower, upper)[1]
    return _ridge(_survey(model, terms, point, _probe(local, len(point)), lower, upper)[1])


def _probe(local: Floats, dimensions: int) -> Floats:
    curvature = np.abs(local[_XX : _XX + dimensions])
    return _PROBE / np.sqrt(np.fmin(np.fmax(curvature, 1e-2), 1e10))


def _ridge(local: Floats) -> tuple[Floats, Floats, Floats]:
    across = np.maximum(np.abs(local[_XX]), 1e-8)
    coupling = local[_XY] / across
    return across, coupling, np.maximum(np.abs(local[_YY] - coupling * local[_XY]), 1e-8)


def _survey(
    model: Model, terms: Terms, point: Floats, probe: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, Floats]:
    """The score at `point` and the quadratic around it. At a face, both probes go inwards."""
    first = np.where(point + probe > upper, -probe, probe)
    second = np.where((point - first < lower) | (first < 0), 2 * first, -first)
    dimensions = len(point)
    stencil = point[:, None].repeat(3 * dimensions, axis=1)
    for axis in range(dimensions):
        stencil[axis, 1 + 2 * axis] += first[axis]
        stencil[axis, 2 + 2 * axis] += second[axis]
    if dimensions == 2:
        stencil[:, 5] += first
    scores = terms.score(model, stencil)
    rises = scores - scores[0]
    near, far = rises[1 : 2 * dimensions : 2] / first, rises[2 : 2 * dimensions + 1 : 2] / second
    half_curvature = (far - near) / (first - second)
    local = np.zeros((5, point.shape[1]))
    local[_X : _X + dimensions] = near + half_curvature * first
    local[_XX : _XX + dimensions] = 2 * half_curvature
    if dimensions == 2:
        local[_XY] = (rises[1] + rises[3] - rises[5]) / (first[0] * first[1])
    return scores[0], local


def _newton_step(local: Floats, least: Floats, most: Floats) -> tuple[Floats, Floats]:
    """The best step between `least` and `most` on the quadratic made concave, and its gain."""
    x_slope, y_slope, xy = local[_X], local[_Y], local[_XY]
    xx, coupling, along_ridge = _ridge(local)
    if len(least) == 1:
        x = np.minimum(np.maximum(x_slope / xx, least[0]), most[0])
        return x[None], x * (x_slope - xx * x / 2)
    yy = along_ridge + coupling * xy
    y = np.minimum(np.maximum((y_slope - coupling * x_slope) / along_ridge, least[1]), most[1])
    x = np.minimum(np.maximum(x_slope / xx - coupling * y, least[0]), most[0])
    y = np.minimum(np.maximum((y_slope - xy * x) / yy, least[1]), most[1])
    return np.array([x, y]), x * (x_slope - xx * x / 2 - xy * y) + y * (y_slope - yy * y / 2)
