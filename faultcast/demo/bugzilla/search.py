"""How the stand-in Bugzilla reads the conditions of a search. Unknown parameters are ignored."""

import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone
from itertools import count
from typing import Any

from faultcast.demo.bugs import Bug
from faultcast.demo.server import Request

Condition = Callable[[Bug], bool]

# Not UTC, so that a client which leaves the zone out gets the wrong bugs, as it would in life.
SERVER_ZONE = timezone(timedelta(hours=-8))
WHOLE_VALUES = {
    "product": "product",
    "component": "component",
    "version": "version",
    "target_milestone": "milestone",
    "status": "status",
    "resolution": "resolution",
}
TIMES = {"last_change_time": "changed_at", "creation_time": "opened_at"}
CHART_FIELDS = {"bug_id": "id", "delta_ts": "changed_at", "creation_ts": "opened_at"}
OPERATORS = {"greaterthan": operator.gt, "greaterthaneq": operator.ge, "lessthan": operator.lt}


@dataclass
class BugzillaError(Exception):
    status: int
    code: int
    message: str


def conditions(request: Request) -> Iterator[Condition]:
    for parameter, attribute in WHOLE_VALUES.items():
        if parameter in request.query:
            yield _one_of(attribute, request.query[parameter])
    for parameter, attribute in TIMES.items():
        if parameter in request.query:
            yield _compared(attribute, operator.ge, _time(request.value(parameter)))
    for field, comparison, value in _charts(request):
        # A chart's dates reach the database as they are, whatever zone they name.
        bound = int(value) if field == "bug_id" else _time(value[:19])
        yield _compared(CHART_FIELDS[field], OPERATORS[comparison], bound)


def lowest_id(request: Request) -> int:
    """The id above which a search starts, so that paging by id need not scan from the top."""
    bounds = (int(v) for f, o, v in _charts(request) if (f, o) == ("bug_id", "greaterthan"))
    return max(bounds, default=0)


def _charts(request: Request) -> Iterator[tuple[str, str, str]]:
    for number in count(1):
        field, comparison, value = (request.value(f"{key}{number}") for key in "fov")
        if not field:
            return
        if field not in CHART_FIELDS:
            raise BugzillaError(400, 108, f"{field} is not a field.")
        if comparison not in OPERATORS:
            raise BugzillaError(400, 68000, f"{comparison} is not an operator.")
        if value:
            yield field, comparison, value


def _one_of(attribute: str, values: list[str]) -> Condition:
    wanted = {value.lower() for value in values}
    return lambda bug: (getattr(bug, attribute) or "---").lower() in wanted


def _compared(attribute: str, compare: Callable[[Any, Any], bool], bound: Any) -> Condition:
    return lambda bug: compare(getattr(bug, attribute), bound)


def _time(text: str) -> datetime:
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise BugzillaError(400, 56, f"{text} is not a date.") from None
    return moment.replace(tzinfo=moment.tzinfo or SERVER_ZONE).astimezone(UTC).replace(tzinfo=None)
