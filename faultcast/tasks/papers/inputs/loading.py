"""Reads each release's series out of the warehouse as the arrays that the models take."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from faultcast.config import Config
from faultcast.models.arrays import Floats
from faultcast.models.obstacle import Obstacle
from faultcast.tasks.papers.inputs.release import Components, Predecessor, ReleaseInputs, Severities
from faultcast.warehouse.queries import query
from faultcast.warehouse.views import Connection

NO_RESOLVED_TIMES = Obstacle(
    "no_resolved_times",
    "The source does not say when faults were resolved, so assignee effort is unknown. Set "
    "`use_changed_time = true` in [effort] to take the last change instead.",
)
NO_WHOLE_WEEK = Obstacle("too_little_data", "Its first week is still in progress.")

_COMPONENT_SERIES = ("faults", "severe_faults", "os_faults", "new_reporters", "new_repairers")


def load_releases(con: Connection, config: Config) -> Iterator[ReleaseInputs]:
    """Every release, in the order of its key. Arrays are made one release at a time."""
    con.execute(f"create or replace temp table release_spans as {query('papers/release_spans')}")
    spans = con.sql("from release_spans order by number").to_arrow_table().to_pylist()
    weeks = _ByRelease(con.sql(query("papers/fitted_weeks")).to_arrow_table())
    component_weeks = _ByRelease(
        con.sql(
            query("papers/fitted_component_weeks"), params={"os": config.weights.os}
        ).to_arrow_table()
    )
    severity_weeks = _ByRelease(con.sql(query("papers/fitted_severity_weeks")).to_arrow_table())
    for span in spans:
        number = span["number"]
        yield _inputs(span, weeks.of(number), component_weeks.of(number), severity_weeks.of(number))


class _ByRelease:
    """Cuts one release's rows out of a table that is sorted by `number`."""

    def __init__(self, rows: pa.Table) -> None:
        self._rows = rows
        self._numbers = rows["number"].to_numpy()

    def of(self, number: int) -> pa.Table:
        first, end = np.searchsorted(self._numbers, [number, number + 1])
        return self._rows.slice(first, end - first)


def _inputs(
    span: dict[str, Any], weeks: pa.Table, component_weeks: pa.Table, severity_weeks: pa.Table
) -> ReleaseInputs:
    obstacle = None if span["weeks"] else NO_WHOLE_WEEK
    if span["status"] != "ok":
        obstacle = Obstacle(span["status"], span["reason"])
    predecessor = None
    if span["predecessor"] is not None:
        predecessor = Predecessor(
            span["predecessor"], span["faults_at_handover"], span["weeks_earlier"]
        )
    components, component_grid = _by_rank(component_weeks, _COMPONENT_SERIES, span["weeks"])
    levels, [level_faults] = _by_rank(severity_weeks, ["faults"], span["weeks"])
    is_new = _floats(components, "is_new")
    return ReleaseInputs(
        source=span["source"],
        product=span["product"],
        release=span["release"],
        first_week=span["first_week"],
        is_live=span["is_live"],
        obstacle=obstacle,
        faults=_floats(weeks, "faults"),
        reporter_effort=_floats(weeks, "reporter_effort_days"),
        total_effort=_floats(weeks, "total_effort_days"),
        effort_basis=span["effort_basis"],
        effort_obstacle=None if span["has_resolved_times"] else NO_RESOLVED_TIMES,
        components=Components(tuple(components["component"].to_pylist()), *component_grid),
        severities=Severities(tuple(levels["level"].to_pylist()), level_faults),
        predecessor=predecessor,
        earlier_releases=span["earlier_releases"],
        new_component_share=float(is_new.mean()) if predecessor and len(is_new) else None,
    )


def _by_rank(rows: pa.Table, series: Sequence[str], weeks: int) -> tuple[pa.Table, Floats]:
    """From rows sorted by `rank` and `week`: each rank's first row, and the values as an array of
    series by ranks by weeks. A week without a row is zero."""
    ranks = rows["rank"].to_numpy()
    firsts = rows.take(np.flatnonzero(np.diff(ranks, prepend=-1)))
    grid = np.zeros((len(series), len(firsts), weeks))
    grid[:, ranks, rows["week"].to_numpy() - 1] = [_floats(rows, name) for name in series]
    return firsts, grid


def _floats(rows: pa.Table, name: str) -> Floats:
    return rows[name].to_numpy().astype(np.float64)
