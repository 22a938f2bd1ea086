"""Which layout a file of counts or failure times has."""

from dataclasses import replace

import numpy as np

from faultcast.connectors.files.cells import Cells, matching
from faultcast.connectors.files.counts import periods
from faultcast.connectors.files.roles import Roles, quoted
from faultcast.connectors.files.values.numbers import MARKS, Decimal, read_numbers
from faultcast.connectors.vocabulary.lists import plain
from faultcast.errors import FaultcastError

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
CLOCKS = ("width", "end", "time", "period")


def with_one_layout(cells: Cells, roles: Roles) -> Cells:
    """Keep the columns of one layout: the one that `--column` points to, or else counts."""
    if not cells.names.keys() - {"period", "width", "end"}:
        raise cells.lacks(
            "counts or failure times",
            "Head the column count, cumulative, failure_time or time_between, or name it with "
            "--column count=HEADER. A list of bugs is for `faultcast import`.",
        )
    if not len(cells.numbers):
        raise FaultcastError(f"it has a header but no data.\n{cells.describe_bad_rows()}".strip())
    filled = [role for role, text in cells.columns.items() if not matching(text, "").all()]
    by_choice = sorted(filled, key=lambda role: role not in roles.chosen)
    counted = [role for role in by_choice if role in ("count", "cumulative")]
    timed = [role for role in by_choice if role in ("failure_time", "time_between")]
    clocks = [role for role in cells.names if role in CLOCKS]
    if counted and timed and not roles.chosen.keys() & {*counted, *timed}:
        numbering = read_numbers(cells.columns[counted[0]], "point")
        if not np.array_equal(numbering, np.arange(len(numbering)) + 1):
            choices = [
                f"--column {role}={quoted(cells.names[role])}" for role in (counted[0], timed[0])
            ]
            raise FaultcastError(f"it has counts and failure times. Give {' or '.join(choices)}.")
        counted = []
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
    """Whether `time` stands alone and rises unevenly. Even steps would be periods of counts."""
    times = read_numbers(cells.columns["time"], possible_marks(cells)[0])
    others = [plain(name) for name in cells.header if name.strip() != cells.names["time"]]
    only_numbering = set(others) <= {"", "fn", "#", "no", "id", "index", "failure", "failurenumber"}
    return only_numbering and not periods.are_widths(times) and len(set(np.diff(times))) > 1


def possible_marks(cells: Cells) -> list[Decimal]:
    """The decimal marks under which most values are numbers.

    Between commas, and in a format with numbers of its own, 1.234 is never a thousand.
    """
    unread = [
        sum(np.isnan(read_numbers(text, mark)).sum() for text in cells.columns.values())
        for mark in MARKS
    ]
    marks = [mark for mark, count in zip(MARKS, unread, strict=True) if count == min(unread)]
    return marks[:1] if cells.separator in (None, ",") else marks
