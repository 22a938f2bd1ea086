"""Fitted curves of one model, many at a time."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from faultcast.models.arrays import Floats, Ints
from faultcast.models.growth.model import Frame, Model, Shape


@dataclass(frozen=True, eq=False)
class Curves:
    """Fitted curves of one model, side by side.

    Curve `i` has the shape `coordinates[:, i]` and passes through `faults[i]` at `end[i]`.

    Methods take times of shape `(m,)`, the same for all curves, or `(curves, m)`, and give an array
    `(curves, m)`. A curve that could not be fitted gives NaN.
    """

    model: Model
    coordinates: Floats
    centre: Floats
    unit: Floats
    faults: Floats
    end: Floats

    def take(self, rows: Ints | list[int]) -> "Curves":
        columns = (self.centre, self.unit, self.faults, self.end)
        return Curves(self.model, self.coordinates[:, rows], *(each[rows] for each in columns))

    def reshaped(self, coordinates: Floats) -> "Curves":
        """The curves with other shapes. A single curve may be given many shapes."""
        return replace(self, coordinates=coordinates)

    @np.errstate(all="ignore")
    def between(self, start: ArrayLike, end: ArrayLike) -> Floats:
        """Expected faults from `start` to `end`, accurate also where they are very few."""
        expected = np.exp(self._log_height + self._log_mass(start, end))
        return np.where(np.equal(start, end), 0 * self._log_height, expected)

    def cumulative(self, times: ArrayLike) -> Floats:
        """`H(t)`, the expected faults by each time."""
        return self.between(0.0, times)

    @np.errstate(all="ignore")
    def cumulative_at(self, rows: Ints, times: Floats) -> Floats:
        """`H` of curve `rows[i]` at the positive time `times[i]`, for each `i`."""
        is_fitted = np.isfinite(self._log_height[rows, 0])
        rows, times = rows[is_fitted], times[is_fitted]
        start = self._clock(0.0)[rows, 0]
        end = (self._warped(times) - self.centre[rows]) / self.unit[rows]
        log_mass = self.model.log_mass(start, end, tuple(each[rows, 0] for each in self._shape))
        expected = np.full(len(is_fitted), np.nan)
        expected[is_fitted] = np.exp(self._log_height[rows, 0] + log_mass)
        return expected

    @np.errstate(all="ignore")
    def intensity(self, times: ArrayLike) -> Floats:
        """`H'(t)`, the expected faults per unit of time, for `t > 0`."""
        log_rate = self.model.log_rate(self._clock(times), self._shape)
        rate = np.exp(self._log_height + log_rate) / self.unit[:, None]
        return rate / np.asarray(times) if self.model.clock == "logarithmic" else rate

    @property
    def total(self) -> Floats:
        """`H(∞)`, however large."""
        return self.cumulative(np.inf)[:, 0]

    @np.errstate(all="ignore")
    def parameters(self) -> dict[str, Floats]:
        """The named parameters as they stand, whether or not they mean anything."""
        frame = Frame(self.centre, self.unit, np.exp(self._log_height[:, 0]))
        named = self.model.parameters(frame, tuple(each[:, 0] for each in self._shape))
        return {"total": self.total, **named} if self.model.has_total else named

    @cached_property
    def _shape(self) -> Shape:
        return self.model.shape(self.coordinates[:, :, None])

    @cached_property
    def _log_height(self) -> Floats:
        return np.log(self.faults[:, None]) - self._log_mass(0.0, self.end[:, None])

    def _log_mass(self, start: ArrayLike, end: ArrayLike) -> Floats:
        return self.model.log_mass(self._clock(start), self._clock(end), self._shape)

    def _clock(self, times: ArrayLike) -> Floats:
        return (self._warped(times) - self.centre[:, None]) / self.unit[:, None]

    def _warped(self, times: ArrayLike) -> Floats:
        return np.log(times) if self.model.clock == "logarithmic" else np.asarray(times)
