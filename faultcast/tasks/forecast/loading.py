"""Reads a source's releases, or its lines, out of the warehouse as a `History`."""

from datetime import date
from functools import cache
from typing import get_args

import numpy as np
import pyarrow as pa

from faultcast.config import Config
from faultcast.models.arrays import Ints
from faultcast.models.forecast.history import Fixes, History, Quantity
from faultcast.models.forecast.weekly import NEVER, Weekly, Withdrawn
from faultcast.models.versions import parse_version
from faultcast.models.weeks import week_of
from faultcast.warehouse.queries import query
from faultcast.warehouse.subjects import LINE, RELEASE, SubjectKind
from faultcast.warehouse.views import Connection


def read_history(
    con: Connection, config: Config, source: str, kind: SubjectKind
) -> tuple[pa.Table, History]:
    """The rows of forecast_units.sql, and the history in their order."""
    is_rolling = "is_rolling" if kind is RELEASE else "false"  # what rolls is in no line
    numbered = kind.query("forecast/forecast_units", is_rolling=is_rolling)
    units = con.sql(numbered, params={"source": source}).to_arrow_table()
    con.register("forecast_subjects", units)
    series, reports, withdrawn = _read_series(con, config, source, kind, len(units))
    starts = np.array([(day.toordinal() - 1) / 7 for day in units["started_on"].to_pylist()])
    history = History(
        names=tuple(units[kind.name].to_pylist()),
        product=units["product_number"].to_numpy(),
        is_rolling=units["is_rolling"].to_numpy(),
        is_window=units["is_window"].to_numpy(),
        given_start=np.where(units["has_given_start"].to_numpy(), starts, NEVER),
        released_in=_weeks(units["released_on"].to_pylist(), NEVER),
        known_until=_weeks(units["known_until"].to_pylist(), 0),
        is_product_known=units["is_product_known"].to_numpy(),
        has_effort=units["has_resolved_times"].to_numpy(),
        series=series,
        reports=reports,
        fixes=_read_fixes(con, config, source, kind, units),
        withdrawn=withdrawn,
        is_of_lines=kind is LINE,
    )
    return units.drop_columns("known_at"), history


def _weeks(days: list[date | None], missing: int) -> Ints:
    return np.array([week_of(day) if day else missing for day in days], np.int64)


def _read_series(
    con: Connection, config: Config, source: str, kind: SubjectKind, size: int
) -> tuple[dict[Quantity, Weekly], Weekly, dict[Quantity, Withdrawn]]:
    """The series under today's labels, all reports, and what counted until it was withdrawn."""
    params = {
        "source": source,
        "fixed_only": config.faults.fixed_only,
        "reporter_weight": config.effort.reporter_weight,
    }
    found = con.sql(kind.query("forecast/forecast_series"), params=params).to_arrow_table()
    number, week, last_origin = (
        found[name].to_numpy().astype(np.int64) for name in ("number", "week", "last_origin")
    )
    series, withdrawn = {}, {}
    for name in get_args(Quantity):
        values = found[name].to_numpy()
        series[name] = Weekly.of(size, number, week, np.where(last_origin == 0, values, 0))
        gone = np.flatnonzero((last_origin > 0) & (values > 0))
        if len(gone):
            entries = (number[gone], week[gone], last_origin[gone], values[gone])
            withdrawn[name] = Withdrawn(size, *entries)
    return series, Weekly.of(size, number, week, found["reports"].to_numpy()), withdrawn


def _read_fixes(
    con: Connection, config: Config, source: str, kind: SubjectKind, units: pa.Table
) -> Fixes:
    """The weekly fixes of each fix version, under the name of its release or of its line."""
    products = dict(
        zip(*units.select(["product", "product_number"]).to_pydict().values(), strict=True)
    )
    stored = "select product, release, line from releases where source = ?"
    lines = {
        (product, release): line
        for product, release, line in con.execute(stored, [source]).fetchall()
    }
    rules = config.release_rules(source)

    @cache
    def name_of(product: str, version: str) -> str:
        release = rules.release_of(version)
        if kind is RELEASE:
            return release
        # A version that gets fixes before its first report has no row in `releases` yet.
        parsed = parse_version(release)
        return lines.get((product, release)) or (parsed.line if parsed else "")

    found = con.execute(query("forecast/forecast_fixes"), {"source": source}).fetchall()
    numbers: dict[tuple[int, str], int] = {}
    entries = []
    for product, version, week, fixes in found:
        if product in products:
            key = (products[product], name_of(product, version))
            entries.append((numbers.setdefault(key, len(numbers)), week, fixes))
    number, weeks, counts = np.array(entries, np.int64).reshape(-1, 3).T
    return Fixes(
        names=tuple(name for _, name in numbers),
        product=np.array([product for product, _ in numbers], np.int64),
        weekly=Weekly.of(len(numbers), number, weeks, counts.astype(float)),
    )
