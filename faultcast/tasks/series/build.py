"""Applies the rules to the raw bugs: `bugs`, `releases`, `lines` and the weekly series."""

from datetime import date
from typing import Any

from faultcast.config import Config
from faultcast.config.rules import ReleaseRules
from faultcast.tasks.load.data_warnings import find_data_warnings
from faultcast.tasks.load.titles import erase_unwanted_titles
from faultcast.tasks.running.fingerprints import Fingerprints
from faultcast.tasks.series import staging, units
from faultcast.tasks.series.bugs import build_bugs
from faultcast.tasks.series.catalog import Catalog, catalogs
from faultcast.tasks.series.change_coverage import build_change_coverage
from faultcast.tasks.series.changes import build_changes
from faultcast.tasks.series.dates import Dates, ProductKey, explain_dates, product_dates
from faultcast.tasks.series.due_dates import build_due_dates
from faultcast.tasks.series.habits import warn_of_changed_habits
from faultcast.tasks.series.windows import warn_of_long_windows
from faultcast.warehouse.analysis_inputs import release_file_digests
from faultcast.warehouse.queries import literal, query
from faultcast.warehouse.schema import Table
from faultcast.warehouse.tables import bug_lists, changes, raw, series
from faultcast.warehouse.transaction import Transaction
from faultcast.warehouse.views import Connection

_WARNINGS_THAT_CHANGE_THE_SERIES = """
select source, product, kind, first_day, last_day
from data_warnings
where is_left_out and kind in ('migration', 'gap') or kind = 'not_followed'
order by all
"""


def build_series(tx: Transaction, config: Config, as_of: date | None = None) -> None:
    """Builds what has changed of `bugs`, their history, `releases`, `lines` and the weeks.

    Nothing opened, resolved or released after `as_of` reaches the series; `bugs` stays whole.
    The day is left in `tx.state["as_of"]`, for later steps and for `status`.
    """
    erase_unwanted_titles(tx, config)
    rule_names = set(ReleaseRules.model_fields)
    release_rules = {name: s.model_dump(include=rule_names) for name, s in config.sources.items()}
    dates = product_dates(tx.con, config)
    find_data_warnings(tx, config)
    warnings = tx.con.execute(_WARNINGS_THAT_CHANGE_THE_SERIES).fetchall()

    rules = (config.faults, config.effort, release_rules)
    with Fingerprints(tx, "series") as memory:
        has_new_bugs = memory.changed(("bugs",), tx.version(raw.RAW_BUGS), dates, warnings, rules)
        if memory.changed(("weeks",), tx.version(raw.COVERAGE), as_of) or has_new_bugs:
            explain_dates(dates, config)
            staging.stage_bug_rules(tx.con, config, dates)
            if has_new_bugs:
                build_bugs(tx, config)
            _build_releases_and_lines(tx, config, dates, as_of)
        history = (changes.RAW_CHANGES, changes.IMPORTED_STATES, changes.CHANGE_SPANS)
        if memory.changed(("changes",), tx.version(raw.RAW_BUGS, raw.COVERAGE, *history)):
            build_changes(tx)
            build_change_coverage(tx)
        dated = tx.version(raw.COVERAGE, raw.RELEASE_DATES, changes.RAW_DUE_DATES)
        if memory.changed(("due",), dated, release_file_digests(config)):
            build_due_dates(tx, config)
    warn_of_long_windows(tx, config)
    tx.state["as_of"] = as_of and as_of.isoformat()


def list_releases(
    con: Connection, config: Config, dates: dict[ProductKey, Dates], as_of: date | None
) -> dict[ProductKey, Catalog]:
    """Each product's releases and lines, from `bugs` and the staged rules.

    Leaves opened_by_week, version_releases and named_versions on the connection.
    """
    _stage(con, "opened_by_week", {"as_of": as_of})
    staging.stage_version_releases(con, config, dates)
    # A view, since a copy of every bug would not fit in memory. A view takes no parameters.
    named = query("series/named_versions").replace("$as_of", literal(as_of) if as_of else "null")
    con.execute(f"create or replace temp view named_versions as {named}")
    return catalogs(con, config, dates, as_of)


def _build_releases_and_lines(
    tx: Transaction, config: Config, dates: dict[ProductKey, Dates], as_of: date | None
) -> None:
    con = tx.con
    cut = {"as_of": as_of}
    listed = list_releases(con, config, dates, as_of)
    warn_of_changed_habits(tx, config)
    _stage(con, "missing_spans")
    _stage(con, "product_effort", cut | _effort(config, "basis", "least_logged_share"))

    units.stage_releases(con, listed)
    _stage(con, "missing_fixes")
    _stage_unit_weeks(con, config, as_of)
    tx.replace(series.RELEASES, query("series/releases"))
    tx.replace(bug_lists.LACKING_FIXES, query("series/lacking_fixes"))
    _write_weeks(tx, config, as_of, "release", series.WEEKLY_FAULTS, series.WEEKLY_EFFORT)
    tx.replace(series.WEEKLY_COMPONENT_FAULTS, query("series/weekly_component_faults"), params=cut)

    units.stage_lines(con, listed)
    _stage_unit_weeks(con, config, as_of)
    tx.replace(series.LINES, query("series/lines"))
    tx.replace(bug_lists.LACKING_BACKPORTS, query("series/lacking_backports"))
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
    """Writes the weekly faults and effort of releases, or of lines.

    `unit` is what the two tables call the unit's column.
    """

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
