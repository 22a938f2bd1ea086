"""The likelihood of many series at once, with the scale profiled out.

At its best the scale makes `H(end)` equal the `N` faults seen, which leaves
`Σ n_k·ln(mass_k / whole mass) + N·ln N − N − Σ ln n_k!`. Empty intervals drop out of that sum, so
only the others are kept. They lie end to end in flat arrays, without padding, and each series is
summed alone: its result cannot depend on its neighbours.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammaln

from faultcast.models.arrays import Floats, Ints
from faultcast.models.growth.model import Clock, Model
from faultcast.models.growth.series import Series


@dataclass(frozen=True, eq=False)
class Terms:
    """Series on a model's clock. Each has `sizes` terms: first its whole span with a weight of −1,
    then each interval or time with its share of the faults."""

    start: Floats
    end: Floats
    weight: Floats
    sizes: Ints
    exact: bool

    def take(self, rows: Ints) -> "Terms":
        sizes = self.sizes[rows]
        shift = self._firsts[rows] - _firsts(sizes)
        kept = np.arange(sizes.sum()) + shift.repeat(sizes)
        return Terms(self.start[kept], self.end[kept], self.weight[kept], sizes, self.exact)

    def score(self, model: Model, coordinates: Floats) -> Floats:
        """Log-likelihood per fault, less a constant, at `(coordinate, point, series)`."""
        shape = model.shape(coordinates)
        spread = tuple(each.repeat(self.sizes, axis=-1) for each in shape)
        firsts = self._firsts
        if self.exact:
            terms = model.log_rate(self.end, spread)
            terms[..., firsts] = model.log_mass(self.start[firsts], self.end[firsts], shape)
        else:
            terms = model.log_mass(self.start, self.end, spread)
        scores = np.add.reduceat(terms * self.weight, firsts, axis=-1)
        return np.where(np.isfinite(scores), scores, -np.inf)

    @cached_property
    def _firsts(self) -> Ints:
        return _firsts(self.sizes)


@dataclass(frozen=True, eq=False)
class Clocked:
    """Series laid out on a model's clock.

    The log-likelihood of each series is `faults * terms.score(...) + constant`.
    """

    terms: Terms
    centre: Floats
    unit: Floats
    faults: Floats
    constant: Floats


def on_clock(series: Sequence[Series], clock: Clock) -> Clocked:
    """Lays out series that are all of one kind and all have faults."""
    exact = series[0].exact
    sizes = np.array([each.occupied + 1 for each in series])
    faults = np.array([each.faults for each in series])
    firsts = _firsts(sizes)
    counts = np.concatenate([each.counts for each in series])
    occupied = counts > 0
    is_interval = np.ones(sizes.sum(), dtype=bool)
    is_interval[firsts] = False

    def laid_out(whole: Floats | float, intervals: Floats) -> Floats:
        flat = np.empty(len(is_interval))
        flat[firsts], flat[is_interval] = whole, intervals[occupied]
        return flat

    start = laid_out(0.0, np.concatenate([each.starts for each in series]))
    ends = np.array([each.end for each in series])
    end = laid_out(ends, np.concatenate([each.times for each in series]))
    counts = laid_out(0.0, counts)
    weight = counts / faults.repeat(sizes)

    def mean(values: Floats) -> Floats:
        return np.add.reduceat(weight * values, firsts)

    moment = end if exact else (start + end) / 2
    if clock == "logarithmic":
        start, end, moment = np.log(start), np.log(end), np.log(moment)
    centre = mean(moment)
    if clock == "scaled":
        centre, unit = np.zeros(len(series)), centre
    else:
        unit = np.sqrt(mean((moment - centre.repeat(sizes)) ** 2))

    constant = faults * (np.log(faults) - 1)
    if exact:  # a density in the user's time, not the clock's
        constant -= faults * (np.log(unit) + (centre if clock == "logarithmic" else 0))
    else:
        constant -= np.add.reduceat(gammaln(counts + 1), firsts)
    start, end = ((each - centre.repeat(sizes)) / unit.repeat(sizes) for each in (start, end))
    weight[firsts] = -1.0
    return Clocked(Terms(start, end, weight, sizes, exact), centre, unit, faults, constant)


def level_log_likelihood(series: Series) -> float:
    """The log-likelihood of the best constant rate, which a curve must beat to show any growth."""
    if not series.faults:
        return 0.0
    level = series.faults * (np.log(series.faults / series.end) - 1)
    if series.exact:
        return level
    widths = series.times - series.starts
    return level + np.sum(series.counts * np.log(widths) - gammaln(series.counts + 1))


def _firsts(sizes: Ints) -> Ints:
    """Where each of several runs of these sizes starts."""
    return sizes.cumsum() - sizes
