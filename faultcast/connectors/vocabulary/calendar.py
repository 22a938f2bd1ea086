"""The names of months, of weekdays and of the halves of a day."""

import re
from collections import defaultdict
from functools import cache

from faultcast.connectors.vocabulary.lists import data


def month_number(name: str) -> int | None:
    """The month that a number, or a name or abbreviation in lower case, stands for."""
    number = name.rstrip("".join(data("calendar")["month_signs"]))
    if number.isdecimal():
        return int(number)
    if number in (numerals := data("calendar")["numerals"]):
        return numerals.index(number) + 1
    return _months().get(name)


def half_day_pattern(half: str) -> str:
    """A regular expression for other languages' words for `am` or for `pm`."""
    return "|".join(re.escape(word).replace(r"\ ", " ") for word in data("calendar")[half])


def weekday_pattern() -> str:
    """A regular expression for other languages' days of the week, in full or cut short."""
    names = data("calendar")["weekdays"].split()
    return "|".join(sorted({spelt for name in names for spelt in (name[:2], name[:3], name)}))


@cache
def _months() -> dict[str, int]:
    months = defaultdict(set)
    for month, names in enumerate(data("calendar")["months"], 1):
        for name in names.split():
            for spelling in (name[:3], name[:4], name):
                months[spelling].add(month)
    return {name: found.pop() for name, found in months.items() if len(found) == 1}
