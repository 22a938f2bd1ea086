"""Single bugs, and the lists of them. A bug is a row of selected_bugs.sql."""

import re
import shlex

from faultcast.warehouse.bug_lists import Selection
from faultcast.warehouse.fetching import Row
from faultcast.words.numbers import counted

PAST_TARGETS = "What bugs were planned for on a past day is not known without their history."

_WEB_LINK = re.compile(r"https?://[^\s/\\<>\"][^\s<>\"]*", re.IGNORECASE | re.ASCII)


def web_link(url: str | None) -> str | None:
    """The address if it is plainly one of the web, and else None."""
    return url if url and url.isprintable() and _WEB_LINK.fullmatch(url) else None


def age_words(days: int | None) -> str:
    if days is None:
        return "age unknown"
    if days < 60:
        return counted(max(days, 0), "day")
    return counted(days // 30, "month") if days < 730 else counted(days // 365, "year")


def why_words(bug: Row, selection: Selection) -> str | None:
    """Why the bug is in the list of a release, a line or a target."""
    if selection.lacking:
        return f"fixed in {', '.join(bug['fix_versions'])}"
    has_versions = selection.release is not None or selection.line is not None
    affects = f"affects {bug['release']}" if has_versions and bug["affects"] else None
    planned = bug["planned_for"] and f"planned for {', '.join(bug['planned_for'])}"
    return "; ".join(filter(None, (affects, planned))) or None


def share_words(bugs: list[Row], selection: Selection) -> str | None:
    """How many of a release's or a line's bugs are there for each reason, if any is planned."""
    planned = sum(not bug["affects"] for bug in bugs)
    if selection.target is not None or selection.lacking or not planned:
        return None
    if planned == len(bugs):
        return "It is planned for it." if planned == 1 else "All of them are planned for it."
    return (
        f"Of those, {counted(len(bugs) - planned, 'affects', 'affect')} it, and "
        f"{counted(planned, 'more is', 'more are')} planned for it."
    )


def list_command(selection: Selection) -> str:
    """The command that lists the selection."""
    words = ["faultcast", "bugs"]
    for option in ("source", "product", "release", "line", "target", "component", "why"):
        if (value := getattr(selection, option)) is not None:
            words += [f"--{option}={value}"] if value.startswith("-") else [f"--{option}", value]
    flags = {
        "--open": selection.only_open,
        "--severe": selection.only_severe,
        "--all-types": selection.all_types,
        "--missing": selection.lacking and selection.release is not None,
        "--not-backported": selection.lacking and selection.release is None,
    }
    return shlex.join([*words, *(flag for flag, is_set in flags.items() if is_set)])
