"""Reads an address as a person has it in their browser. Makes no request."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from urllib.parse import SplitResult, parse_qs, unquote, urlsplit

from faultcast.config.sources import GITHUB_API, LAUNCHPAD_API
from faultcast.errors import FaultcastError

_JIRA_PAGE = re.compile(
    r"/(browse|projects|issues|secure|plugins|rest|servicedesk|login\.jsp|jira/(software|core))(/|$)"
)
_JIRA_KEY = r"[A-Za-z][A-Za-z0-9_]*"
_REPOSITORY = re.compile(r"/([\w-]+/[\w.-]+?)(?:\.git)?(?:/|$)")
_NOT_OWNERS = ("orgs", "users", "settings", "topics", "marketplace", "enterprises", "api")
_LAUNCHPAD_NAME = r"[a-z0-9][a-z0-9.+-]*"
_LAUNCHPAD_TARGET = re.compile(
    rf"/({_LAUNCHPAD_NAME}(?:/{_LAUNCHPAD_NAME})?(?:/\+source/{_LAUNCHPAD_NAME})?)"
)


@dataclass(frozen=True)
class Guess:
    """A tracker that an address may belong to, and the products or the bug that it names."""

    kind: str
    url: str
    products: tuple[str, ...] = ()
    bug_id: str | None = None


def guesses(address: str) -> list[Guess]:
    """The trackers that the address may belong to, likeliest first. Just one if it is plain."""
    parts = _split(address)
    site, path = f"{parts.scheme}://{parts.netloc}", parts.path.rstrip("/")
    if known := _by_host(parts) or _by_api_path(site, path, parts):
        return [known]
    if ".cgi" in path:
        return [_bugzilla(site, parts)]
    jira = list(_jira(site, parts))
    github = [Guess("github", url, _repositories(path)) for url in (f"{site}/api/v3", site)]
    launchpad = _launchpad(f"{site}/devel", path)
    if jira[0].products:
        return [*jira, *github]
    if re.match(r"/[^/]+/[^/]+/(issues|pulls?|releases|tree|blob|milestones?|labels)\b", path):
        return [*github, *jira]
    return [_bugzilla(site, parts), *jira, *github, launchpad]


def _split(address: str) -> SplitResult:
    text = re.sub(r"^(?:ssh://)?git@([^:/]+)[:/]", r"https://\1/", address.strip())  # a clone's
    try:
        parts = urlsplit(text if "://" in text else f"https://{text}")
    except ValueError:
        raise FaultcastError("Give an address such as https://github.com/OWNER/REPO.") from None
    if "@" in parts.netloc:
        raise FaultcastError(
            "Give the address without a login. Put USER:PASSWORD in an environment variable, and "
            "name that with --basic-auth-env."
        )
    return parts


def _by_host(parts: SplitResult) -> Guess | None:
    """The tracker of a service that its host's name gives away, such as github.com."""
    host, path = parts.hostname or "", parts.path
    if host in ("github.com", "www.github.com", "api.github.com"):
        return Guess("github", GITHUB_API, _repositories(path))
    if host.endswith(".ghe.com"):
        return Guess("github", f"https://api.{host.removeprefix('api.')}", _repositories(path))
    if re.fullmatch(r"((www|bugs|code|answers|blueprints|git)\.)?launchpad\.net", host):
        return _launchpad(LAUNCHPAD_API, path)
    if host.endswith((".atlassian.net", ".jira.com")):
        return Guess("jira", f"https://{host}", _jira_projects(parts))
    return None


def _by_api_path(site: str, path: str, parts: SplitResult) -> Guess | None:
    """The tracker whose API the address lies within; None for the address of a page."""
    if api := re.match(r"/(devel|1\.0)(?=/|$)", path):
        return _launchpad(site + api[0], path[api.end() :])
    if api := re.match(r"/api/v3(?=/|$)|(?=/repos/[^/]+/[^/]+)", path):
        return Guess("github", site + api[0], _repositories(path[api.end() :]))
    if api := re.match(r"/ex/jira/[^/]+|.*?(?=/rest/api/)", path):
        return Guess("jira", site + api[0], _jira_projects(parts))
    return None


def _bugzilla(site: str, parts: SplitResult) -> Guess:
    base = re.sub(r"/(rest|[^/]+\.cgi)(/.*)?$", "", parts.path.rstrip("/"))
    query = parse_qs(parts.query.replace(";", "&"))
    products = tuple(dict.fromkeys(query.get("product", ())))
    bug = re.search(r"(?:show_bug\.cgi\?(?:.*&)?id=|/bug/)(\d+)", f"{parts.path}?{parts.query}")
    return Guess("bugzilla", site + base, products, bug[1] if bug else None)


def _jira(site: str, parts: SplitResult) -> Iterator[Guess]:
    """The places at which the address may have a Jira.

    Data Center may lie below a path. Cloud never does, although its pages begin with /jira.
    """
    page = _JIRA_PAGE.search(parts.path)
    base = parts.path[: page.start()] if page else parts.path.rstrip("/")
    projects = _jira_projects(parts)
    yield Guess("jira", site + base, projects)
    if base.startswith("/jira"):
        yield Guess("jira", site if base == "/jira" else f"{site}/jira", projects)


def _jira_projects(parts: SplitResult) -> tuple[str, ...]:
    """The projects of an issue's page, a project's, a board's or a search's."""
    if page := re.search(rf"/(?:browse|projects?|issue)/({_JIRA_KEY})", parts.path):
        return (page[1],)
    query = parse_qs(parts.query)
    for parameter in ("projectKey", "selectedIssue", "pid"):
        if parameter in query:
            return (query[parameter][0].partition("-")[0],)
    jql = query.get("jql", [""])[0]
    if listed := re.search(r"(?i)\bproject\s*(?:=\s*(\"[^\"]+\"|\w+)|in\s*\(([^()]+)\))", jql):
        return tuple(name.strip(" \"'") for name in (listed[1] or listed[2]).split(","))
    return ()


def _repositories(path: str) -> tuple[str, ...]:
    match = _REPOSITORY.match(re.sub(r"^/repos(?=/[^/]+/[^/]+)", "", path))
    if match is None or match[1].partition("/")[0] in _NOT_OWNERS:
        return ()
    return (match[1],)


def _launchpad(url: str, path: str) -> Guess:
    path = unquote(path)
    if bug := re.match(r"/bugs/(?:\+bug/)?(\d+)", path):
        return Guess("launchpad", url, bug_id=bug[1])
    target = _LAUNCHPAD_TARGET.match(path)
    return Guess("launchpad", url, (target[1],) if target else ())
