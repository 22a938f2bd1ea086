"""How the stand-in Jira reads JQL: conditions joined by AND, and an order."""

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import Any

from faultcast.demo.bugs import Bug
from tests.stand_ins.jira.issues import SERVER_ZONE

OPERATORS = {">": operator.gt, ">=": operator.ge, "<": operator.lt, "<=": operator.le}
TIMES = {"created": "opened_at", "updated": "changed_at"}
VERSION_LISTS = {"affectedversion": "versions", "fixversion": "milestones"}
RESERVED_WORDS = ("and", "do", "in", "int", "is", "not", "or", "order")

_CONDITION = re.compile(
    r"(?P<field>\w+) *(?P<operator>=|[<>]=?) *"
    r'(?P<value>"(?:[^"\\]|\\.)*"|[\w-]+)(?: +AND +|$)',
    re.I,
)
_ORDER = re.compile(r" *\bORDER BY (\w+)(?: (ASC|DESC))?$", re.I)


@dataclass
class JiraError(Exception):
    status: int
    message: str


@dataclass
class Jql:
    """A query. `anchor` is the key in a condition such as `key > "A-12"`."""

    project: str | None = None
    anchor: str | None = None
    conditions: list[Callable[[Bug], bool]] = field(default_factory=list)
    is_ascending: bool = False


def read_jql(text: str) -> Jql:
    """Parses a query. Only the order by key is known; any other comes newest first."""
    query = Jql()
    if order := _ORDER.search(text):
        column, direction = order.groups(default="ASC")
        is_by_key = column.lower() in ("key", "id", "issuekey")
        query.is_ascending = is_by_key and direction.upper() == "ASC"
        text = text[: order.start()]
    at = 0
    while at < len(text):
        match = _CONDITION.match(text, at)
        if match is None or match["value"].lower() in RESERVED_WORDS:
            raise JiraError(400, f"The query cannot be read from character {at} on.")
        _add(query, match["field"].lower(), match["operator"], match["value"])
        at = match.end()
    return query


def _add(query: Jql, name: str, comparison: str, written: str) -> None:
    value = re.sub(r"\\(.)", r"\1", written[1:-1]) if written.startswith('"') else written
    if (name, comparison) == ("project", "="):
        query.project = value
    elif name in ("key", "id") and comparison == ">":  # id is another name for key
        query.anchor = value
    elif name in TIMES and comparison in OPERATORS:
        compare: Callable[[Any, Any], bool] = OPERATORS[comparison]
        bound = _time(written)
        query.conditions.append(lambda bug: compare(getattr(bug, TIMES[name]), bound))
    elif name in VERSION_LISTS and comparison == "=":
        query.conditions.append(lambda bug: value in getattr(bug, VERSION_LISTS[name]))
    else:
        raise JiraError(400, f"The field {name} cannot be searched with {comparison}.")


def _time(written: str) -> datetime:
    """Parses a query's time.

    A bare number counts milliseconds; a quoted date is in the server's zone.
    """
    if written.isdecimal():
        return datetime(1970, 1, 1) + timedelta(milliseconds=int(written))
    if not re.fullmatch(r'"\d{4}-\d\d-\d\d( \d\d:\d\d)?"', written):
        raise JiraError(400, f"{written} is not a date.")
    local = datetime.fromisoformat(written.strip('"')).replace(tzinfo=SERVER_ZONE)
    return local.astimezone(UTC).replace(tzinfo=None)
