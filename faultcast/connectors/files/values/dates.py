"""Dates and times in the spellings of trackers, spreadsheets and people, a column at a time."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime, tzinfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from faultcast.connectors.files.cells import NO_VALUE, Cells, joined, matching
from faultcast.connectors.files.values.zones import seconds_east
from faultcast.connectors.vocabulary.calendar import half_day_pattern, month_number, weekday_pattern
from faultcast.errors import FaultcastError

log = logging.getLogger(__name__)

Times = NDArray[np.datetime64]

_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
# An offset, a name in full, one such as Europe/Berlin, or an abbreviation.
_ZONE = r"(?:utc|gmt)? ?[+-]\d\d?(?::?\d\d)?|[a-z][a-z .-]+ time|[a-z]+/[a-z_/-]+|[a-z]{1,5}"
_CLOCK = (
    r"(?:(?:t|_|,? |,? at | - |:)(?P<hour>\d\d?)(?:[:.h]?(?P<minute>\d\d))?"
    r"(?:[:.]?(?P<second>\d\d)(?:[.,]\d+)?)? ?(?:(?P<half>[ap])\.?m\.?)?"
    rf" ?(?P<zone>{_ZONE})?(?: \(.*\)| [a-z]{{3,4}}|\[.*\])?)?"
)
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_YEAR_FIRST = r"(?P<year>\d{4})[-/.年년 ] ?(?P<month>\d\d?|\pL+)[-/.月월 ] ?(?P<day>\d\d?)[日일.]?"
_COMPACT = r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)"
_YEAR_LAST = rf"(?P<day>\d\d?)(?P<mark>[-/.]) ?(?P<month>\d\d?)[-/.] ?{_YEAR}"
_DAY_NAME = rf"{_DAY}(?:[-/ ]| of | de )?(?P<month>\pL+|\d\d?[月월])\.?(?:[-/ ]|, | de )?{_YEAR}"
_NAME_DAY = rf"(?P<month>\pL+)\.?[-/ ]{_DAY}(?:[-/ ]|, ?){_YEAR}"
_SPELLINGS = (_YEAR_FIRST, _YEAR_LAST, _DAY_NAME, _NAME_DAY, _COMPACT)
_START_OF_DATE = r"\d+(?:[-/.][\pL\d]+\.?[-/.]\d|\.? (?:de )?\pL{3}| \pL+[月월]| \d+[月월]|年)"
_REWRITES = (
    (r"\s+", " "),
    (r"^'|^=\"|\"$", ""),
    # A whole date must follow a weekday, since `mar` is also a month.
    (
        rf"^(?:{weekday_pattern()})\.?,? ({_START_OF_DATE})",
        r"\1",
    ),
    (rf"([\d日일]) ?\((?:{weekday_pattern()})\)", r"\1"),
    *((rf"(\d) ?(?:{half_day_pattern(half)})$", rf"\1 {half}") for half in ("am", "pm")),
    *((rf" ?(?:{half_day_pattern(half)}) ?([\d:]+)$", rf" \1 {half}") for half in ("am", "pm")),
    (r"(\d) ?г\.", r"\1"),  # Russian writes "year" after one
    (r"(:\d\d) ?(?:h|hs|uhr)$", r"\1"),  # and others "o'clock" after a time
    (r"^((?:19|20)\d{6})(\d{6})$", r"\1t\2"),
    (
        r"^(\pL+ \pL+ \d\d?) (\d\d:[\d:]+(?: [a-z]+| [+-]\d{4})?) (\d{4})",
        r"\1 \3 \2",
    ),  # ctime
)
_SHORT_DATE = r"^(\d\d)[-/](\d\d?)[-/](\d\d?)( .*|$)"
_ISO = r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d)?)?"
# A spreadsheet's serial days, then Unix seconds, milliseconds and microseconds: the value at the
# start of 1970, the units in a day, and the zone.
_COUNTS_OF_TIME = {
    r"[2-7]\d{4}(?:[.,]\d+)?": (25_569, 1, np.nan),
    r"(?:[6-9]|[12]\d)\d{8}(?:\.\d+)?": (0, 86_400, 0),
    r"(?:[6-9]|[12]\d)\d{11}(?:\.0)?": (0, 86_400e3, 0),
    r"(?:[6-9]|[12]\d)\d{14}": (0, 86_400e6, 0),
}
# Besides the usual words for nothing: MySQL's null and zero date, and the year 1 of Go and .NET.
_NO_TIME = rf"(?i){'|'.join(sorted(NO_VALUE))}|\\N|0000-00-00.*|0001-01-01.*|0?1/0?1/0001.*"
_NOT_A_TIME = np.datetime64("NaT", "s")


def read_times(
    cells: Cells,
    roles: Sequence[str],
    zone: tzinfo | None,
    day_first: bool | None,
    remedy: str = "Give --day-first or --month-first.",
) -> dict[str, Times]:
    """Each role's times in UTC, to the second. What is there but is no time is rejected.

    `remedy` is for a file that leaves the order of day and month open.
    """
    if day_first is None and _year_comes_first(cells, roles):
        log.info("Dates were read with the year first, as in 24/01/31.")
        columns = {
            role: pc.replace_substring_regex(cells.columns[role], _SHORT_DATE, r"20\1-\2-\3\4")
            for role in roles
        }
    else:
        columns = cells.columns
    if day_first is None:
        day_first = _day_comes_first(replace(cells, columns=columns), roles, remedy)
    times, has_no_zone = {}, False
    for role in roles:
        column = columns[role]
        parts = [
            _parse(column.slice(start, 100_000), zone, day_first)
            for start in range(0, len(column), 100_000)
        ]
        clock, east = (np.concatenate(part) for part in zip(*parts, strict=True))
        unknown_zone = np.isinf(east)
        cells.reject(role, unknown_zone, "has a zone that is not clear: give --timezone")
        unread = np.isnat(clock)
        unread[unread] = ~matching(column.filter(unread), _NO_TIME)
        cells.reject(role, unread, "is not a date such as 2024-01-31 17:45")
        local = np.isnan(east) & ~np.isnat(clock)
        clock -= np.where(np.isfinite(east), east, 0).astype("timedelta64[s]")
        clock[unknown_zone] = _NOT_A_TIME
        if zone is None:
            has_no_zone |= bool((clock[local] != clock[local].astype("datetime64[D]")).any())
        else:
            clock[local] = _to_utc(clock[local], zone)
        times[role] = clock
    if has_no_zone:
        log.info("Times without a zone were taken as UTC. If they are local, give --timezone.")
    return times


def are_times(values: Sequence[str]) -> NDArray[np.bool_]:
    """Which values are times, with either the day or the month first."""
    text = joined([pa.array(values, pa.string())])
    is_time = ~np.isnat(_parse(text, UTC, day_first=True)[0])
    others = ~is_time & matching(text, r".*\d[-/.]\d+[-/.]\d.*")
    if others.any():
        is_time[others] = ~np.isnat(_parse(text.filter(others), UTC, day_first=False)[0])
    return is_time


def _to_utc(clock: Times, zone: tzinfo) -> Times:
    """Local clock times as UTC.

    The hour that autumn repeats is taken as the first, and the one that spring skips as the next.
    """
    import pandas as pd  # slow to load, and most exports are read without it

    local = pd.DatetimeIndex(clock).tz_localize(
        zone, ambiguous=np.ones(len(clock), bool), nonexistent=pd.Timedelta(hours=1)
    )
    return local.tz_convert(None).to_numpy("datetime64[s]")


def _year_comes_first(cells: Cells, roles: Sequence[str]) -> bool:
    """Whether dates such as 24/01/31 can only be read as East Asia writes them."""
    text = joined(chunk for role in roles for chunk in cells.columns[role].chunks)
    pattern = r"(?P<first>\d\d)[-/](?P<middle>\d\d?)[-/](?P<last>\d\d?)(?: .*)?"
    found, part = _extract(text, pattern)
    if not found.any():
        return False
    first, middle, last = (_integers(part[name]) for name in ("first", "middle", "last"))
    this_year = datetime.now(UTC).year % 100
    # One mistyped year must not turn a whole file round.
    last_is_no_year = np.mean(last > this_year + 1) > 0.05
    fits = 12 < first.max() <= this_year and middle.max() <= 12 and last.max() <= 31
    return bool(last_is_no_year and fits)


def _day_comes_first(cells: Cells, roles: Sequence[str], remedy: str) -> bool:
    """Whether 01/02/2024 is in February, as the file's other dates show.

    One date such as 31/01/2024 settles the whole file. Points mean day first everywhere.
    """
    seen: dict[str, str] = {}
    for role in roles:
        column = cells.columns[role]
        rows = np.flatnonzero(~matching(column, r"[0-9]{4}.*|"))
        found, part = _extract(_tidy(column.take(rows)), rf"{_WEEKDAY}{_YEAR_LAST}(?:\D.*)?")
        first, second = _integers(part["day"]), _integers(part["month"])
        for finding, where in {
            "day": (first > 12) & (first <= 31) & (second <= 12),
            "month": (second > 12) & (second <= 31) & (first <= 12),
            "either": (first != second)
            & (np.maximum(first, second) <= 12)
            & ~matching(part["mark"], r"\."),
            "short year": matching(part["year"], r"\d\d"),
        }.items():
            if where.any():
                seen.setdefault(finding, cells.cite(role, rows[found][where.argmax()]))
    if "day" in seen and "month" in seen:
        raise FaultcastError(
            f"{seen['day']} has the day first, but {seen['month']} the month. "
            f"Correct the wrong one. Or to see every row that differs: {remedy.lower()}"
        )
    if "either" in seen and not seen.keys() & {"day", "month"}:
        raise FaultcastError(f"day and month are ambiguous in {seen['either']}. {remedy}")
    if "short year" in seen:
        log.info("The year was taken to come last in %s.", seen["short year"])
    return "month" not in seen


def _parse(
    text: pa.ChunkedArray, zone: tzinfo | None, day_first: bool
) -> tuple[Times, NDArray[np.float64]]:
    """Clock times, and their seconds east of UTC: NaN for no zone, infinite for an unknown one."""
    clock, east = np.full(len(text), _NOT_A_TIME), np.full(len(text), np.nan)
    # Arrow's own cast is ten times quicker than a pattern, and most exports need nothing else.
    iso = matching(text, _ISO + "(?:Z| UTC)?")
    try:
        bare = pc.utf8_rtrim(text.filter(iso), "Z UTC")
        clock[iso] = bare.cast(pa.timestamp("s")).to_numpy()
        east[matching(text, _ISO + "(?:Z| UTC)")] = 0
    except pa.ArrowInvalid:  # such as 30 February: the patterns will find the row
        iso[:] = False
    rows = np.flatnonzero(~iso & ~matching(text, ""))
    rest = _tidy(text.take(rows))
    for spelling in _SPELLINGS:
        if not len(rows):
            break
        found, part = _extract(rest, _WEEKDAY + spelling + _CLOCK)
        if spelling is _YEAR_LAST and not day_first:
            part["day"], part["month"] = part["month"], part["day"]
        clock[rows[found]], east[rows[found]] = _assemble(part), _offsets(part["zone"], zone)
        rows, rest = rows[~found], rest.filter(~found)
    for pattern, (value_in_1970, per_day, offset) in _COUNTS_OF_TIME.items():
        found = matching(rest, pattern)
        values = pc.replace_substring(rest.filter(found), ",", ".").cast(pa.float64()).to_numpy()
        # A serial day falls short of its second by a rounding error, a Unix time does not.
        seconds = (values - value_in_1970) / (per_day / 86_400) + (0.5 if per_day == 1 else 0)
        clock[rows[found]], east[rows[found]] = seconds.astype(np.int64), offset
    clock[(clock < np.datetime64("1900")) | (clock >= np.datetime64("2200"))] = _NOT_A_TIME
    return clock, east


def _tidy(text: pa.ChunkedArray) -> pa.ChunkedArray:
    text = pc.utf8_lower(pc.utf8_normalize(text, "NFKC"))
    for pattern, replacement in _REWRITES:
        text = pc.replace_substring_regex(text, pattern, replacement)
    return text


def _extract(
    text: pa.ChunkedArray, pattern: str
) -> tuple[NDArray[np.bool_], dict[str, pa.ChunkedArray]]:
    """Which values match, and the named groups of those that do."""
    found = matching(text, pattern)
    groups = pc.extract_regex(text.filter(found), f"^{pattern}$")
    return found, {field.name: pc.struct_field(groups, field.name) for field in groups.type}


def _integers(digits: pa.ChunkedArray) -> NDArray[np.int64]:
    return pc.utf8_lpad(digits, 1, "0").cast(pa.int64()).to_numpy()


def _assemble(part: dict[str, pa.ChunkedArray]) -> Times:
    year, day, hour, minute, second = (
        _integers(part[name]) for name in ("year", "day", "hour", "minute", "second")
    )
    names = pc.unique(part["month"])
    numbers = [month_number(name) or 0 for name in names.to_pylist()]
    month = np.array(numbers, np.int64)[pc.index_in(part["month"], names).to_numpy()]
    next_year = datetime.now(UTC).year % 100 + 1
    year = np.where(year < 100, year + np.where(year <= next_year, 2000, 1900), year)
    morning, afternoon = matching(part["half"], "a"), matching(part["half"], "p")
    valid = (hour <= np.where(morning, 12, 23)) | ((hour == 24) & (minute + second == 0))
    valid &= ~matching(part["minute"], "") | matching(part["hour"], "") | morning | afternoon
    hour = np.where(morning | afternoon, hour % 12 + np.where(afternoon, 12, 0), hour)
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    valid &= (month >= 1) & (month <= 12) & (days.astype("datetime64[M]") == months)
    valid &= (minute < 60) & (second <= 60)
    times = days + (hour * 3600 + minute * 60 + second).astype("timedelta64[s]")
    return np.where(valid, times, _NOT_A_TIME)


def _offsets(text: pa.ChunkedArray, zone: tzinfo | None) -> NDArray[np.float64]:
    names = pc.unique(text)
    seconds = [seconds_east(name, zone) if name else np.nan for name in names.to_pylist()]
    unknown = np.inf if zone is None else np.nan  # --timezone says what an unknown name means
    east = np.array([unknown if value is None else value for value in seconds], np.float64)
    return east[pc.index_in(text, names).to_numpy()]
