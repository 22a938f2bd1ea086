"""Weeks, numbered from the first Monday of the calendar.

An origin is the start of a week: what is known at origin w is the weeks before w.
"""

from datetime import date, timedelta
from typing import Any

import numpy as np

from faultcast.models.arrays import Ints


def week_of(day: date) -> int:
    return (day.toordinal() - 1) // 7


def monday_of(week: int) -> date:
    return date.min + timedelta(weeks=int(week))


def mondays(weeks: Ints | int) -> Any:
    """`monday_of` for an array of any shape."""
    return np.datetime64(monday_of(0)) + 7 * np.asarray(weeks)


def monthly(weeks: Ints) -> Ints:
    """Those of the weeks that start on a month's first Monday. Every backtest replays from these:
    origins a week apart would only repeat each other."""
    return np.array([week for week in weeks.tolist() if monday_of(week).day <= 7], np.int64)
