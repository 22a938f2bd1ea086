"""A file of fault counts or of failure times, as `fit` reads it."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from faultcast.connectors.files import periods
from faultcast.connectors.files.cells import Cells, list_numbers, matching
from faultcast.connectors.files.numbers import MARKS, Decimal, read_numbers
from faultcast.connectors.files.periods import Floats
from faultcast.connectors.files.roles import Roles, plain, quoted
from faultcast.connectors.files.table import read_table, reading
from faultcast.errors import FaultcastError

log = logging.getLogger(__name__)

HEADERS = {
    "count": "FC, counts, faults, fault, fault count, failures, failure count, bugs, bug count, "
    "defects, defect count, errors, new faults, number of faults, number of failures, "
    "faults found, n",
    "cumulative": "CFC, cumulative count, cumulative counts, cumulative faults, cum faults, "
    "cumulative failures, cumulative fault count, cumulative failure count, cumulative bugs, "
    "cumulative defects, cum, running total, total faults, total",
    "width": "widths, duration, length, interval length, interval width",
    "end": "T, end time, elapsed, elapsed time, cumulative time",
    "time": "times, interval, hours, days, weeks, months",
    "period": "date, week start, week, month, day, year, quarter, start, week number, sprint",
    "failure_time": "FT, failure times, time of failure, cumulative failure time",
    "time_between": "IF, TBF, time between failures, times between failures, interfailure time, "
    "interfailure times, interarrival time",
}
_CLOCKS = ("width", "end", "time", "period")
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
        cells = _with_one_layout(read_table(path, roles, encoding=encoding, sheet=sheet), roles)
        marks = [decimal] if decimal else _possible_marks(cells)
        best = _choose(
            [_read(replace(cells, faults=dict(cells.faults)), mark, day_first) for mark in marks]
        )
        if best.series is None:
            raise FaultcastError(f"correct these {cells.unit}s.\n{best.cells.describe_faults()}")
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
    return best.series


def _with_one_layout(cells: Cells, roles: Roles) -> Cells:
    """Keep the columns of one layout: the one that `--column` points to, or else counts."""
    if not cells.names.keys() - {"period", "width", "end"}:
        raise cells.lacks(
            "counts or failure times",
            "Head the column count, cumulative, failure_time or time_between, or name it with "
            "--column count=HEADER. A list of bugs is for `faultcast import`.",
        )
    if not len(cells.numbers):
        raise FaultcastError(f"it has a header but no data.\n{cells.describe_faults()}".strip())
    filled = [role for role, text in cells.columns.items() if not matching(text, "").all()]
    by_choice = sorted(filled, key=lambda role: role not in roles.chosen)
    counted = [role for role in by_choice if role in ("count", "cumulative")]
    timed = [role for role in by_choice if role in ("failure_time", "time_between")]
    clocks = [role for role in cells.names if role in _CLOCKS]
    if counted and not (timed and timed[0] in roles.chosen):
        clocks.sort(key=lambda role: (role not in roles.chosen, role not in filled))
        kept = counted + clocks[:1]
    else:
        has_counts = cells.names.keys() & {"count", "cumulative"}
        kept = timed or (["time"] if "time" in filled and not has_counts else [])
    if kept == ["time"] and not _are_failure_times(cells):
        name = quoted(cells.names["time"])
        raise cells.lacks(
            "counts",
            f"Name them with --column count=HEADER. If {name} is of failures, give "
            f"--column failure_time={name} or --column time_between={name}.",
        )
    if not kept:
        raise FaultcastError("its column of counts or failure times is empty. Fill it in.")
    columns = {role: cells.columns[role] for role in kept}
    if "period" in columns:
        columns["period"] = periods.without_prefix(columns["period"])
    return replace(cells, columns=columns)


def _are_failure_times(cells: Cells) -> bool:
    """`time` alone, if it rises unevenly. Even steps are the periods of counts not yet found."""
    times = read_numbers(cells.columns["time"], _possible_marks(cells)[0])
    others = [plain(name) for name in cells.header if name.strip() != cells.names["time"]]
    only_numbering = set(others) <= {"", "fn", "#", "no", "id", "index", "failure", "failurenumber"}
    return only_numbering and not periods.are_widths(times) and len(set(np.diff(times))) > 1


def _possible_marks(cells: Cells) -> list[Decimal]:
    """Between commas, and in a format with numbers of its own, 1.234 is never a thousand."""
    unread = [
        sum(np.isnan(read_numbers(text, mark)).sum() for text in cells.columns.values())
        for mark in MARKS
    ]
    marks = [mark for mark, count in zip(MARKS, unread, strict=True) if count == min(unread)]
    return marks[:1] if cells.separator in (None, ",") else marks


def _choose(readings: list[_Reading]) -> _Reading:
    """A reading with half a fault, or with time running back, is not the one that was meant."""
    sound = [reading for reading in readings if reading.series is not None]
    for role in sound[0].values if len(sound) > 1 else ():
        if len(differing := np.flatnonzero(sound[0].values[role] != sound[1].values[role])):
            raise FaultcastError(
                f"the mark in {sound[0].cells.cite(role, differing[0])} may stand before decimals "
                "or between thousands. Give --decimal point or --decimal comma."
            )
    return min(readings, key=lambda reading: len(reading.cells.faults))


def _read(cells: Cells, decimal: Decimal, day_first: bool | None) -> _Reading:
    values = {role: read_numbers(text, decimal) for role, text in cells.columns.items()}
    dated = next((role for role in values if role in _CLOCKS[1:] and _has_dates(cells, role)), None)
    if dated:
        values[dated] = periods.read_starts(cells, dated, day_first)
    for role, numbers in values.items():
        cells.reject(role, np.isnan(numbers), "is not a number")
        cells.reject(role, (numbers < 0) & (role != dated), "is negative")
        cells.reject(role, numbers > _LARGEST, "is too large")
    if cells.faults:
        return _Reading(cells, values, None)
    series: FaultCounts | FailureTimes
    if values.keys() & {"count", "cumulative"}:
        series, meaning = _counts(cells, values, dated)
    else:
        series, meaning = _failure_times(cells, values)
    return _Reading(cells, values, None if cells.faults else series, meaning)


def _has_dates(cells: Cells, role: str) -> bool:
    text = cells.columns[role]
    with_digit = matching(text, r".*\d.*")
    numbers = ~np.isnan(read_numbers(text, "point")) | ~np.isnan(read_numbers(text, "comma"))
    compact = matching(text, r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d") & (role == "period")
    return bool(np.mean((with_digit & ~numbers) | compact) > 0.5)


def _counts(cells: Cells, values: dict[str, Floats], dated: str | None) -> tuple[FaultCounts, str]:
    clock = next((role for role in values if role in _CLOCKS), None)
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
