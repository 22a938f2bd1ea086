"""`[sources.NAME]`: where bugs come from."""

import re
from datetime import date
from typing import Annotated, Any, ClassVar, Literal
from urllib.parse import urlsplit

from pydantic import AfterValidator, Discriminator, Field, Tag

from faultcast.config.rules import Pattern, ReleaseRules

GITHUB_API = "https://api.github.com"
LAUNCHPAD_API = "https://api.launchpad.net/devel"


def _checked_url(url: str) -> str:
    parts = urlsplit(url)
    if "@" in parts.netloc or parts.query or parts.fragment:
        raise ValueError("give the site's address alone, without a login, a key or a query")
    try:
        has_host = re.fullmatch(r"[\w:-]+(\.[\w-]+)*\.?", parts.hostname or "")
        is_valid = parts.scheme in ("http", "https") and has_host and parts.port != 0
    except ValueError:
        is_valid = False
    if not is_valid:
        raise ValueError("give an address such as https://bugzilla.example.org")
    return url.rstrip("/")


def _checked_variable(name: str) -> str:
    # Capitals only, so that a key pasted here by mistake is refused and never quoted in an error.
    if not re.fullmatch(r"[A-Z_][A-Z0-9_]*", name):
        raise ValueError("give the NAME of an environment variable, in capitals, not the secret")
    return name


def _checked_repository(name: str) -> str:
    if not re.fullmatch(r"[\w-]+/(?!\.+$)[\w.-]+", name):
        raise ValueError("give a repository as OWNER/REPO")
    return name


def _checked_github_api(url: str) -> str:
    if urlsplit(url).hostname in ("github.com", "www.github.com"):
        raise ValueError('leave the url out for github.com, and set products = ["OWNER/REPO"]')
    return url


Url = Annotated[str, AfterValidator(_checked_url)]
Variable = Annotated[str, AfterValidator(_checked_variable)]
Name = Annotated[str, Field(min_length=1)]


class ExportSource(ReleaseRules):
    """Release rules for bugs that arrive by `faultcast import`."""

    kind: Literal["export"] = "export"


class TrackerSource(ReleaseRules):
    """What every tracker that is pulled over HTTP has in common."""

    # When one of these changes, bugs that nobody edited must be read again.
    SHAPING_SETTINGS: ClassVar[set[str]] = {"kind", "url", "since", "api_key_env", "titles"}

    kind: str
    """`github`, `jira`, `bugzilla` or `launchpad`."""

    url: Url
    """The site, with its path if it has one."""

    products: tuple[Name, ...] = Field(min_length=1)
    """Repositories, project keys, products or Launchpad targets."""

    since: date | None = None
    """A pull leaves out bugs opened before this day; `backfill` can add them."""

    api_key_env: Variable | None = None
    """The name, in capitals, of the environment variable that holds the key or token."""

    basic_auth_env: Variable | None = None
    """The same for `USER:PASSWORD`, where a login stands in front of the tracker."""

    page_size: int = Field(default=1000, ge=1)
    """Bugs asked for at once. It is halved while the server times out."""

    parallel_requests: int = Field(default=4, ge=1, le=32)
    """The most requests under way at once."""

    requests_per_second: float = Field(default=10.0, gt=0)
    """The rate limit, with a burst of one second's worth."""

    timeout_seconds: float = Field(default=150.0, gt=0)
    """How long one answer may take."""

    retries: int = Field(default=7, ge=0, le=20)
    """How often one request is tried again; twice at most if the site has not answered yet."""

    retry_wait_seconds: float = Field(default=1.0, ge=0)
    """The first wait before that. It doubles, up to a minute."""

    max_wait_seconds: float = Field(default=300.0, ge=0)
    """The longest that a server may keep one request waiting, in all."""

    max_response_mb: float = Field(default=64.0, gt=0)
    """A larger answer, once unpacked, is refused."""


class BugzillaSource(TrackerSource):
    """Bugzilla 5 or later."""

    kind: Literal["bugzilla"] = "bugzilla"
    api_key_style: Literal["auto", "query", "header", "bearer"] = "auto"
    """How the key is sent, if the site ignores the way that its version should take."""


class LaunchpadSource(TrackerSource):
    """Launchpad. `products` are projects, groups, distributions, series or packages."""

    SHAPING_SETTINGS = TrackerSource.SHAPING_SETTINGS | {"tags", "bug_details"}

    kind: Literal["launchpad"] = "launchpad"
    url: Url = LAUNCHPAD_API
    """The address of the API."""

    release_by: Literal["version", "milestone", "window"] = "window"
    """Launchpad has no affected version, so bugs go by date windows."""

    page_size: int = Field(default=300, ge=1, le=300)
    """As above, and 300 at most."""

    tags: tuple[Name, ...] = ()
    """Tags that become labels and components, at one more search each."""

    bug_details: bool = False
    """Ask for each bug's own reporter, times, duplicate and tags, at a request a bug."""


class JiraSource(TrackerSource):
    """Jira Cloud or Data Center. `products` are the keys of projects."""

    kind: Literal["jira"] = "jira"
    page_size: int = Field(default=1000, ge=1, le=5000)
    """As above, and 5,000 at most."""


class GitHubSource(TrackerSource):
    """github.com or an Enterprise Server."""

    SHAPING_SETTINGS = TrackerSource.SHAPING_SETTINGS | {
        "version_headings",
        "version_labels",
        "version_names",
    }

    kind: Literal["github"] = "github"
    url: Annotated[Url, AfterValidator(_checked_github_api)] = GITHUB_API
    """For an Enterprise Server, its API: `https://github.example.org/api/v3`."""

    products: tuple[Annotated[str, AfterValidator(_checked_repository)], ...] = Field(min_length=1)
    """Each as `OWNER/REPO`."""

    page_size: int = Field(default=100, ge=1, le=100)
    """100 at most, and never halved. Lower it after a 502, and the pull resumes with the new
    size."""

    version_headings: tuple[Name, ...] = ()
    """Read an issue's version under these headings of its body alone."""

    version_names: tuple[Name, ...] = ()
    """What else the product is called in issues."""

    version_labels: tuple[Pattern, ...] = (
        r"(?:affects|affected|found[ -]in|version)(?:[ _-]versions?)?[ :/_-]+"
        r"(v?\d\S*|[a-z]+\d+\.\d\S*)",
        r"(v?\d+(?:\.(?:\d+|x))+)",
    )
    """Regular expressions for labels that name an affected version, which is their group."""


def _kind(table: Any) -> str | None:
    if isinstance(table, dict):
        kind = table.get("kind", None if "url" in table or "products" in table else "export")
        return kind if isinstance(kind, str) else None
    return getattr(table, "kind", None)


Source = Annotated[
    Annotated[BugzillaSource, Tag("bugzilla")]
    | Annotated[LaunchpadSource, Tag("launchpad")]
    | Annotated[JiraSource, Tag("jira")]
    | Annotated[GitHubSource, Tag("github")]
    | Annotated[ExportSource, Tag("export")],
    Discriminator(
        _kind,
        custom_error_type="unknown_kind",
        custom_error_message='set kind = "bugzilla", "github", "jira" or "launchpad"',
    ),
]
