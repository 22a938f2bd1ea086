"""Reads the dates of the tags of a local git clone. Nothing is fetched."""

import os
import subprocess
from datetime import UTC, date, datetime
from pathlib import Path

from faultcast.errors import FaultcastError

_TIMEOUT_SECONDS = 60
# An annotated tag has a date of its own. A lightweight one takes its commit's.
_FORMAT = "%(refname:strip=2) %(creatordate:unix)"


def tag_dates(clone: Path) -> dict[str, date]:
    """The day, in UTC, on which each tag was made."""
    dates = {}
    for row in _list_tags(clone).splitlines():
        tag, _, seconds = row.partition(" ")
        if seconds.isdecimal():
            dates[tag] = datetime.fromtimestamp(int(seconds), UTC).date()
    if not dates:
        raise FaultcastError(f"The clone at {clone} has no tags. Run `git fetch --tags` in it.")
    return dates


def _list_tags(clone: Path) -> str:
    # Left to itself, git would answer for a repository above the folder, or named in GIT_DIR.
    environment = {name: value for name, value in os.environ.items() if name != "GIT_DIR"}
    environment["GIT_CEILING_DIRECTORIES"] = str(clone.resolve().parent)
    try:
        answer = subprocess.run(
            ["git", "for-each-ref", f"--format={_FORMAT}", "refs/tags"],
            cwd=clone,
            env=environment,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=_TIMEOUT_SECONDS,
            check=False,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise FaultcastError(
            f"Cannot run git to read the tags of {clone} ({error}). "
            "Install git, or give the release dates in a file."
        ) from None
    if answer.returncode != 0:
        cause = answer.stderr.strip().partition("\n")[0]
        raise FaultcastError(
            f"Cannot read the tags of {clone} ({cause}). "
            "Name the top folder of a git clone, or a file of release dates."
        )
    return answer.stdout
