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
    """`[effort]`: the hours logged on faults, or else days assumed from who touched them."""

    basis: Literal["auto", "logged", "assumed"] = "auto"
    hours_per_day: float = Field(default=8.0, gt=0, le=24)
    least_logged_share: float = Field(default=0.5, gt=0, le=1)
    reporter_weight: float = Field(default=1.0, gt=0)
    assignee_weight: float = Field(default=1.0, gt=0)
    placeholder_assignees: tuple[Pattern, ...] = (
        r"(nobody|unassigned|bugzilla)(@.*)?",
        r"([^@]*[-_.])?(bugs|dev|devel|list|maint|maintainers|team|triage|inbox)(@.*)?",
        r".*@lists?\..*",
    )
    use_changed_time: bool = False

    def is_placeholder(self, assignee: str) -> bool:
        return matches_any(self.placeholder_assignees, assignee)


class ReleaseRules(Section):
    """What every source may say about its releases, and about how its bugs are named."""

    release_by: Literal["version", "milestone", "window"] = "version"
    releases: dict[str, date] = Field(default_factory=dict)
    release_patterns: dict[Pattern, str] = Field(default_factory=dict)
    line_patterns: dict[Pattern, str] = Field(default_factory=dict)
    release_dates: Path | None = None
    supported_until: dict[str, date] = Field(default_factory=dict)
    tag_prefix: str | None = None
    rolling: tuple[Pattern, ...] | None = None
    migration_days: tuple[date, ...] | None = None
    dismissed_warnings: tuple[Dismissible, ...] = ()
    simulated: bool = False
    titles: bool = True
    bug_url: Annotated[str, AfterValidator(_checked_bug_url)] | None = None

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
