"""Digests of everything that an analysis rests on: data, settings, release dates and code.

Every command that shows results takes these, so they are quick and import nothing heavy.
"""

import hashlib
import json
import subprocess
from functools import cache
from pathlib import Path
from typing import Any

from faultcast.config import Config
from faultcast.config.rules import ReleaseRules
from faultcast.warehouse.integrity import content_digest
from faultcast.warehouse.views import Connection

Digests = dict[str, str]

_SETTINGS_WITHOUT_EFFECT = {"warehouse", "report", "compute", "schedule", "sources"}
_FOLDERS_WITH_EFFECT = (
    "config",
    "connectors",
    "models",
    "tasks",
    "warehouse",
    "words",
)


def bug_digests(con: Connection) -> Digests:
    """A digest of each source's bugs.

    `raw_bugs` only grows, so its size and its last addition stand for its rows.
    """
    return _by_source(con, "select source, count(*), max(loaded_at)::varchar from raw_bugs")


def week_digests(con: Connection) -> Digests:
    """By source: which whole weeks are known. A pull within the same week leaves this alone."""
    return _by_source(
        con,
        "select source, product, release, min(coalesce(known_from, '-infinity'))::varchar, "
        "date_trunc('week', max(known_until))::varchar from coverage",
    )


def coverage_digests(con: Connection) -> Digests:
    """A digest of the moment until which each source is known. Every pull moves this on."""
    return _by_source(con, "select source, columns(* exclude source)::varchar from coverage")


def release_date_digests(con: Connection) -> Digests:
    """By source: the dates that its tracker or `--releases` gave."""
    return _by_source(
        con,
        """
        select columns(*) from (
            select source, product, release, released_on::varchar from release_dates
            union all
            select source, product, version, concat(promised_on, ' to ', supported_until)
            from raw_promises
        )
        """,
    )


def change_digests(con: Connection) -> Digests:
    """By source: the changes and states that were loaded, and from when they are whole."""
    return _by_source(
        con,
        """
        select columns(*) from (
            select source, 'changes', count(*)::varchar, max(loaded_at)::varchar
            from raw_changes group by all
            union all
            select source, 'states', count(*)::varchar, max(loaded_at)::varchar
            from imported_states group by all
            union all
            select source, product, whole_from::varchar, reason from change_spans
        )
        """,
    )


def due_date_digests(con: Connection) -> Digests:
    """By source: the days that its tracker or `--releases` gave as plans."""
    return _by_source(con, "select source, product, target, due_on::varchar from raw_due_dates")


def series_digest(con: Connection) -> str:
    """The rules and bugs that the series were last built from, by whichever command."""
    rows = con.execute(
        "select fingerprint from fingerprints where step = 'series' and unit = '[\"bugs\"]'"
    ).fetchall()
    return _digest(rows)


def setting_digests(config: Config) -> Digests:
    """By the table of the configuration file, such as `faults` or `sources.apache`."""
    tables = config.model_dump(mode="json", exclude=_SETTINGS_WITHOUT_EFFECT)
    with_effect = {*ReleaseRules.model_fields, "products"} - {"release_dates"}
    for name, source in config.sources.items():
        tables[f"sources.{name}"] = source.model_dump(mode="json", include=with_effect)
    return {name: _digest(values) for name, values in tables.items()}


def release_file_digests(config: Config) -> Digests:
    """By source: what its `release_dates` holds, wherever that lies."""
    paths = {name: source.release_dates for name, source in config.sources.items()}
    return {name: file_or_tags_digest(path) for name, path in paths.items() if path}


@cache
def code_digest() -> str:
    """A hash of the code that results depend on.

    It changes with an upgrade, so that a corrected model reaches results whose bugs stand still.
    """
    package = Path(__file__).parents[1]
    digest = hashlib.blake2b(digest_size=16)
    for folder in _FOLDERS_WITH_EFFECT:
        for path in sorted((package / folder).rglob("*")):
            if path.suffix in (".py", ".sql", ".toml"):
                digest.update(path.read_bytes())
    return digest.hexdigest()


def file_or_tags_digest(path: Path) -> str:
    """A hash of a file, or of the tags of the git clone that `path` is the folder of."""
    try:
        if not path.is_dir():
            return content_digest(path) if path.is_file() else "unreadable"
        tags = subprocess.run(
            ["git", "for-each-ref", "refs/tags"], cwd=path, capture_output=True, check=False
        )
    except OSError:
        return "unreadable"
    return hashlib.blake2b(tags.stdout, digest_size=16).hexdigest()


def _by_source(con: Connection, select: str) -> Digests:
    rows: dict[str, list[Any]] = {}
    for source, *values in con.execute(f"{select} group by all order by all").fetchall():
        rows.setdefault(source, []).append(values)
    return {source: _digest(values) for source, values in rows.items()}


def _digest(values: Any) -> str:
    return hashlib.blake2b(json.dumps(values).encode(), digest_size=16).hexdigest()
