"""Puts the configured rules where the SQL of the series can join them, as temporary tables."""

from collections.abc import Iterable, Mapping
from typing import Any

import pyarrow as pa

from faultcast.config import Config
from faultcast.tasks.series.dates import Dates, ProductKey
from faultcast.warehouse.queries import query
from faultcast.warehouse.views import Connection

TEXT = pa.string()
_WINDOWS = pa.list_(pa.struct({"started_on": pa.date32(), "release": TEXT}))


def stage_bug_rules(con: Connection, config: Config, dates: dict[ProductKey, Dates]) -> None:
    """Stages the rules that give a bug its release, and that tell a person from a placeholder."""
    rules = {source: config.release_rules(source) for source, _ in dates}
    stage_rows(
        con,
        "source_rules",
        {"source": TEXT, "release_by": TEXT, "simulated": pa.bool_(), "bug_url": TEXT},
        [(source, rule.release_by, rule.simulated, rule.bug_url) for source, rule in rules.items()],
    )
    labels = con.execute(query("series/release_labels")).fetchall()
    stage_rows(
        con,
        "label_releases",
        {"source": TEXT, "product": TEXT, "label": TEXT, "release": TEXT},
        _with_releases(labels, config, dates),
    )
    stage_rows(
        con,
        "release_windows",
        {"source": TEXT, "product": TEXT, "windows": _WINDOWS},
        [
            (source, product, sorted((start.day, name) for name, start in its.starts.items()))
            for (source, product), its in dates.items()
            if its.has_windows
        ],
    )
    assignees = con.execute("select distinct assignee from raw_bugs").fetchall()
    stage_rows(
        con,
        "placeholder_assignees",
        {"assignee": TEXT},
        [(name,) for (name,) in assignees if name and config.effort.is_placeholder(name)],
    )


def stage_version_releases(con: Connection, config: Config, dates: dict[ProductKey, Dates]) -> None:
    """Stages the release of each version in `bug_versions`."""
    versions = con.execute("select distinct source, product, version from bug_versions").fetchall()
    stage_rows(
        con,
        "version_releases",
        {"source": TEXT, "product": TEXT, "version": TEXT, "release": TEXT},
        _with_releases(versions, config, dates),
    )


def _with_releases(labels: list[Any], config: Config, dates: dict[ProductKey, Dates]) -> list[Any]:
    """Adds its release to each (source, product, version or milestone)."""
    rules = {source: config.release_rules(source) for source, _ in dates}
    return [
        (source, product, label, dates[source, product].release_of(label, rules[source]))
        for source, product, label in labels
    ]


def stage_rows(con: Connection, name: str, types: dict[str, Any], rows: list[Any]) -> None:
    """Makes a temporary table of tuples, whose values are in the order of `types`."""
    stage_dicts(con, name, types, (dict(zip(types, row, strict=True)) for row in rows))


def stage_dicts(
    con: Connection, name: str, types: dict[str, Any], rows: Iterable[Mapping[str, Any]]
) -> None:
    """Makes a temporary table of the keys that `types` names. A key left out is null."""
    con.register("_staged", pa.Table.from_pylist(list(rows), pa.schema(types)))
    con.execute(f"create or replace temp table {name} as from _staged")
