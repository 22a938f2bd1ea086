"""Forecasts for a source's live releases from any origin, on what was known at that origin."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import PchipInterpolator

from faultcast.models.arrays import Bools, Floats, Ints
from faultcast.models.forecast.calibration import BOUNDS, bounds_around, nested
from faultcast.models.forecast.history import NEVER, History, Quantity
from faultcast.models.forecast.learning import Lesson, learn
from faultcast.models.forecast.situation import Kind, Situations, situations_at

Horizons = tuple[int, ...]

KNOTS = (1, 4, 13, 26, 52)  # the horizons that are learnt; weeks between them are interpolated
HORIZONS = (4, 13, 26)  # those that are published and backtested
RATE_WEEKS = 4

_WEEKS = np.arange(1, KNOTS[-1] + 1)
_TRACE = 1e-3


@dataclass(frozen=True)
class Band:
    """Medians, and `bounds` with one more axis, which runs over `BOUNDS`."""

    median: Floats
    bounds: Floats

    def __getitem__(
        self, index: int | Ints | Bools | tuple[slice | int | Ints | None, ...]
    ) -> "Band":
        return Band(self.median[index], self.bounds[index])

    def bound(self, name: str) -> Floats:
        return self.bounds[..., list(BOUNDS).index(name)]

    def columns(self) -> dict[str, Floats]:
        return {"median": self.median} | {name: self.bound(name) for name in BOUNDS}


@dataclass(frozen=True)
class Totals:
    """A row for each release and a column for each horizon."""

    release: Ints
    band: Band
    is_calibrated: Bools
    past_cases: Ints

    def at(self, columns: Ints) -> "Totals":
        others = (self.is_calibrated[:, columns], self.past_cases[:, columns])
        return Totals(self.release, self.band[:, columns], *others)


@dataclass(frozen=True)
class Outlook:
    """A row for each release. `totals` has a column for each of the `HORIZONS`, and `cumulative`
    and `weekly` for each week of the coming year. `rate` is the weekly average of the four weeks
    that end 0, 1, ... 52 weeks ahead."""

    totals: Totals
    cumulative: Band
    weekly: Band
    rate: Band

    def take(self, rows: Ints | Bools) -> "Outlook":
        totals = Totals(**{name: value[rows] for name, value in vars(self.totals).items()})
        return Outlook(totals, self.cumulative[rows], self.weekly[rows], self.rate[rows])


class Forecaster:
    """Learns from each first Monday of a month on which a release was live."""

    def __init__(self, history: History) -> None:
        self.history = history

    @cached_property
    def _monthly(self) -> dict[int, Situations]:
        # Without any, an origin at which nothing is live gives arrays of the right shape.
        origins = self.history.monthly_origins(int(self.history.known_until.max())) or [NEVER]
        return {origin: situations_at(self.history, origin) for origin in origins}

    @cached_property
    def _past(self) -> Situations:
        return Situations.joined(list(self._monthly.values()))

    def situations(self, origin: int) -> Situations:
        return self._monthly.get(origin) or situations_at(self.history, origin)

    def totals(self, now: Situations, horizons: Horizons, series: Quantity = "faults") -> Totals:
        """`now` is some of the situations of one origin, and `horizons` some of the `KNOTS`."""
        knots = tuple(knot for knot in KNOTS if knot <= horizons[-1])
        return self._totals(now, horizons, list(self._lessons(now, series, knots)))

    def median_path(self, now: Situations, series: Quantity = "faults") -> Floats:
        """`outlook(now, series).cumulative.median`, without the cost of the intervals."""
        medians = np.zeros((len(now.release), len(KNOTS)))
        for rows, lesson in self._lessons(now, series, KNOTS):
            medians[rows] = lesson.medians(now.take(rows))
        return _path(medians)

    def outlook(self, now: Situations, series: Quantity = "faults") -> Outlook:
        lessons = list(self._lessons(now, series, KNOTS))
        totals = self._totals(now, KNOTS, lessons)
        path = _path(totals.band.median)
        # Between knots the bounds are interpolated as the median is, so that they agree at a knot.
        between = np.stack([_path(bound) for bound in np.moveaxis(totals.band.bounds, 2, 0)], 2)
        cumulative = Band(path, nested(path, between))
        weekly = _spans(path, 1, now, lessons)
        seen = self.history.series[series].between(
            now.release[:, None], now.origin[:, None] - _WEEKS[3::-1], now.origin[:, None]
        )
        ahead = _spans(path, RATE_WEEKS, now, lessons)
        return Outlook(
            totals.at(np.searchsorted(KNOTS, HORIZONS)),
            cumulative,
            weekly,
            _rate(seen, cumulative, ahead),
        )

    def _lessons(
        self, now: Situations, series: Quantity, knots: Horizons
    ) -> Iterator[tuple[Bools, Lesson]]:
        """Rows left out stay at zero: no fault can be opened in a window that has closed."""
        is_open = ~now.is_closed_window | (series == "effort_days")
        for kind in Kind:
            rows = is_open & (now.kind == kind)
            if rows.any():
                yield rows, learn(self.history, self._past, int(now.origin[0]), series, kind, knots)

    def _totals(
        self, now: Situations, horizons: Horizons, lessons: list[tuple[Bools, Lesson]]
    ) -> Totals:
        shape = (len(now.release), len(horizons))
        medians, offsets = np.zeros(shape), np.zeros((*shape, len(BOUNDS)))
        is_calibrated, past_cases = np.ones(shape, bool), np.zeros(shape, np.int64)
        knots = np.searchsorted(KNOTS, horizons)
        for rows, lesson in lessons:
            medians[rows] = lesson.medians(now.take(rows))[:, knots]
            for column, weeks in enumerate(horizons):
                cases = lesson.cases[weeks]
                errors = lesson.errors(0, weeks, lesson.medians(cases)[:, knots[column]])
                offsets[rows, column] = errors.offsets(medians[rows, column])
                is_calibrated[rows, column] = errors.enough
                past_cases[rows, column] = len(cases.release)
        is_calibrated &= self.history.is_product_known[now.release, None]
        bounds = _never_falling(bounds_around(medians, offsets), horizons)
        return Totals(now.release, Band(medians, bounds), is_calibrated, past_cases)


def _never_falling(bounds: Floats, horizons: Horizons) -> Floats:
    """A total cannot shrink with time. Where bounds disagree, that of the longest published
    horizon stands, so that it is the same whichever others are asked for."""
    published, beyond = np.split(bounds, [np.searchsorted(horizons, HORIZONS[-1], "right")], axis=1)
    published = np.minimum.accumulate(published[:, ::-1], axis=1)[:, ::-1]
    return np.maximum.accumulate(np.hstack([published, beyond]), axis=1)


def _path(totals: Floats) -> Floats:
    """Weekly running sums through the totals at the knots, smooth and never falling."""
    if not len(totals):
        return np.zeros((0, len(_WEEKS)))
    # In logarithms a level rate is a straight line, and is followed exactly.
    curve = PchipInterpolator(np.log(KNOTS), np.log(totals + _TRACE), axis=1)
    path = (np.exp(curve(np.log(_WEEKS))) - _TRACE).clip(0, totals[:, -1:])
    path[:, np.array(KNOTS) - 1] = totals
    return np.maximum.accumulate(path, axis=1)


def _last(path: Floats, weeks: int) -> Floats:
    return path - np.pad(path, ((0, 0), (weeks, 0)))[:, :-weeks]


def _spans(path: Floats, weeks: int, now: Situations, lessons: list[tuple[Bools, Lesson]]) -> Band:
    """The sum over the `weeks` that end with each week, within the errors of the same sums."""
    medians = _last(path, weeks)
    knots = [knot for knot in KNOTS if knot >= weeks]
    blend = np.array([np.interp(np.log(_WEEKS), np.log(knots), row) for row in np.eye(len(knots))])
    offsets = np.zeros((*medians.shape, len(BOUNDS)))
    for rows, lesson in lessons:
        for end, share in zip(knots, blend, strict=True):
            past = _last(_path(lesson.medians(lesson.cases[end])), weeks)[:, end - 1]
            found = lesson.errors(end - weeks, end, past).offsets(medians[rows].ravel())
            offsets[rows] += share[:, None] * found.reshape(-1, *offsets.shape[1:])
    return Band(medians, bounds_around(medians, offsets))


def _rate(seen: Floats, cumulative: Band, ahead: Band) -> Band:
    """The first four rates reach back over weeks that are `seen`: the last 4, 3, 2 and 1."""
    soon = cumulative[:, : RATE_WEEKS - 1]
    later = ahead[:, RATE_WEEKS - 1 :]
    median = np.hstack([seen + np.pad(soon.median, ((0, 0), (1, 0))), later.median])
    near = seen[..., None] + np.pad(soon.bounds, ((0, 0), (1, 0), (0, 0)))
    return Band(median / RATE_WEEKS, np.hstack([near, later.bounds]) / RATE_WEEKS)
