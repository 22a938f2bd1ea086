"""Builds a series from a user's numbers, refusing by row those that no model can take."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from faultcast.errors import FaultcastError
from faultcast.models.arrays import Bools, Floats
from faultcast.models.growth.series import Series

_LARGEST = 1e15  # above this a float no longer tells whole numbers from fractions


def counted_series(counts: ArrayLike, widths: ArrayLike | None, cumulative: bool) -> Series:
    values = numbers(counts, "count")
    _refuse(values % 1 != 0, values, "count", "is not a whole number")
    if cumulative:
        falls = np.diff(values, prepend=0.0) < 0
        _refuse(falls, values, "cumulative count", "is less than the one before")
        values = np.diff(values, prepend=0.0)
    lengths = np.ones(len(values)) if widths is None else numbers(widths, "width")
    if len(lengths) != len(values):
        raise FaultcastError(
            f"There are {len(values)} counts but {len(lengths)} widths. Give one for each count."
        )
    series = Series(lengths.cumsum(), values)
    _refuse(series.times <= series.starts, lengths, "width", "leaves the period no length")
    return series


def failure_series(times: ArrayLike, end: float | None) -> Series:
    values = numbers(times, "failure time")
    earlier = np.diff(values, prepend=0.0) < 0
    _refuse(earlier, values, "failure time", "is before the one above it")
    if values[0] == 0:
        raise FaultcastError(
            "The failure in row 1 of the data is at time 0. Count time from the start of testing, "
            "or leave out the failure from which it is counted."
        )
    if end is not None and not values[-1] <= end <= _LARGEST:
        raise FaultcastError(
            f"Observation cannot end at {end:g}. Give a finite end, no earlier than the last "
            f"failure at {values[-1]:g}."
        )
    distinct, counts = np.unique(values, return_counts=True)
    return Series(distinct, counts.astype(float), exact=True).until(end or distinct[-1])


def numbers(given: ArrayLike, name: str) -> Floats:
    """A copy of one column of finite numbers that are not negative."""
    cells: Any = np.ma.asarray(given, dtype=object)
    if cells.ndim != 1 or not len(cells):
        raise FaultcastError(f"Give each {name} as a number in one flat sequence, not empty.")
    if getattr(getattr(given, "dtype", None), "kind", "") in ("m", "M"):
        raise FaultcastError(f"Row 1: the {name} is a date or a duration. Give plain numbers.")
    values = np.empty(len(cells))
    for row, cell in enumerate(cells.tolist()):
        try:
            values[row] = float(cell)
        except (TypeError, ValueError, OverflowError):
            values[row] = np.nan
    if len(unread := np.flatnonzero(np.isnan(values))):
        raise FaultcastError(
            f"Row {unread[0] + 1}: the {name} is missing or not a number. Correct it."
        )
    _refuse(values < 0, values, name, "is negative")
    _refuse(values > _LARGEST, values, name, "is too large")
    return values


def _refuse(wrong: Bools, values: Floats, name: str, why: str) -> None:
    if len(rows := np.flatnonzero(wrong)):
        others = f" and the {len(rows) - 1} more like it" if len(rows) > 1 else ""
        raise FaultcastError(
            f"Row {rows[0] + 1}: the {name} {values[rows[0]]:.15g} {why}. Correct it{others}."
        )
