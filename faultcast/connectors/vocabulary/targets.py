"""Which milestones and fix versions are no plan, or no plan for a release."""

import re

from faultcast.connectors.vocabulary.lists import data

_LONGEST_NAME = 200
_DOTTED_NUMBER = re.compile(r"[0-9]\.[0-9]")


def is_placeholder(name: str) -> bool:
    """Whether the name says that nothing is planned, as `Backlog` does."""
    return _fits("placeholders", name) and not _DOTTED_NUMBER.search(name)


def is_period(name: str) -> bool:
    """Whether it names a span of time, as `Week 12` does."""
    return _fits("periods", name) and not _DOTTED_NUMBER.search(name)


def is_side_list(name: str) -> bool:
    """Whether it names a list beside a release, as `Go1.8Maybe` does."""
    return _fits("side_lists", name)


def is_numbered(name: str) -> bool:
    """Whether it names one release or sprint, as `1.next` does not."""
    return any(map(str.isdigit, name)) and not _fits("open_ended", name)


def _fits(kind: str, name: str) -> bool:
    text = name[:_LONGEST_NAME].strip()
    return any(re.fullmatch(pattern, text, re.IGNORECASE) for pattern in data("targets")[kind])
