"""The bugs that kept a subject from passing `check`."""

from collections.abc import Sequence

from faultcast.cli.output import printable
from faultcast.warehouse.bug_lists import Selection
from faultcast.warehouse.fetching import Row
from faultcast.words.bugs import age_words, list_command, web_link, why_words

_SHOWN = 20


def bug_lines(
    heading: str, bugs: Sequence[Row], selection: Selection, what: str = "all"
) -> list[str]:
    """The first bugs, a printable line each, and the command that lists the whole `selection`."""
    rows = [
        [
            printable(cell or "")
            for cell in (
                bug["bug_key"] or bug["bug_id"],
                bug["severity"] or {True: "severe", False: "mild"}.get(bug["is_severe"], "unrated"),
                age_words(bug["age_days"]),
                why_words(bug, selection),
                "  ".join(filter(None, (bug["title"], web_link(bug["url"])))),
            )
        ]
        for bug in bugs[:_SHOWN]
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        "".join(
            f"  {cell:{width}}" for cell, width in zip(row, widths, strict=True) if width
        ).rstrip()
        for row in rows
    ]
    more = f"And {len(bugs) - _SHOWN:,} more. " if len(bugs) > _SHOWN else ""
    return [
        "",
        f"{heading}:",
        *lines,
        printable(f"{more}To list {what}: {list_command(selection)}"),
    ]
