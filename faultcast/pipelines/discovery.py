"""Finds the user's Prefect server without importing Prefect, which takes seconds."""

import contextlib
import os
import re
import tomllib
from pathlib import Path
from typing import Any

SERVE_LOCK = "faultcast-serve.lock"
SERVE_ADDRESS = "faultcast-serve.url"

_DOTENV_ADDRESS = re.compile(r"^\s*(export\s+)?PREFECT_API_URL\s*=\s*[\"']?\w", re.MULTILINE)


def has_server() -> bool:
    """Whether Prefect's settings name a server, or `faultcast serve` is running."""
    return _settings_name_a_server() or served_url() is not None


def served_url() -> str | None:
    """The API's address while a `faultcast serve` holds its lock."""
    address = _home() / SERVE_ADDRESS
    if not os.access(address, os.R_OK):
        return None
    from filelock import FileLock, Timeout

    try:
        with FileLock(_home() / SERVE_LOCK, blocking=False):
            return None
    except Timeout:
        return address.read_text()
    except OSError:
        return None


def _settings_name_a_server() -> bool:
    """Looks where Prefect does: the environment, three files in this folder, and the profile."""
    if "PREFECT_API_URL" in os.environ:
        return bool(os.environ["PREFECT_API_URL"])
    profiles = Path(os.environ.get("PREFECT_PROFILES_PATH") or _home() / "profiles.toml")
    active = os.environ.get("PREFECT_PROFILE") or _setting(profiles, "active")
    return bool(
        _DOTENV_ADDRESS.search(_text(Path(".env")))
        or _setting(Path("prefect.toml"), "api", "url")
        or _setting(Path("pyproject.toml"), "tool", "prefect", "api", "url")
        or _setting(profiles, "profiles", str(active), "PREFECT_API_URL")
    )


def _home() -> Path:
    return Path(os.path.expanduser(os.environ.get("PREFECT_HOME") or "~/.prefect"))  # noqa: PTH111


def _setting(file: Path, *keys: str) -> Any:
    """The value under these keys of a TOML file, or None."""
    with contextlib.suppress(tomllib.TOMLDecodeError, KeyError, TypeError):
        value = tomllib.loads(_text(file))
        for key in keys:
            value = value[key]
        return value
    return None


def _text(file: Path) -> str:
    try:
        return file.read_text(encoding="utf-8", errors="replace")
    except OSError:
        return ""
