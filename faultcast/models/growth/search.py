"""Newton's method in a box, for many small problems at once.

Slopes and curvatures come from one stencil of three or six points, which is a single array call.
A model therefore needs no derivatives of its own. Arrays have a column for each problem. The first
coordinate is called x, and the second, where there is one, y.
"""

from dataclasses import dataclass

import numpy as np

from faultcast.models.arrays import Floats, Ints
from faultcast.models.growth.likelihood import Terms
from faultcast.models.growth.model import Model

_MAX_STEPS = 100
SETTLED = 1e-10  # log-likelihood per fault that one more step may promise
_PROBE = 1e-4  # the stencil's width, in units of the curvature

# The rows of a survey: the score, its slopes, and its curvatures with their signs turned. They are
# one array, so that one call keeps or drops them all.
_SCORE, _X, _Y, _XX, _YY, _XY = range(6)

# The points of a stencil, by the number of coordinates: the centre, a first probe along each axis,
# a second along each, and the corner of the first two. A 1 moves that coordinate by that probe.
_FIRST_PROBES = {
    1: np.array([[0.0, 1, 0]])[..., None],
    2: np.array([[0.0, 1, 0, 0, 0, 1], [0, 0, 1, 0, 0, 1]])[..., None],
}
_SECOND_PROBES = {
    1: np.array([[0.0, 0, 1]])[..., None],
    2: np.array([[0.0, 0, 0, 1, 0, 0], [0, 0, 0, 0, 1, 0]])[..., None],
}


@dataclass(frozen=True, eq=False)
class Summit:
    """Where a search ended. `shortfall` is what a full Newton step would still have gained."""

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
    scores = summits.score.reshape(runs, count).copy()
    scores[0] += SETTLED  # a rival must win by more than rounding, as most end on the same summit
    won = scores.argmax(axis=0) * count + rows
    return Summit(summits.coordinates[:, won], summits.score[won], summits.shortfall[won])


def climb(model: Model, terms: Terms, point: Floats) -> Summit:
    """Takes Newton steps from each point, no longer than a reach that shrinks when one fails."""
    lower, upper = model.box
    count = point.shape[1]
    summit = Summit(point.copy(), np.full(count, -np.inf), np.full(count, np.inf))
    rows: Ints = np.arange(count)
    reach = np.ones(count)
    survey = _survey(model, terms, point, np.full(point.shape, _PROBE))
    for steps_left in reversed(range(_MAX_STEPS)):
        step, gain = _newton_step(survey, lower - point, upper - point)
        length = (np.abs(step) / (1 + np.abs(point))).max(axis=0)
        going = (gain >= SETTLED) & (gain < np.inf) & (reach > 1e-9)
        if not steps_left or not going.all():
            # A last short step is taken on trust: it can gain no more than SETTLED.
            is_trusted = (gain < SETTLED) & (length < 1e-2)
            last = np.minimum(np.maximum(point + step, lower), upper)
            summit.coordinates[:, rows] = np.where(is_trusted, last, point)
            summit.score[rows] = survey[_SCORE] + np.where(is_trusted, gain, 0)
            summit.shortfall[rows] = gain
            kept = going.nonzero()[0]
            if not steps_left or not len(kept):
                break
            terms, rows = terms.take(kept), rows[kept]
            point, step, survey, reach, length = (
                each[..., kept] for each in (point, step, survey, reach, length)
            )
        step *= np.minimum(1, reach / length)
        length = np.minimum(length, reach)
        trial = np.minimum(np.maximum(point + step, lower), upper)
        at_trial = _survey(model, terms, trial, _probe(survey, len(point)))
        better = (at_trial[_SCORE] > survey[_SCORE]) & np.isfinite(at_trial.sum(axis=0))
        point, survey = np.where(better, trial, point), np.where(better, at_trial, survey)
        reach = np.where(better, np.maximum(reach, 2 * length), length / 4)
    return summit


def curvatures(model: Model, terms: Terms, point: Floats) -> tuple[Floats, Floats, Floats]:
    """The quadratic at `point`, as `_ridge` describes it."""
    rough = _survey(model, terms, point, np.full(point.shape, _PROBE))
    return _ridge(_survey(model, terms, point, _probe(rough, len(point))))


def _probe(survey: Floats, dimensions: int) -> Floats:
    """The stencil's width along each axis: narrow where the score bends sharply."""
    curvature = np.abs(survey[_XX : _XX + dimensions])
    return _PROBE / np.sqrt(np.fmin(np.fmax(curvature, 1e-2), 1e10))


def _ridge(survey: Floats) -> tuple[Floats, Floats, Floats]:
    """The surveyed quadratic, made concave: its curvature across the ridge (in x), how far x falls
    for a step of y along the ridge, and the curvature along it."""
    across = np.maximum(np.abs(survey[_XX]), 1e-8)
    coupling = survey[_XY] / across
    return across, coupling, np.maximum(np.abs(survey[_YY] - coupling * survey[_XY]), 1e-8)


def _survey(model: Model, terms: Terms, point: Floats, probe: Floats) -> Floats:
    """The score at `point` and the quadratic around it. At a face, both probes go inwards."""
    lower, upper = model.box
    axes = len(point)
    first = np.where(point + probe > upper, -probe, probe)
    second = np.where((point - first < lower) | (first < 0), 2 * first, -first)
    moves = first[:, None] * _FIRST_PROBES[axes] + second[:, None] * _SECOND_PROBES[axes]
    scores = terms.score(model, point[:, None] + moves)
    rises = scores[1:] - scores[0]
    first_rises, second_rises = rises[:axes], rises[axes : 2 * axes]
    near, far = first_rises / first, second_rises / second
    half_curvature = (far - near) / (first - second)
    survey = np.zeros((6, point.shape[1]))
    survey[_SCORE] = scores[0]
    survey[_X : _X + axes] = near + half_curvature * first
    survey[_XX : _XX + axes] = 2 * half_curvature
    if axes == 2:
        corner_rise = rises[-1]
        survey[_XY] = (first_rises[0] + first_rises[1] - corner_rise) / (first[0] * first[1])
    return survey


def _newton_step(survey: Floats, least: Floats, most: Floats) -> tuple[Floats, Floats]:
    """The best step between `least` and `most` on the quadratic made concave, and its gain."""
    x_slope, y_slope, xy = survey[_X], survey[_Y], survey[_XY]
    if len(least) == 1:
        xx = np.maximum(np.abs(survey[_XX]), 1e-8)
        step = np.minimum(np.maximum(x_slope / xx, least), most)
        return step, step[0] * (x_slope - xx * step[0] / 2)
    xx, coupling, along_ridge = _ridge(survey)
    yy = along_ridge + coupling * xy
    y = np.minimum(np.maximum((y_slope - coupling * x_slope) / along_ridge, least[1]), most[1])
    x = np.minimum(np.maximum(x_slope / xx - coupling * y, least[0]), most[0])
    y = np.minimum(np.maximum((y_slope - xy * x) / yy, least[1]), most[1])
    return np.array([x, y]), x * (x_slope - xx * x / 2 - xy * y) + y * (y_slope - yy * y / 2)
