"""Release dates in the headings of a changelog.

## [1.2.0] - 2024-03-04                     Keep a Changelog
### [1.2.0](https://...) (2024-03-04)       as release tools write it
Widget 1.2 (March 4, 2024)                  underlined, or in a file that marks no headings
## Version 1.2                              with `Released 4 March 2024` below it
widget (1.2-1) unstable; urgency=low        Debian's, dated by its signature
"""

import logging
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple, TextIO

from faultcast.connectors.files import limits
from faultcast.connectors.files.cells import list_numbers
from faultcast.connectors.releases.json_lists import Entry
from faultcast.connectors.vocabulary.calendar import month_number
from faultcast.errors import FaultcastError

log = logging.getLogger(__name__)

_LONGEST_HEADING = 400
# A heading has few words besides its version and date, and a sentence has more.
_MOST_WORDS = 3
_MONTH = r"(?P<month>[^\W\d_]{3,})\.?"
_DAY = r"\d\d?(?:st|nd|rd|th|\.)?"
# Dates with points come last, since a version may look like one.
_DATES = [
    re.compile(rf"(?<![\w.]){pattern}(?!\d|\.\d)")
    for pattern in (
        r"\d{4}[-/]\d\d?[-/]\d\d?",
        rf"{_DAY}(?: of | de |[- /]){_MONTH}(?: de |,? |[-/])\d{{4}}",
        rf"{_MONTH} {_DAY},? \d{{4}}",
        rf"\d{{4}}[- ]{_MONTH}[- ]\d\d?",
        r"\d\d?[-/.]\d\d?[-/.]\d{4}",
        r"\d{4}\.\d\d?\.\d\d?",
    )
]
_VERSION = re.compile(
    r"(?<![\d.])\d+(?:\.\d+)+(?:[-.+]?[a-z]+\d*(?:\.\d+)*| (?:alpha|beta|rc) ?\d*\b)?(?!\.?\d)"
    r"|(?:(?<=\bv)|(?<=version )|(?<=release ))\d+(?![\d.])",
    re.IGNORECASE,
)
# In "Changes from 1.7 to 1.8" the release is the second.
_EARLIER_VERSION = re.compile(
    r"\b(from|between|since) (versions? )?v?\d\S*( to| and)?", re.IGNORECASE
)
_LINK_OR_TAG = re.compile(r"(?<=\])\([^()\s]*/[^()\s]*\)|<[^<>]*>|https?://\S+")
_MARK = re.compile(r" {0,3}(#{1,6}|={1,6} |h[1-6]\. )")
_UNDERLINE = re.compile(r"([-=~^+*#\"])\1{2,}")
_BULLET = re.compile(r"\s*[-*+•] ")
# A row of a table whose headers are unknown may hold any date, such as the end of support.
_BETWEEN_CELLS = re.compile(r"[;|]|,\S")
_NOT_OUT = re.compile(r"unreleased|not (yet )?released|upcoming|planned|in development|tb[ad]\b")
_DEBIAN_START = re.compile(r"[a-z0-9][\w.+-]* \((?:\d+:)?(\S+?)(?:-[^-\s]+)?\) ([^;]+); *urgency")
_FILLERS = frozenset(
    re.findall(
        r"\w+",
        "v version release released releases date on changes changelog notes in for with of to "
        "what s new news noteworthy overview patch hotfix bugfix minor major stable",
    )
)


class _Heading(NamedTuple):
    """`name` holds the words before the version, which may be those of another program."""

    entry: Entry
    name: str
    is_marked: bool


def dates_in_changelog(text: TextIO) -> list[Entry]:
    """The dated releases, or none if the text is no changelog."""
    lines = list(_lines(text))
    if signed := list(_debian_entries(lines)):
        return signed
    found = [heading for index in range(len(lines)) if (heading := _heading(lines, index))]
    if any(heading.is_marked and heading.entry.day for heading in found):
        found = [heading for heading in found if heading.is_marked]
    names = Counter(heading.name for heading in found if heading.entry.day)
    if not names:
        if len(found) > 1 or any(heading.is_marked for heading in found):
            raise FaultcastError(
                f"it names versions, such as {found[0].entry.version} on line "
                f"{found[0].entry.number}, but not their days. Head each release as in "
                "`## 2.4.1 - 2024-05-01`, or give a git clone with tags."
            )
        return []
    own = {"", names.most_common(1)[0][0]}
    if others := [each.entry.number for each in found if each.entry.day and each.name not in own]:
        log.warning(
            "Headings left out of the release dates, as they seem to be of another program: "
            "line %s.",
            list_numbers(others),
        )
    found = [heading for heading in found if heading.name in own]
    dated = [heading.entry for heading in found if heading.entry.day]
    versions = {entry.version for entry in dated}
    if undated := [h.entry for h in found if h.is_marked and h.entry.version not in versions]:
        log.warning(
            "Versions for which the changelog gives no day: %s, such as %s on line %s.",
            *(f"{len(undated):,}", undated[0].version, undated[0].number),
        )
    return dated


