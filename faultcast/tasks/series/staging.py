"""Puts the configured rules where the SQL of the series can join them, as temporary tables."""

import logging
from collections import defaultdict
from datetime import date
from typing import Any

import pyarrow as pa

from faultcast.config import Config
from faultcast.warehouse.views import Connection

log = logging.getLogger(__name__)

Product = tuple[str, str]
Starts = dict[Product, dict[str, tuple[date, str]]]

_TEXT = pa.string()
_WINDOWS = pa.list_(pa.struct({"started_on": pa.date32(), "release": _TEXT}))


def given_starts(con: Connection, config: Config) -> Starts:
    """For each product, the start and its basis of the releases that someone has dated."""
    products = con.execute("select distinct source, product from raw_bugs order by all").fetchall()
    from_tracker: Starts = defaultdict(dict)
    dates = con.execute("from release_dates order by released_on, release").fetchall()
    for source, product, name, day in dates:
        release = config.release_rules(source).release_of(name)
        from_tracker[source, product].setdefault(release, (day, "tracker"))
    starts: Starts = {}
    for source, product in products:
        rules = config.release_rules(source)
        configured = {name: (day, "configured") for name, day in rules.releases.items()}
        # The tracker's dates would cut configured windows into pieces, so the two do not mix.
        is_whole = rules.release_by == "window" and configured
        starts[source, product] = ({} if is_whole else from_tracker[source, product]) | configured
        if rules.release_by == "window" and not starts[source, product]:
            log.warning(
                "%s has no release dates to cut windows by: set `releases` in [sources.%s].",
                *(product, source),
            )
    return starts


def stage_bug_rules(con: Connection, config: Config, starts: Starts) -> None:
    rules = {source: config.release_rules(source) for source, _ in starts}
    _stage(
        con,
        "source_rules",
        {"source": _TEXT, "release_by": _TEXT, "simulated": pa.bool_()},
        [(source, rule.release_by, rule.simulated) for source, rule in rules.items()],
    )
    labels = con.execute(
        "select distinct source, if(release_by = 'version', version, milestone) "
        "from raw_bugs join source_rules using (source) where release_by <> 'window'"
    ).fetchall()
    _stage(
        con,
        "label_releases",
        {"source": _TEXT, "label": _TEXT, "release": _TEXT},
        [(source, label, rules[source].release_of(label)) for source, label in labels],
    )
    _stage(
        con,
        "release_windows",
        {"source": _TEXT, "product": _TEXT, "windows": _WINDOWS},
        [
            (source, product, sorted((day, name) for name, (day, _) in dated.items()))
            for (source, product), dated in starts.items()
            if rules[source].release_by == "window"
        ],
    )
    assignees = con.execute("select distinct assignee from raw_bugs").fetchall()
    _stage(
        con,
        "placeholder_assignees",
        {"assignee": _TEXT},
        [(name,) for (name,) in assignees if name and config.effort.is_placeholder(name)],
    )


def stage_release_names(con: Connection, config: Config, starts: Starts) -> None:
    """Every release with a bug in `opened_by_week`."""
    names = con.execute("select distinct source, product, release from opened_by_week").fetchall()
    _stage(
        con,
        "release_names",
        dict.fromkeys(("source", "product", "release"), _TEXT)
        | {"is_rolling": pa.bool_(), "given_start": pa.date32(), "given_basis": _TEXT},
        [
            (
                *(source, product, release),
                config.release_rules(source).is_rolling(release),
                *starts[source, product].get(release, (None, None)),
            )
            for source, product, release in names
        ],
    )


def _stage(con: Connection, name: str, types: dict[str, Any], rows: list[Any]) -> None:
    columns = [pa.array([row[at] for row in rows], kind) for at, kind in enumerate(types.values())]
    con.register("_staged", pa.table(columns, names=list(types)))
    con.execute(f"create or replace temp table {name} as from _staged")
