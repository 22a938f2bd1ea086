"""Time zones: the one a user names, and those that files write after a time."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, available_timezones

from faultcast.connectors.files.roles import quoted
from faultcast.errors import FaultcastError

# CST and IST are left out: each stands for three zones, and only --timezone can say which.
_HOURS_EAST = {
    **{"z": 0, "ut": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2},
    **{"mez": 1, "mesz": 2, "eet": 2, "eest": 3, "msk": 3, "sast": 2, "hkt": 8, "sgt": 8},
    **{"jst": 9, "kst": 9, "awst": 8, "acst": 9.5, "acdt": 10.5, "aest": 10, "aedt": 11},
    **{"nzst": 12, "nzdt": 13, "brt": -3, "est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6},
    **{"pst": -8, "pdt": -7, "akst": -9, "akdt": -8, "hst": -10},
}
# The names that Java and browsers write out, without their last word, Time.
_HOURS_EAST_IN_FULL = {
    **{"coordinated universal": 0, "greenwich mean": 0, "british summer": 1},
    **{"western european standard": 0, "western european summer": 1, "moscow standard": 3},
    **{"central european": 1, "central european standard": 1, "central european summer": 2},
    **{"eastern european": 2, "eastern european standard": 2, "eastern european summer": 3},
    **{"india standard": 5.5, "china standard": 8, "japan standard": 9, "korean standard": 9},
    **{"australian eastern standard": 10, "australian eastern daylight": 11},
    **{"eastern standard": -5, "eastern daylight": -4, "central standard": -6},
    **{"central daylight": -5, "mountain standard": -7, "mountain daylight": -6},
    **{"pacific standard": -8, "pacific daylight": -7, "brasilia standard": -3},
}
_OFFSET = re.compile(r"(?:utc|gmt)? ?([+-])([01]?\d)(?::?([0-5]\d))?")


def named_zone(name: str) -> tzinfo:
    """The zone of `--timezone`: a name such as Europe/Berlin, or an offset such as +02:00."""
    wanted = name.strip().casefold()
    if wanted in ("utc", "z"):
        return UTC
    for known in available_timezones():
        if known.casefold() == wanted:
            return ZoneInfo(known)
    if (seconds := seconds_east(wanted, None)) is not None:
        return timezone(timedelta(seconds=seconds))
    raise FaultcastError(
        f"--timezone {quoted(name)} is not known. "
        "Give a name such as Europe/Berlin or America/New_York, or an offset such as +02:00."
    )


def seconds_east(text: str, zone: tzinfo | None) -> int | None:
    """The offset that a lower-case zone stands for, or None. `zone`'s own abbreviations win."""
    if offset := _OFFSET.fullmatch(text):
        sign, whole_hours, minutes = offset.groups(default="0")
        seconds = int(whole_hours) * 3600 + int(minutes) * 60
        return -seconds if sign == "-" else seconds
    for month in (1, 7) if zone else ():
        moment = datetime(datetime.now(UTC).year, month, 15, tzinfo=zone)
        if (moment.tzname() or "").casefold() == text:
            return int((moment.utcoffset() or timedelta()).total_seconds())
    hours = _HOURS_EAST.get(text, _HOURS_EAST_IN_FULL.get(text.removesuffix(" time")))
    return None if hours is None else int(hours * 3600)
