"""Stages the releases, and then the lines, as `units`: the SQL builds both kinds of series alike.

`units` has a row for each, and `unit_releases` says which releases' bugs it holds.
"""

from collections import defaultdict
from datetime import date
from typing import Any

import pyarrow as pa

from faultcast.models.releases.stages import StagedLine
from faultcast.tasks.series.catalog import Catalog, ReleaseEntry
from faultcast.tasks.series.dates import ProductKey
from faultcast.tasks.series.staging import TEXT, stage_dicts
from faultcast.warehouse.bug_lists import with_relations
from faultcast.warehouse.queries import query
from faultcast.warehouse.views import Connection

_DATE = pa.date32()
_KEY = {"source": TEXT, "product": TEXT, "unit": TEXT}
_UNITS = _KEY | {
    "only_release": TEXT,
    "is_rolling": pa.bool_(),
    "is_window": pa.bool_(),
    "given_start": _DATE,
    "given_basis": TEXT,
    "first_seen_on": _DATE,
}
_UNIT_RELEASES = _KEY | {"release": TEXT}
_STAGE = {"released_on": _DATE, "stage": TEXT, "stage_basis": TEXT}
_RELEASE_STAGES = {
    **_KEY,
    **_STAGE,
    "line": TEXT,
    "superseded_by": TEXT,
    "rank_in_line": pa.int32(),
    "newest_rank": pa.int32(),
    "family": TEXT,
    "line_rank": pa.int32(),
    "is_listed": pa.bool_(),
}
_LINE_STAGES = {
    **_KEY,
    **_STAGE,
    "family": TEXT,
    "line_order": pa.int32(),
    "newest_release": TEXT,
    "newest_released_on": _DATE,
    "next_line": TEXT,
}


def stage_releases(con: Connection, catalogs: dict[ProductKey, Catalog]) -> None:
    units, members, stages = [], [], []
    for (source, product), catalog in catalogs.items():
        for entry in catalog.releases:
            key = {"source": source, "product": product, "unit": entry.name}
            stages.append(key | vars(entry))
            if entry.is_listed:
                units.append(key | _unit([entry]))
                members.append(key | {"release": entry.name})
    stage_dicts(con, "units", _UNITS, units)
    stage_dicts(con, "unit_releases", _UNIT_RELEASES, members)
    stage_dicts(con, "release_stages", _RELEASE_STAGES, stages)
    _stage_fixes(con, next((catalog.as_of for catalog in catalogs.values()), None))


def _stage_fixes(con: Connection, as_of: date | None) -> None:
    """Stages which fixes each release and each line lacks, for their counts and their lists."""
    # A view, since a copy of every fault may not fit in memory. A view takes no parameters.
    fixed = with_relations(query("series/fixed_faults"), as_of)
    con.execute(f"create or replace temp view fixed_faults as {fixed}")
    for name in ("compared_fixes", "version_lines", "unported_fixes"):
        con.execute(f"create or replace temp table {name} as {query('series/' + name)}")


def stage_lines(con: Connection, catalogs: dict[ProductKey, Catalog]) -> None:
    units, members, stages = [], [], []
    for (source, product), catalog in catalogs.items():
        entries = defaultdict(list)
        for entry in catalog.releases:
            if entry.is_listed:
                entries[entry.line].append(entry)
        for order, staged in enumerate(catalog.lines, 1):
            its_entries = entries[staged.line.name]
            key = {"source": source, "product": product, "unit": staged.line.name}
            units.append(key | _unit(its_entries))
            members += [key | {"release": entry.name} for entry in its_entries]
            stages.append(key | {"line_order": order} | _line_stage(staged))
    stage_dicts(con, "units", _UNITS, units)
    stage_dicts(con, "unit_releases", _UNIT_RELEASES, members)
    stage_dicts(con, "line_stages", _LINE_STAGES, stages)


def _unit(entries: list[ReleaseEntry]) -> dict[str, Any]:
    """The row of a unit that is made of these releases.

    A unit starts where its first release does. A release's backfill covers no larger unit.
    """
    first = entries[0]
    return {
        "only_release": first.name if len(entries) == 1 else None,
        "is_rolling": first.is_rolling,
        "is_window": first.is_window,
        "given_start": first.start.day if first.start else None,
        "given_basis": first.start.basis if first.start else None,
        "first_seen_on": first.first_seen_on,
    }


def _line_stage(staged: StagedLine) -> dict[str, Any]:
    line = staged.line
    return {
        "family": line.family,
        "released_on": line.released_on if staged.stage != "upcoming" else None,
        "stage": staged.stage,
        "stage_basis": line.basis,
        "newest_release": line.newest.name if line.newest else None,
        "newest_released_on": line.newest.released_on if line.newest else None,
        "next_line": staged.next_line,
    }
