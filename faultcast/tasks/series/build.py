"""Applies the rules to the raw bugs: `bugs`, `releases` and the weekly series."""

from datetime import date
from typing import Any

from faultcast.config import Config
from faultcast.config.rules import ReleaseRules
from faultcast.tasks.running.fingerprints import Fingerprints
from faultcast.tasks.series import staging
from faultcast.tasks.series.bugs import build_bugs
from faultcast.warehouse.queries import query
from faultcast.warehouse.tables import raw, series
from faultcast.warehouse.transaction import Transaction


def build_series(tx: Transaction, config: Config, as_of: date | None = None) -> None:
    """Nothing opened or resolved from `as_of` on reaches the series; `bugs` stays whole.

    Leaves the day in `tx.state["as_of"]`, for later steps and for `status`.
    """
    rule_names = set(ReleaseRules.model_fields)
    release_rules = {name: s.model_dump(include=rule_names) for name, s in config.sources.items()}
    inputs = (tx.version(raw.RAW_BUGS, raw.RELEASE_DATES), config.faults, config.effort)
    memory = Fingerprints(tx, "series")
    has_new_bugs = memory.changed(("bugs",), inputs, release_rules)
    if memory.changed(("weeks",), tx.version(raw.COVERAGE), as_of) or has_new_bugs:
        starts = staging.given_starts(tx.con, config)
        staging.stage_bug_rules(tx.con, config, starts)
        if has_new_bugs:
            build_bugs(tx, config)
        _build_weeks(tx, config, starts, as_of)
    tx.state["as_of"] = as_of and as_of.isoformat()
    memory.save()


def _build_weeks(
    tx: Transaction, config: Config, starts: staging.Starts, as_of: date | None
) -> None:
    def stage(name: str, params: Any = None) -> None:
        tx.con.execute(f"create or replace temp table {name} as {query('series/' + name)}", params)

    cut = {"as_of": as_of}
    effort = config.effort.model_dump(exclude={"placeholder_assignees"})
    stage("opened_by_week", cut)
    staging.stage_release_names(tx.con, config, starts)
    stage("known_spans", cut)
    tx.replace(
        series.RELEASES,
        query("series/releases"),
        params={"use_changed_time": config.effort.use_changed_time},
    )
    stage("numbered_releases")
    stage("release_weeks")
    tx.replace(series.WEEKLY_FAULTS, query("series/weekly_faults"))
    tx.replace(series.WEEKLY_COMPONENT_FAULTS, query("series/weekly_component_faults"), params=cut)
    tx.replace(series.WEEKLY_EFFORT, query("series/weekly_effort"), params=cut | effort)
    tx.con.execute("drop table release_weeks; drop table opened_by_week")
