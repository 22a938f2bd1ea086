"""Reads the work that went into backports to each line."""

import numpy as np
import pyarrow as pa

from faultcast.config import Config
from faultcast.config.rules import ReleaseRules
from faultcast.models.forecast.weekly import Weekly
from faultcast.models.planning.work import Work
from faultcast.models.versions import parse_version
from faultcast.models.weeks import monday_of, week_of
from faultcast.tasks.forecast.inputs import SourceInputs
from faultcast.warehouse.fetching import Row, fetch_rows
from faultcast.warehouse.queries import query
from faultcast.warehouse.views import Connection

_FIX_LINES = pa.schema(
    {
        "product": pa.string(),
        "version": pa.string(),
        "number": pa.int64(),
        "first_week": pa.date32(),
    }
)
_FIX_VERSIONS = (
    "select distinct product, version from bug_versions where source = ? and relation = 'fixed_in'"
)


class VersionLines:
    """Finds the line of a version of a source, also of one that has no row in `releases`."""

    def __init__(self, con: Connection, source: str, rules: ReleaseRules) -> None:
        stored = con.execute(
            "select product, release, line from releases where source = ?", [source]
        )
        self._lines = {(product, release): line for product, release, line in stored.fetchall()}
        self._rules = rules

    def line_of(self, product: str, version: str) -> str | None:
        release = self._rules.release_of(version)
        if (product, release) in self._lines:
            line: str | None = self._lines[product, release]
            return line
        if (configured := self._rules.configured_line(release)) is not None:
            return configured or None
        parsed = parse_version(release)
        return parsed.line if parsed else None


def read_backports(con: Connection, config: Config, source: str, lines: SourceInputs) -> list[Row]:
    """The rows of backports.sql: one for each line and week with a backport."""
    reports = lines.history.reports
    reported, firsts = np.unique(reports.release, return_index=True)
    known = {
        (row["product"], row["line"]): {"number": row["number"], "first_week": monday_of(week)}
        for row, week in zip(lines.rows(reported), reports.week[firsts].tolist(), strict=True)
        if not row["is_window"]
    }
    versions = VersionLines(con, source, config.release_rules(source))
    fix_lines = [
        {"product": product, "version": version} | line
        for product, version in con.execute(_FIX_VERSIONS, [source]).fetchall()
        if (line := known.get((product, versions.line_of(product, version))))
    ]
    if not fix_lines:
        return []
    con.register("fix_lines", pa.Table.from_pylist(fix_lines, _FIX_LINES))
    con.register("forecast_subjects", lines.subjects)
    rates = config.effort.model_dump(include={"assignee_weight", "hours_per_day"})
    return fetch_rows(con, query("advice/backports"), {"source": source} | rates)


def work_of(lines: SourceInputs, backports: list[Row]) -> Work:
    """The lines' own effort, with the rows of `read_backports`."""
    weekly = Weekly.of(
        len(lines.subjects),
        np.array([row["number"] for row in backports], np.int64),
        np.array([week_of(row["week_start"]) for row in backports], np.int64),
        np.array([row["effort_days"] for row in backports], float),
    )
    return Work(lines.history, weekly)
