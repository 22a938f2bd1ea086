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

# What a product must have behind it for any forecast. A rate is an average of four weeks.
LEAST_HISTORY = {"least_faults": 5, "least_weeks": 4}


def read_history(
    con: Connection, config: Config, source: str, kind: SubjectKind
) -> tuple[pa.Table, History]:
    """The rows of forecast_units.sql, and the history in their order."""
    is_rolling = "is_rolling" if kind is RELEASE else "false"  # what rolls is in no line
    numbered = kind.query("forecast/forecast_units", is_rolling=is_rolling)
    units = con.sql(numbered, params={"source": source} | LEAST_HISTORY).to_arrow_table()
    con.register("forecast_subjects", units)
    known_until = _weeks(units["known_until"].to_pylist(), 0)
    series, reports, missing, withdrawn = _read_series(con, config, source, kind, len(units))
    starts = np.array([(day.toordinal() - 1) / 7 for day in units["started_on"].to_pylist()])
    history = History(
        names=tuple(units[kind.name].to_pylist()),
        product=units["product_number"].to_numpy(),
        is_rolling=units["is_rolling"].to_numpy(),
        is_window=units["is_window"].to_numpy(),
        given_start=np.where(units["has_given_start"].to_numpy(), starts, NEVER),
        released_in=_weeks(_shipping_days(con, source, kind, units), NEVER),
        known_until=known_until,
        is_product_known=units["is_product_known"].to_numpy(),
        has_effort=units["has_resolved_times"].to_numpy(),
        series={name: weekly.filled(missing, known_until) for name, weekly in series.items()},
        reports=reports.filled(missing, known_until),
        fixes=_read_fixes(con, config, source, kind, units),
        withdrawn=withdrawn,
        is_of_lines=kind is LINE,
        missing=missing if len(missing.week) else None,
    )
    return units.drop_columns("known_at"), history


def _shipping_days(
    con: Connection, source: str, kind: SubjectKind, units: pa.Table
) -> list[date | None]:
    """The day on which each release shipped, or each line's first final release did.

    `lines.released_on` will not do for a replay: it goes by the line's stage, which is today's.
    """
    if kind is RELEASE:
        return units["released_on"].to_pylist()
    dated = "select product, line, release, released_on from releases where source = ?"
    found = con.execute(f"{dated} and released_on is not null order by released_on", [source])
    days: dict[tuple[str, str], date] = {}
    for product, line, release, day in found.fetchall():
        version = parse_version(release)
        if version is None or not version.is_prerelease:
            days.setdefault((product, line), day)
    return [days.get((row["product"], row["line"])) for row in units.to_pylist()]


def _weeks(days: list[date | None], missing: int) -> Ints:
    return np.array([week_of(day) if day else missing for day in days], np.int64)


def _read_series(
    con: Connection, config: Config, source: str, kind: SubjectKind, size: int
) -> tuple[dict[Quantity, Weekly], Weekly, Weekly, dict[Quantity, Withdrawn]]:
    """The series under today's labels, all reports, the missing weeks, and what counted until it
    was withdrawn."""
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
    reports, missing = (
        Weekly.of(size, number, week, found[name].to_numpy()) for name in ("reports", "missing")
    )
    return series, reports, missing, withdrawn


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
