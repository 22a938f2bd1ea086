"""Applies the rules to the raw bugs: `bugs`, `releases`, `lines` and the weekly series."""

from datetime import date
from typing import Any

from faultcast.config import Config
from faultcast.config.rules import ReleaseRules
from faultcast.tasks.running.fingerprints import Fingerprints
from faultcast.tasks.series import staging, units
from faultcast.tasks.series.bugs import build_bugs
from faultcast.tasks.series.catalog import catalogs
from faultcast.tasks.series.dates import (
    ReleaseDates,
    Starts,
    configured_dates,
    given_starts,
    release_dates,
)
from faultcast.warehouse.queries import query
from faultcast.warehouse.schema import Table
from faultcast.warehouse.tables import raw, series
from faultcast.warehouse.transaction import Transaction
from faultcast.warehouse.views import Connection


def build_series(tx: Transaction, config: Config, as_of: date | None = None) -> None:
    """Builds what has changed of `bugs`, `releases`, `lines` and the weekly tables.

    Nothing opened, resolved or released after `as_of` reaches the series; `bugs` stays whole.
    The day is left in `tx.state["as_of"]`, for later steps and for `status`.
    """
    rule_names = set(ReleaseRules.model_fields)
    release_rules = {name: s.model_dump(include=rule_names) for name, s in config.sources.items()}
    dates = release_dates(tx.con, config, configured_dates(config))
    planned = [day for dated in dates.values() for day in dated.values() if day > date.today()]
    memory = Fingerprints(tx, "series")
    has_new_bugs = memory.changed(
        ("bugs",), tx.version(raw.RAW_BUGS), dates, config.faults, config.effort, release_rules
    )
    if memory.changed(("weeks",), tx.version(raw.COVERAGE), as_of, planned) or has_new_bugs:
        starts = given_starts(config, dates)
        staging.stage_bug_rules(tx.con, config, starts)
        if has_new_bugs:
            build_bugs(tx, config)
        _build_releases_and_lines(tx, config, dates, starts, as_of)
    tx.state["as_of"] = as_of and as_of.isoformat()
    memory.save()


def _build_releases_and_lines(
    tx: Transaction, config: Config, dates: ReleaseDates, starts: Starts, as_of: date | None
) -> None:
    con = tx.con
    cut = {"as_of": as_of}
    _stage(con, "opened_by_week", cut)
    _stage(con, "product_effort", cut | _effort(config, "basis", "least_logged_share"))
    staging.stage_version_releases(con, config)
    _stage(con, "named_releases", cut)
    listed = catalogs(con, config, dates, starts, as_of)

    units.stage_releases(con, listed)
    _stage(con, "missing_fixes")
    con.execute("drop table named_releases")
    _stage_unit_weeks(con, config, as_of)
    tx.replace(series.RELEASES, query("series/releases"))
    _write_weeks(tx, config, as_of, "release", series.WEEKLY_FAULTS, series.WEEKLY_EFFORT)
    tx.replace(series.WEEKLY_COMPONENT_FAULTS, query("series/weekly_component_faults"), params=cut)

    units.stage_lines(con, listed)
    _stage_unit_weeks(con, config, as_of)
    tx.replace(series.LINES, query("series/lines"))
    _write_weeks(tx, config, as_of, "line", series.WEEKLY_LINE_FAULTS, series.WEEKLY_LINE_EFFORT)
    con.execute("drop table unit_weeks; drop table unit_openings; drop table opened_by_week")


def _stage_unit_weeks(con: Connection, config: Config, as_of: date | None) -> None:
    _stage(con, "unit_openings")
    _stage(con, "known_spans", {"as_of": as_of})
    _stage(con, "unit_facts", _effort(config))
    _stage(con, "numbered_units")
    _stage(con, "unit_weeks")


def _write_weeks(
    tx: Transaction, config: Config, as_of: date | None, unit: str, faults: Table, effort: Table
) -> None:
    """`unit` is what the two tables call the unit's column."""

    def select(name: str) -> str:
        return f"select * rename (unit as {unit}) from ({query('series/' + name)})"

    rates = _effort(config, "reporter_weight", "assignee_weight", "hours_per_day")
    tx.replace(faults, select("weekly_faults"))
    tx.replace(effort, select("weekly_effort"), params={"as_of": as_of} | rates)


def _effort(config: Config, *keys: str) -> dict[str, Any]:
    """These keys of `[effort]`, and the one that says when a fault was resolved."""
    return config.effort.model_dump(include={"use_changed_time", *keys})


def _stage(con: Connection, name: str, params: Any = None) -> None:
    con.execute(f"create or replace temp table {name} as {query('series/' + name)}", params)
