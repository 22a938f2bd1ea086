"""The hours of work that were logged on each bug."""

import logging
import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from faultcast.connectors.files.cells import NO_VALUE, Cells, matching
from faultcast.connectors.files.values.numbers import read_numbers
from faultcast.connectors.vocabulary.lists import plain

log = logging.getLogger(__name__)

# A day of work has 8 hours and a week 5 days, as Jira, GitLab and YouTrack have them by default.
_HOURS_IN = {"w": 40, "d": 8, "h": 1, "m": 1 / 60, "s": 1 / 3600}
_UNIT = r"w(?:eeks?)?|d(?:ays?)?|h(?:ours?|rs?)?|m(?:inutes?|ins?)?|s(?:econds?|ecs?)?"
_AMOUNT = re.compile(rf"(\d+(?:\.\d+)?) ?({_UNIT})(?![a-z])[, ]*")
_UNIT_IN_HEADER = re.compile(rf"[(\[](?:in )?({_UNIT})[)\]]")


def logged_hours(cells: Cells) -> pa.Array | None:
    """The hours logged on each bug.

    Null where nothing was logged, and None if the file has no such column.
    """
    role = next((r for r in ("logged_hours", "logged_seconds") if r in cells.names), None)
    if role is None:
        return None
    text = cells.columns[role]
    numbers = _numbers(text, cells.separator, are_whole=role == "logged_seconds")
    hours = numbers * _HOURS_IN[_unit(cells, role, numbers)]
    distinct = pc.unique(text)
    spelt_out = np.array([_duration(value) for value in distinct.to_pylist()], np.float64)
    hours = np.where(np.isnan(hours), spelt_out[pc.index_in(text, distinct).to_numpy()], hours)
    is_blank = matching(text, "(?i)" + "|".join(sorted(NO_VALUE)))
    if len(unread := np.flatnonzero(~(hours >= 0) & ~is_blank)):
        log.warning(
            "Logged times that are no durations were left out: %s, such as %s.",
            *(f"{len(unread):,}", cells.cite(role, unread[0])),
        )
    return pa.array(hours, mask=~(hours > 0))


def _numbers(
    text: pa.ChunkedArray, separator: str | None, *, are_whole: bool
) -> NDArray[np.float64]:
    """Each cell as a number, under the decimal mark that suits the column.

    A comma marks decimals if some value can only be read so, as 1,5 can. So it does if the numbers
    `are_whole` and only that reading makes them so: 5.400 seconds are 5400.
    """
    with_point, with_comma = read_numbers(text, "point"), read_numbers(text, "comma")
    if separator and np.isnan(with_comma).sum() < np.isnan(with_point).sum():
        return with_comma
    has_thousands = matching(text, r"[1-9]\d{0,2}(\.\d{3})+")
    if separator and are_whole and has_thousands.any():
        has_other_points = matching(text, r".*\..*") & ~has_thousands
        return with_point if has_other_points.any() else with_comma
    return with_point


def _unit(cells: Cells, role: str, numbers: NDArray[np.float64]) -> str:
    """The unit of a bare number, as a key of `_HOURS_IN`."""
    header = cells.names[role]
    if stated := _UNIT_IN_HEADER.search(header.casefold()):
        unit_name = stated[1]
        return unit_name[0]
    logged = numbers[numbers > 0]
    if role == "logged_seconds":
        # Nobody logs under a minute, so a column of such numbers was turned into hours.
        unit = "h" if len(logged) and np.median(logged) < 60 else "s"
    elif plain(header) == "spenttime" and "bug_id" in cells.names:
        # Redmine counts hours under this header. YouTrack, whose ids have letters, counts minutes.
        unit = "h" if matching(cells.columns["bug_id"], r"#?\d+").all() else "m"
    else:
        return "h"
    if len(logged):
        name = {"h": "hours", "m": "minutes", "s": "seconds"}[unit]
        log.info("The numbers in %r were read as %s.", header, name)
    return unit


def _duration(text: str) -> float:
    """The hours in `1d 2h 30m` or in `2:30`, or NaN."""
    text = text.casefold()
    if clock := re.fullmatch(r"(\d{1,6}):([0-5]\d)(?::[0-5]\d)?", text):
        hours, minutes = map(int, clock.groups())
        return hours + minutes / 60
    if not text or len(text) > 100 or _AMOUNT.sub("", text):
        return np.nan
    return sum(float(amount) * _HOURS_IN[unit[0]] for amount, unit in _AMOUNT.findall(text))
