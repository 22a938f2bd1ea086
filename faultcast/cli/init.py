"""`faultcast init`."""

import json
import re
import shlex
import tomllib
from pathlib import Path
from typing import Annotated
from urllib.parse import urlsplit

from cyclopts import Parameter

from faultcast.cli.options import DEFAULTS, Common
from faultcast.cli.output import printable
from faultcast.config.load import DEFAULT_FILE, load_config
from faultcast.config.sources import GITHUB_API, GitHubSource, TrackerSource
from faultcast.connectors.detection import KINDS, Found, detect_source
from faultcast.errors import FaultcastError

NOT_A_NAME = ("www", "bugzilla", "bugs", "bz", "jira", "tracker", "issues", "api", "localhost")
HINTS = """\
# since = 2020-01-01                  # leave out bugs opened before this day
# release_by = "window"               # version, milestone or window
# releases = { "2.4" = 2024-05-01 }   # start dates, where you know better than the tracker
"""


def command(
    url: str,
    /,
    *,
    product: Annotated[list[str] | None, Parameter(negative=())] = None,
    source: str | None = None,
    api_key_env: str | None = None,
    basic_auth_env: str | None = None,
    common: Common = DEFAULTS,
) -> None:
    """Find the tracker and the product at an address, and write the configuration.

    A configuration that exists already keeps its text and gains a source.

    Parameters
    ----------
    url
        The address in your browser: a bug, a list of bugs or a project, on GitHub, Jira, Bugzilla
        or Launchpad.
    product
        The product, project key or OWNER/REPO, if the address does not name it. May be repeated.
    source
        A name for the source; by default one is taken from the address.
    api_key_env
        The environment variable that holds the API key or token, if you have one.
    basic_auth_env
        The environment variable that holds USER:PASSWORD, for a login in front of the tracker.
    """
    file = (common.config or DEFAULT_FILE).expanduser()
    taken = load_config(file).sources if file.exists() else {}
    found = detect_source(url, product or (), api_key_env, basic_auth_env)
    name = source or _name_for(found.source)
    if name in taken:
        raise FaultcastError(
            f"{file} already has a source {name!r}. Add to its products there, or give this one "
            "another name with --source."
        )
    _add_table(file, _table(name, found.source), common.warehouse)
    option = f" --config {shlex.quote(str(file))}" if common.config else ""
    for line in (
        _what_was_found(found),
        f"Wrote source {name!r} to {file}.",
        _token_advice(found),
        f"Next: faultcast run{option}",
    ):
        print(printable(line))


def _what_was_found(found: Found) -> str:
    source = found.source
    tracker, products = f"{KINDS[source.kind].title} at {source.url}", ", ".join(source.products)
    if found.awaits_token:
        return (
            f"Found {tracker}. It does not show {products} without a login, if that name is right."
        )
    return f"Found {tracker} with {products}."


def _token_advice(found: Found) -> str:
    source, kind = found.source, KINDS[found.source.kind]
    if found.awaits_token:
        return f"A token is needed: set the environment variable {kind.variable} to {kind.token}."
    if source.api_key_env:
        return f"The token in {source.api_key_env} works."
    if source.url == GITHUB_API:
        return (
            "No token is needed, but without one GitHub allows 60 requests an hour, enough for "
            f"about 5,000 issues and pull requests. For more, set {kind.variable} to {kind.token}, "
            "and uncomment api_key_env in the file."
        )
    return "No token is needed for its public bugs."


def _name_for(source: TrackerSource) -> str:
    """A repository's name, or else the telling part of the host's."""
    if isinstance(source, GitHubSource):
        return source.products[0].partition("/")[2]
    labels = (urlsplit(source.url).hostname or "").split(".")[:-1]
    return next((word for word in labels if word.isalpha() and word not in NOT_A_NAME), source.kind)


def _table(name: str, source: TrackerSource) -> str:
    settings = source.model_dump(
        include={"kind", "url", "products", "api_key_env", "basic_auth_env"}
    )
    lines = [f"{key} = {_toml(value)}\n" for key, value in settings.items() if value]
    if not source.api_key_env:
        kind = KINDS[source.kind]
        lines.append(f'# api_key_env = "{kind.variable}"'.ljust(38) + "# to log in with a token\n")
    key = name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _toml(name)
    return f"[sources.{key}]\n{''.join(lines)}{HINTS}"


def _toml(value: object) -> str:
    """The value as TOML.

    JSON's strings and arrays are TOML's, but for one character that TOML wants escaped.
    """
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")


def _add_table(file: Path, table: str, warehouse: Path | None) -> None:
    try:
        if file.exists():
            before = file.read_text(encoding="utf-8-sig")
        else:
            folder = str(warehouse.expanduser().resolve()) if warehouse else "warehouse"
            before, table = "", f"warehouse = {_toml(folder)}\n\n{table}"
        addition = f"\n{table}" if before else table
        tomllib.loads(before + addition)
        file.parent.mkdir(parents=True, exist_ok=True)
        with file.open("a", encoding="utf-8") as out:
            out.write(addition)
    except OSError as error:
        raise FaultcastError(f"Cannot write {file}: {error.strerror}.") from None
    except tomllib.TOMLDecodeError:
        raise FaultcastError(
            f"{file} lists its sources in one inline table. Add this one by hand:\n{table}"
        ) from None
