"""The rules that turn bugs into effort and releases."""

import re
from datetime import date
from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, field_validator

from faultcast.config.base import Section

# What a bug's link must be, and what it must not hold. Python and Arrow read both alike.
WEB_ADDRESS = r"(?i)https?://(?:[a-z0-9._-]+|\[[0-9a-f:]+\])(?::[0-9]+)?(?:[/?#][^\x00-\x20\x7f-\x9f\\<>\"]*)?"
SECRET_IN_ADDRESS = (
    r"(?i)[?&;#][\w.-]*(?:token|api_?key|password|passwd|secret|signature|sessionid)="
    r"|[?&;#](?:auth|sig|pwd)=|[?&;#]key=[0-9a-f]{16}"
)


def _checked_pattern(pattern: str) -> str:
    try:
        re.compile(pattern)
    except re.error as error:
        raise ValueError(f"{pattern!r} is not a regular expression ({error})") from None
    return pattern


def _checked_bug_url(url: str) -> str:
    if "{id}" not in url or not re.fullmatch(r"[^{}]*", url.replace("{id}", "")):
        raise ValueError('put {id}, and no other braces, as in "https://example.org/browse/{id}"')
    if not re.fullmatch(WEB_ADDRESS, url) or re.search(SECRET_IN_ADDRESS, url):
        raise ValueError("give an http or https address, without a login, a key or a space")
    return url


Pattern = Annotated[str, AfterValidator(_checked_pattern)]

# The warnings that rest on a guess which only someone who knows the project can refute.
Dismissible = Literal[
    "gap", "stray_date", "changed_faults", "changed_versions", "changed_severities"
]

UNSPECIFIED = "unspecified"


def matches_any(patterns: tuple[str, ...], name: str) -> bool:
    return any(re.fullmatch(pattern, name, re.IGNORECASE) for pattern in patterns)


def _renamed(patterns: dict[str, str], name: str) -> str | None:
    for pattern, template in patterns.items():
        if match := re.fullmatch(pattern, name):
            return match.expand(template)
    return None


class EffortRules(Section):
    """Effort is the hours logged on faults, or else days assumed from who touched them."""

    basis: Literal["auto", "logged", "assumed"] = "auto"
    """`logged` uses the hours however few faults have them, and `assumed` never does."""

    hours_per_day: float = Field(default=8.0, gt=0, le=24)
    """Logged hours in a day of effort."""

    least_logged_share: float = Field(default=0.5, gt=0, le=1)
    """The share of resolved faults that must have hours, for `auto`."""

    reporter_weight: float = Field(default=1.0, gt=0)
    """Days of assumed effort for each day on which a person opened a fault."""

    assignee_weight: float = Field(default=1.0, gt=0)
    """Days of assumed effort for each day on which a person resolved one."""

    placeholder_assignees: tuple[Pattern, ...] = (
        r"(nobody|unassigned|bugzilla)(@.*)?",
        r"([^@]*[-_.])?(bugs|dev|devel|list|maint|maintainers|team|triage|inbox)(@.*)?",
        r".*@lists?\..*",
    )
    """Regular expressions for assignees that are not a person."""

    use_changed_time: bool = False
    """Take a resolved bug's last change where its resolved time is not known. Mass edits make that
    a poor guide."""

    def is_placeholder(self, assignee: str) -> bool:
        return matches_any(self.placeholder_assignees, assignee)


class ReleaseRules(Section):
    """What every source may say about its releases, and about how its bugs are named."""

    release_by: Literal["version", "milestone", "window"] = "version"
    """What gives a bug its release: its first affected version, its milestone, or the window of
    dates in which it was opened. Unset, a product that has release dates and hardly any versions
    goes by windows."""

    releases: dict[str, date] = Field(default_factory=dict)
    """The days on which releases start: `{ "2.4" = 2024-05-01 }`. With `window` they replace the
    release dates."""

    release_patterns: dict[Pattern, str] = Field(default_factory=dict)
    """Renames versions, and so can merge them into one release. Each key is a regular expression
    for the whole name, and the first that fits wins."""

    line_patterns: dict[Pattern, str] = Field(default_factory=dict)
    """Names the line of a release, in the same way. An empty name puts it in no line."""

    release_dates: Path | None = None
    """A file of release dates, or the folder of a git clone. It is read at each analysis, and wins
    over the tracker's dates and `--releases`."""

    supported_until: dict[str, date] = Field(default_factory=dict)
    """The support that you have promised, by line: `{ "4.0" = 2026-04-30 }`."""

    tag_prefix: str | None = None
    """What stands before the number in the product's tags, such as `core-v`, where a repository has
    several packages."""

    rolling: tuple[Pattern, ...] | None = None
    """Regular expressions for names whose code keeps changing, and so are no release. Unset, trunk,
    master, dev, latest, unspecified and the like."""

    migration_days: tuple[date, ...] | None = None
    """The days on which old bugs came over from another tracker; `[]` for none. Unset, they are
    detected."""

    dismissed_warnings: tuple[Dismissible, ...] = ()
    """Warnings about the data that are wrong about this source."""

    simulated: bool = False
    """Labels the source's results as simulated wherever they show."""

    titles: bool = True
    """`false` stores no titles, and the next `analyze`, pull or import erases those that are
    held."""

    bug_url: Annotated[str, AfterValidator(_checked_bug_url)] | None = None
    """The link to each bug, in place of any that was loaded: `https://example.org/browse/{id}`.
    `{id}` is the bug's key, or else its id."""

    @field_validator("release_patterns", "line_patterns")
    @classmethod
    def _names_fit_their_patterns(cls, patterns: dict[str, str]) -> dict[str, str]:
        for pattern, name in patterns.items():
            try:
                re.sub(pattern, name, "")
            except (re.error, IndexError) as error:
                raise ValueError(f"{name!r} does not fit {pattern!r} ({error})") from None
        return patterns

    def release_of(self, label: str | None) -> str:
        """The release that a version or milestone belongs to: the first pattern that fits wins."""
        if not label:
            return UNSPECIFIED
        renamed = _renamed(self.release_patterns, label)
        return label if renamed is None else renamed or UNSPECIFIED

    def configured_line(self, release: str) -> str | None:
        """The line that `line_patterns` gives a release: empty for no line, None if none fits."""
        return _renamed(self.line_patterns, release)
