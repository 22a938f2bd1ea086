"""The widths of the periods of a file of counts, from the numbers or dates that label them."""

import logging
import re
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from faultcast.connectors.files.cells import Cells, respelt
from faultcast.connectors.files.values.dates import read_times

log = logging.getLogger(__name__)

Floats = NDArray[np.float64]

_NOT_LATER = "is not after the row before it, so its period has no width"


def widths_from_ends(cells: Cells, role: str, ends: Floats) -> Floats:
    """Each period's width, from the time elapsed at its end."""
    widths = np.diff(ends, prepend=0.0)
    cells.reject(role, widths <= 0, _NOT_LATER)
    return widths


def widths_from_labels(cells: Cells, role: str, labels: Floats) -> Floats:
    """Each period's width, from numbered weeks or years, which need not start at 1."""
    steps = np.diff(labels)
    first = 1.0
    if len(steps):
        first = labels[0] if 0 < labels[0] <= steps.max() else steps.min()
    cells.reject(role, np.append(False, steps <= 0), _NOT_LATER)
    return np.append(first, steps)


def without_prefix(labels: pa.ChunkedArray) -> pa.ChunkedArray:
    """The labels as bare numbers: `Week 3`, `W3` and `Sprint 3` are all 3."""
    return pc.replace_substring_regex(labels, r"(?i)^(?:week|wk|w|day|month|sprint) ?(\d+)$", r"\1")


def are_widths(times: Floats) -> bool:
    """Whether `time` holds widths, as in Rsrat, and not ends, which rise but for a slip."""
    steps = np.diff(times)
    return bool(3 * max(np.sum(steps > 0), np.sum(steps < 0)) < 2 * len(steps))


def read_starts(cells: Cells, role: str, day_first: bool | None) -> Floats:
    """Days since 1970 at which each dated period starts; NaN where the date is rejected."""
    text = pa.chunked_array([respelt(cells.columns[role], _first_day).dictionary_decode()])
    dated = replace(cells, columns={role: text})
    times = read_times(dated, [role], UTC, day_first)[role]
    dated.reject(role, np.isnat(times), "is not a date")
    cells.bad_rows = dated.bad_rows
    months = times.astype("datetime64[M]")
    if np.all((times + np.timedelta64(1, "D")).astype("datetime64[M]") > months):
        times = months.astype(times.dtype)  # months that are labelled by their last day
    return (times - np.datetime64(0, "s")) / np.timedelta64(1, "D")


def widths_from_starts(cells: Cells, role: str, starts: Floats) -> Floats:
    """Each period's width, from the day on which it starts.

    A period lasts until the next. The last is a month if all are, else as long as most.
    """
    steps = np.diff(starts)
    days = starts.astype(np.int64).astype("datetime64[D]")
    months = days.astype("datetime64[M]")
    last = float(np.sort(steps)[(len(steps) - 1) // 2]) if len(steps) else 1.0
    if len(steps) and np.all(days == months):
        span = np.diff(months).min()
        last = ((months[-1] + span).astype("datetime64[D]") - days[-1]) / np.timedelta64(1, "D")
    cells.reject(role, np.append(False, steps <= 0), _NOT_LATER)
    return np.append(steps, last)


def _first_day(label: str) -> str:
    """The first day of a period such as 2024-03, Mar 2024, 2024-Q1 or 2024-W09."""
    if week := re.fullmatch(r"(\d{4})[- ]?W(\d\d?)", label, re.I):
        with suppress(ValueError):
            year, number = map(int, week.groups())
            return date.fromisocalendar(year, number, 1).isoformat()
    if quarter := re.fullmatch(r"(?P<year>\d{4})[- ]?Q(?P<number>[1-4])", label, re.I):
        return f"{quarter['year']}-{3 * int(quarter['number']) - 2}-1"
    label = re.sub(r"^(\d{4})[-/](\d\d?)$", r"\1-\2-1", label)
    return re.sub(r"^(\d\d?|[^\W\d]+)[-/ .]+(\d{4})$", r"\2-\1-1", label)
