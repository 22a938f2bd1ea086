"""A file of fault counts or of failure times, as `fit` reads it."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from faultcast.connectors.files.cells import Cells, list_numbers, matching
from faultcast.connectors.files.counts import periods
from faultcast.connectors.files.counts.layouts import (
    CLOCKS,
    HEADERS,
    possible_marks,
    with_one_layout,
)
from faultcast.connectors.files.counts.periods import Floats
from faultcast.connectors.files.formats.table import read_table, reading
from faultcast.connectors.files.roles import Roles, quoted
from faultcast.connectors.files.values.numbers import Decimal, read_numbers
from faultcast.errors import FaultcastError

log = logging.getLogger(__name__)

_LARGEST = 1e15


@dataclass(frozen=True)
class FaultCounts:
    """Faults found in each of a run of periods, and how long each period was."""

    widths: Floats
    counts: NDArray[np.int64]


@dataclass(frozen=True)
class FailureTimes:
    """When each failure came, counted from the start. Two may share a time."""

    times: Floats


@dataclass(frozen=True)
class _Reading:
    """The file as it reads with one decimal mark. Only a reading without faults has a series."""

    cells: Cells
    values: dict[str, Floats]
    series: FaultCounts | FailureTimes | None
    meaning: str = ""


def read_counts(
    path: Path,
    *,
    columns: Sequence[str] = (),
    day_first: bool | None = None,
    decimal: Decimal | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> FaultCounts | FailureTimes:
    """The series in `path`. The keywords are the options of `fit` of the same names."""
    roles = Roles(HEADERS, columns)
    with reading(path):
        cells = with_one_layout(read_table(path, roles, encoding=encoding, sheet=sheet), roles)
        marks = [decimal] if decimal else possible_marks(cells)
        best = _choose([_read(cells, mark, day_first) for mark in marks])
        if best.series is None:
            is_thousands = not decimal and _read(cells, "comma", day_first).series is not None
            hint = _other_columns(cells, roles)
            if is_thousands:
                hint += ", or give --decimal comma if a point stands between thousands"
            rows = best.cells.describe_bad_rows()
            raise FaultcastError(f"correct these {cells.unit}s{hint}.\n{rows}")
    log.info("Read %s.", best.meaning)
    if len(cells.header) == 1 and len(gaps := cells.numbers[:-1][np.diff(cells.numbers) > 1]):
        log.warning(
            "Left out as blank: row %s. If that is a period without faults, write 0.",
            list_numbers((gaps + 1).tolist()),
        )
    if isinstance(best.series, FaultCounts) and "cumulative" not in cells.columns:
        steps = np.diff(best.series.counts)
        if np.all(steps >= 0) and np.sum(steps > 0) >= 5:
            log.warning(
                "The counts never fall. If they are running totals, give --column cumulative=%s.",
                quoted(cells.names["count"]),
            )
    if isinstance(best.series, FailureTimes):
        _warn_of_late_start(best.series.times)
    return best.series


def _other_columns(cells: Cells, roles: Roles) -> str:
    """A hint for a file that gives one quantity in two units."""
    return "".join(
        f", or take the other column with --column {role}={quoted(rival)}"
        for role in cells.columns
        for rival in roles.rivals(cells.header, cells.names[role])
    )


def _warn_of_late_start(times: Floats) -> None:
    """Clock readings put decades without a failure before the first, which no model can fit."""
    if len(times) > 2 and times[0] > 5 * (times[-1] - times[0]):
        log.warning(
            "The first failure is at %s, and all the others follow within %s. Times count from "
            "the start of testing: if these are clock readings, such as Unix times, subtract the "
            "start from each.",
            *(f"{times[0]:,.10g}", f"{times[-1] - times[0]:,.10g}"),
        )


def _choose(readings: list[_Reading]) -> _Reading:
    """The reading that was meant: not one with half a fault, or with time running back."""
    sound = [reading for reading in readings if reading.series is not None]
    for role in sound[0].values if len(sound) > 1 else ():
        if len(differing := np.flatnonzero(sound[0].values[role] != sound[1].values[role])):
            raise FaultcastError(
                f"the mark in {sound[0].cells.cite(role, differing[0])} may stand before decimals "
                "or between thousands. Give --decimal point or --decimal comma."
            )
    return min(readings, key=lambda reading: len(reading.cells.bad_rows))


def _read(cells: Cells, decimal: Decimal, day_first: bool | None) -> _Reading:
    cells = replace(cells, bad_rows=dict(cells.bad_rows))
    values = {role: read_numbers(text, decimal) for role, text in cells.columns.items()}
    moments = [role for role in values if role in CLOCKS and role != "width"]
    dated = next((role for role in moments if _has_dates(cells, role)), None)
    if dated:
        values[dated] = periods.read_starts(cells, dated, day_first)
    for role, numbers in values.items():
        cells.reject(role, np.isnan(numbers), "is not a number")
        cells.reject(role, (numbers < 0) & (role != dated), "is negative")
        cells.reject(role, numbers > _LARGEST, "is too large")
    if cells.bad_rows:
        return _Reading(cells, values, None)
    series: FaultCounts | FailureTimes
    if values.keys() & {"count", "cumulative"}:
        series, meaning = _counts(cells, values, dated)
    else:
        series, meaning = _failure_times(cells, values)
    return _Reading(cells, values, None if cells.bad_rows else series, meaning)


def _has_dates(cells: Cells, role: str) -> bool:
    text = cells.columns[role]
    with_digit = matching(text, r".*\d.*")
    numbers = ~np.isnan(read_numbers(text, "point")) | ~np.isnan(read_numbers(text, "comma"))
    compact = matching(text, r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d") & (role == "period")
    return bool(np.mean((with_digit & ~numbers) | compact) > 0.5)


def _counts(cells: Cells, values: dict[str, Floats], dated: str | None) -> tuple[FaultCounts, str]:
    clock = next((role for role in values if role in CLOCKS), None)
    if dated and len(values[dated]) > 1 and np.all(np.diff(values[dated]) < 0):  # newest first
        values = {role: numbers[::-1] for role, numbers in values.items()}
        cells.columns = {role: text[::-1] for role, text in cells.columns.items()}
        cells.numbers = cells.numbers[::-1]
    for role in values.keys() & {"count", "cumulative"}:
        cells.reject(role, values[role] % 1 != 0, "is not a whole number")
    counts = _increments(cells, values, "count", "cumulative")
    if clock is None:
        widths, meaning = np.ones(len(counts)), "periods of equal width"
    elif dated:
        widths = periods.widths_from_starts(cells, clock, values[clock])
        meaning = "the start of each period (time is in days)"
    elif clock == "width" or (clock == "time" and periods.are_widths(values[clock])):
        widths, meaning = values[clock], "the width of each period"
        cells.reject(clock, widths <= 0, "is a period of no width")
    elif clock == "period" or values[clock][0] == 0 == counts[0]:
        widths = periods.widths_from_labels(cells, clock, values[clock])
        meaning = "the number of each period"
        if clock != "period":  # a first row of zeros is the origin, not a period
            widths, counts, meaning = widths[1:], counts[1:], "the end of each period"
    else:
        widths = periods.widths_from_ends(cells, clock, values[clock])
        meaning = "the end of each period"
    if clock:
        meaning = f"{quoted(cells.names[clock])} as {meaning}"
    role = "count" if "count" in values else "cumulative"
    what = "counts" if role == "count" else "running totals"
    meaning = f"{quoted(cells.names[role])} as {what}, with {meaning}"
    return FaultCounts(widths, counts.astype(np.int64)), meaning


def _failure_times(cells: Cells, values: dict[str, Floats]) -> tuple[FailureTimes, str]:
    role = "failure_time" if "failure_time" in values else next(iter(values))
    if role == "time_between":
        between = f"{quoted(cells.names[role])} as times between failures"
        return FailureTimes(np.cumsum(values[role])), between
    _increments(cells, values, "time_between", role)
    return FailureTimes(values[role]), f"{quoted(cells.names[role])} as failure times"


def _increments(cells: Cells, values: dict[str, Floats], step: str, total: str) -> Floats:
    """The steps of a running total. A file that has both must agree with itself."""
    if total not in values:
        return values[step]
    steps = np.diff(values[total], prepend=0.0)
    cells.reject(total, steps < 0, "is less than the running total before it")
    if step in values:
        # Times are often rounded, each column on its own.
        slack = 0.0 if step == "count" else 0.02 * values[step].mean()
        why = f"is not the row before plus {quoted(cells.names[step])}"
        cells.reject(total, np.abs(steps - values[step]) > slack, why)
    return steps
