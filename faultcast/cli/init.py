"""`faultcast init`."""

import json
import re
import tomllib
from pathlib import Path
from typing import Annotated
from urllib.parse import urlsplit

from cyclopts import Parameter

from faultcast.cli.options import DEFAULTS, Common
from faultcast.cli.output import printable
from faultcast.config.load import DEFAULT_FILE, load_config
from faultcast.config.sources import TrackerSource
from faultcast.connectors.detection import detect_source
from faultcast.errors import FaultcastError

NOT_A_NAME = ("www", "bugzilla", "bugs", "bz", "issues", "api", "localhost")
HINTS = """\
# since = 2020-01-01                  # leave out bugs opened before this day
# release_by = "window"               # version, milestone or window
# releases = { "2.4" = 2024-05-01 }   # start dates, where you know better than the tracker
"""


def command(
    url: str,
    /,
    *,
    product: Annotated[list[str], Parameter(negative=())],
    source: str | None = None,
    api_key_env: str | None = None,
    common: Common = DEFAULTS,
) -> None:
    """Detect a tracker, check the product and write the configuration.

    A configuration that exists already keeps its text and gains a source.

    Parameters
    ----------
    url
        The address of any page of a Bugzilla, or of Launchpad.
    product
        A Bugzilla product, or a Launchpad project, group, package or series. May be repeated.
    source
        A name for the source; by default one is taken from the address.
    api_key_env
        The environment variable that holds the API key, if you have one.
    """
    file = (common.config or DEFAULT_FILE).expanduser()
    taken = load_config(file).sources if file.exists() else {}
    found = detect_source(url, product, api_key_env)
    name = source or _name_for(found)
    if name in taken:
        raise FaultcastError(
            f"{file} already has a source {name!r}. Add to its products there, or give this one "
            "another name with --source."
        )
    _add_table(file, _table(name, found), common.warehouse)
    print(printable(f"Found {found.kind.title()} at {found.url} with {', '.join(found.products)}."))
    option = f" --config {file}" if common.config else ""
    print(printable(f"Wrote source {name!r} to {file}. Next: faultcast run{option}"))


def _name_for(source: TrackerSource) -> str:
    labels = (urlsplit(source.url).hostname or "").split(".")[:-1]
    return next((word for word in labels if word.isalpha() and word not in NOT_A_NAME), source.kind)


def _table(name: str, source: TrackerSource) -> str:
    settings = source.model_dump(include={"kind", "url", "products", "api_key_env"})
    lines = [f"{key} = {_toml(value)}\n" for key, value in settings.items() if value]
    key = name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _toml(name)
    return f"[sources.{key}]\n{''.join(lines)}{HINTS}"


def _toml(value: object) -> str:
    """JSON's strings and arrays are TOML's, but for one character that TOML wants escaped."""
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
