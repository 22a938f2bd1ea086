"""Names the columns that an import did not use, and that look as if it should have.

No vocabulary knows every header, so a column is judged by its values. Its header only chooses
among the roles that they fit.
"""

import logging
import re
import shlex
from collections.abc import Callable
from functools import cache
from itertools import compress
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from faultcast.connectors.files.cells import ITEM_END, Cells
from faultcast.connectors.files.roles import Roles, quoted
from faultcast.connectors.files.values.dates import are_times
from faultcast.connectors.vocabulary import meanings
from faultcast.connectors.vocabulary.lists import data, parts, plain

log = logging.getLogger(__name__)

# The share of a column's distinct values that must be of a kind. The rest may be "soon" or "?".
_MOST = 0.6
_VERSION = re.compile(r"(?:\w+[ -]?)??\d{1,4}(?:\.(?:\d{1,5}|x))+(?:[-+ .,]?[\w., ]{1,20})?")
_NUMBER = re.compile(r"[\d.,]+")
# A number that is no amount, no date and no address on a network.
_SHORT_VERSION = re.compile(r"\d{1,2}\.\d{1,2}(?:\.\d{1,3})?")
_DATE_WITH_POINTS = re.compile(r"\d\d\.\d\d\.\d\d|\d\d?\.\d\d?\.\d{4}|\d{4}\.\d\d\.\d\d")
_TIME_ROLES = ("resolved_at", "changed_at", "opened_at")
# What stands before the names of all fields in JSON that was flattened.
_WRAPPERS = {"fields", "data", "System", "Microsoft"}
_FLAGS = {"true", "false", "yes", "no"}


class _Reading(NamedTuple):
    """What a column looks like. Only one whose header hints at its role rivals a column in use."""

    what: str
    role: str
    is_hinted: bool


def warn_of_useful_columns(cells: Cells, roles: Roles) -> None:
    """Gives a line to each such column, with the option that would use it.

    A role that the user has settled with `--column` is not brought up again.
    """
    columns, dated = _candidates(cells), date_columns(cells)
    for name, values in columns.items():
        reading = _reading(name, values, cells, is_dated=name in dated)
        if reading is None or reading.role in roles.chosen:
            continue
        used = cells.names.get(reading.role)
        if used and (not reading.is_hinted or _repeats(name, values, cells, reading.role)):
            continue
        header = " ".join("".join(c if c.isprintable() else " " for c in name[:200]).split())
        log.warning(
            "Column %s was not used, and looks like %s, such as %s. To use it%s, give --column %s",
            *(quoted(name.strip()), reading.what, quoted(values[0])),
            f" in place of {quoted(used)}" if used else "",
            shlex.quote(f"{reading.role}={header}"),
        )


def date_columns(cells: Cells) -> list[str]:
    """The unused columns that hold dates. A number counts as one only under a header that hints."""
    columns = {
        name: [value for value in values if _may_be_a_date(name, value)]
        for name, values in _candidates(cells).items()
    }
    every = [value for values in columns.values() for value in values]
    times = set(compress(every, are_times(every))) if every else set()
    return [name for name in columns if _are_most(cells.unused[name], times.__contains__)]


def _candidates(cells: Cells) -> dict[str, list[str]]:
    """The unused columns, without those of no use and parts of others, as `milestone.state` is."""
    used = {name.partition(".")[0] for name in cells.names.values()} - _WRAPPERS
    return {
        name: values
        for name, values in cells.unused.items()
        if name.strip() and name.partition(".")[0] not in used and not _hints(name, "useless")
    }


def _may_be_a_date(name: str, value: str) -> bool:
    if not value.isprintable() or not re.search(r"\d", value):
        return False
    if _NUMBER.fullmatch(value) and not _DATE_WITH_POINTS.fullmatch(value):
        is_count_of_time = value.count(".") < 2
        return is_count_of_time and any(_hints(name, role) for role in _TIME_ROLES)
    return True


def _reading(name: str, values: list[str], cells: Cells, *, is_dated: bool) -> _Reading | None:
    if is_dated:
        role = next((role for role in _TIME_ROLES if _hints(name, role)), None)
        # Many fields keep the time of their own last change, and none is better than the bug's.
        return _Reading("a date", role or "resolved_at", role not in (None, "changed_at"))
    if _are_versions(name, values):
        role = "fix_version" if _hints(name, "fix_version") else "version"
        return _Reading("a version", role, _hints(name, "version"))
    if _are_severities(name, values):
        return _Reading("a severity", "severity", _hints(name, "severity"))
    if _are_most(values, meanings.resolution_name) and "status" in cells.names:
        return _Reading("a resolution", "resolution", is_hinted=False)
    are_known = _are_most(values, meanings.state_of_status)
    if are_known or (_hints(name, "status") and _are_words(values)):
        return _Reading("a status", "status", are_known and _hints(name, "status"))
    return None


def _are_versions(name: str, values: list[str]) -> bool:
    if _hints(name, "version"):
        return _are_most(values, lambda value: _VERSION.fullmatch(value) or value.isdecimal())
    if all(map(_NUMBER.fullmatch, values)):
        return all(map(_SHORT_VERSION.fullmatch, values))
    return _are_most(values, lambda value: re.fullmatch(r"(?i)v?\d+(\.\d+)+(-\w+)?", value))


def _are_severities(name: str, values: list[str]) -> bool:
    if _hints(name, "severity"):
        return _are_words(values)
    # A column of types says Bug and Task, which are severities on some trackers.
    rated = [value for value in values if not meanings.listed_kind(value)]
    return bool(rated) and _are_most(values, lambda v: v in rated and meanings.step_of_severity(v))


def _are_words(values: list[str]) -> bool:
    """Whether they are a few short words, as the steps of a scale or of a workflow are."""
    is_flag = all(value.casefold() in _FLAGS for value in values)
    return len(values) <= 15 and max(map(len, values)) <= 30 and not is_flag


def _are_most(values: list[str], fits: Callable[[str], object]) -> bool:
    return sum(bool(fits(value)) for value in values) >= _MOST * len(values)


def _repeats(name: str, values: list[str], cells: Cells, role: str) -> bool:
    """Whether the column says again what the one in use says."""
    if plain(name).startswith(plain(cells.names[role])):  # as Date Created Text does
        return True
    held = pc.utf8_rtrim(cells.columns[role], ITEM_END)
    sample = pa.array([value for value in values if value.isprintable()], pa.string())
    return bool(pc.all(pc.is_in(sample, held.combine_chunks())).as_py())


def _hints(name: str, topic: str) -> bool:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200])
    return bool(_hint_pattern(topic).search(" ".join(parts(spaced))))


@cache
def _hint_pattern(topic: str) -> re.Pattern[str]:
    starts = [
        start.strip() for words in data("hints")[topic].values() for start in words.split(",")
    ]
    # Scripts that put no space between words have no start of a word to go by.
    return re.compile("|".join(s if ord(s[0]) >= 0x3000 else rf"\b{s}" for s in starts))
