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
        {"source": TEXT, "release_by": TEXT, "simulated": pa.bool_()},
        [(source, rule.release_by, rule.simulated) for source, rule in rules.items()],
    )
    labels = con.execute(query("series/release_labels")).fetchall()
    stage_rows(
        con,
        "label_releases",
        {"source": TEXT, "label": TEXT, "release": TEXT},
        [(source, label, rules[source].release_of(label)) for source, label in labels],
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


def stage_version_releases(con: Connection, config: Config) -> None:
    """Stages the release of each version in `bug_versions`."""
    versions = con.execute("select distinct source, version from bug_versions").fetchall()
    rules = {source: config.release_rules(source) for source, _ in versions}
    stage_rows(
        con,
        "version_releases",
        {"source": TEXT, "version": TEXT, "release": TEXT},
        [(source, version, rules[source].release_of(version)) for source, version in versions],
    )


def stage_rows(con: Connection, name: str, types: dict[str, Any], rows: list[Any]) -> None:
    """Makes a temporary table of tuples, whose values are in the order of `types`."""
    stage_dicts(con, name, types, (dict(zip(types, row, strict=True)) for row in rows))


def stage_dicts(
    con: Connection, name: str, types: dict[str, Any], rows: Iterable[Mapping[str, Any]]
) -> None:
    """Makes a temporary table of the keys that `types` names. A key left out is null."""
    con.register("_staged", pa.Table.from_pylist(list(rows), pa.schema(types)))
    con.execute(f"create or replace temp table {name} as from _staged")