def _lines(text: TextIO) -> Iterator[str]:
    """Each line, but empty for those of code and those too long for a heading."""
    is_code = False
    for number, line in enumerate(iter(lambda: text.readline(limits.LINE_CHARACTERS), ""), 1):
        if number > limits.ROWS:
            raise limits.past(limits.ROWS, "rows")
        # A fence that is never closed must not hide the releases below it.
        if line.lstrip().startswith("```") and line.count("```") == 1:
            is_code = not is_code
        elif line.startswith("## "):
            is_code = False
        is_skipped = is_code or len(line) > _LONGEST_HEADING
        yield "" if is_skipped else line.replace("\u00a0", " ").strip("\ufeff").rstrip()


def _debian_entries(lines: list[str]) -> Iterator[Entry]:
    start = None
    for number, line in enumerate(lines, 1):
        start = _DEBIAN_START.match(line) or start
        if start and line.startswith(" -- "):
            if start[2] != "UNRELEASED":
                yield Entry(number, start[1], _take_date(line.rpartition(">")[2])[0])
            start = None


def _heading(lines: list[str], index: int) -> _Heading | None:
    line, below = lines[index], lines[index + 1 : index + 5]
    if not re.search(r"\d", line):
        return None
    mark = _MARK.match(line)
    is_marked = bool(mark or (below and _UNDERLINE.fullmatch(below[0]) and not _BULLET.match(line)))
    title = _LINK_OR_TAG.sub(" ", line[mark.end() if mark else 0 :]).replace("_", " ")
    title = _EARLIER_VERSION.sub(" ", title)
    day, rest = _take_date(title)
    if "." in day and not _VERSION.search(rest):  # a version such as 2024.3.1
        day, rest = "", title
    version = _VERSION.search(rest)
    if not version or _NOT_OUT.search(rest.casefold()):
        return None
    before, after = _words(rest[: version.start()]), _words(rest[version.end() :])
    is_inset = line[0].isspace() or _BULLET.match(line)
    if is_marked:
        fits = len(before) <= _MOST_WORDS
        day = day or _date_below(below)
    else:
        has_own_day = f"{version[0]} ({day})" in title  # whatever follows is the release's name
        words = before if has_own_day and not is_inset else before + after
        fits = len(words) <= (_MOST_WORDS if day and not is_inset else 0)
        fits = fits and not _BETWEEN_CELLS.search(line)
    entry = Entry(index + 1, version[0].strip(), day)
    return _Heading(entry, " ".join(before), is_marked) if fits else None


def _date_below(lines: list[str]) -> str:
    """The date in the first line of text, if that says little else."""
    line = next((line for line in lines if line and not _UNDERLINE.fullmatch(line)), "")
    day, rest = _take_date(_LINK_OR_TAG.sub(" ", line).replace("_", " "))
    most_words = _MOST_WORDS if "release" in rest.casefold() else 0 if _BULLET.match(line) else 1
    is_other = _VERSION.search(rest) or _NOT_OUT.search(rest.casefold())
    return day if len(_words(rest)) <= most_words and not is_other else ""


def _take_date(text: str) -> tuple[str, str]:
    """The date in a text, and the text without it."""
    text = " ".join(text.split())
    for pattern in _DATES:
        for found in reversed(list(pattern.finditer(text))):
            month = found.groupdict().get("month")
            if month is None or month_number(month.casefold()):
                return found[0], f"{text[: found.start()]} {text[found.end() :]}"
    return "", text


def _words(text: str) -> list[str]:
    """The words that say something. A weekday and a time of day do not."""
    text = re.sub(
        r"\b(mon|tue|wed|thu|fri|sat|sun)\b|\w+day\b|t?\d\d:[\d:]+z?", "", text.casefold()
    )
    return [word for word in re.findall(r"[^\W\d_]+", text) if word not in _FILLERS]
