"""Says whether the stored results still follow from the data, the settings and the code.

An analysis leaves digests of its inputs in the warehouse's state. They are compared with today's.
"""

from collections.abc import Collection, Mapping
from datetime import date, timedelta
from typing import Any

from faultcast.config import Config
from faultcast.warehouse import analysis_inputs
from faultcast.warehouse.analysis_inputs import Digests
from faultcast.warehouse.views import Connection

State = Mapping[str, Any]

# What to say, by kind of input, of the sources or tables whose digests differ.
_CHANGES = {
    "bugs": "The bugs of {} have changed since the analysis.",
    "weeks": "More weeks of {} are known than at the analysis.",
    "release_dates": "The release dates of {} have changed since the analysis.",
    "changes": "The history of the bugs of {} has changed since the analysis.",
    "due_dates": "The due dates of {} have changed since the analysis.",
    "release_files": "What `release_dates` names for {} has changed since the analysis.",
    "settings": "The configuration has changed since the analysis, in {}.",
}


def has_results(con: Connection, state: State) -> bool:
    """Whether an analysis has stored any, by this version of Faultcast or an earlier one."""
    finished = "from runs where step = 'analyze' and status = 'ok' limit 1"
    return "analysis" in state or bool(con.execute(finished).fetchall())


def stale_reasons(
    con: Connection, state: State, config: Config | None, ignoring: Collection[str] = ()
) -> list[str]:
    """Why the stored results cannot be relied on, a sentence each. Empty if they are fresh.

    `faultcast analyze` is the remedy for all of them. `state` is the warehouse's. Without a
    `config`, the settings are taken to be those of the analysis. `ignoring` names tables of the
    configuration that the caller applies itself.
    """
    analysed = state.get("analysis")
    if analysed is None:
        if has_results(con, state):
            return ["The results come from another version of Faultcast."]
        return ["Nothing has been analysed yet."]
    today = input_digests(con, state, config)
    reasons = _changed_inputs(analysed, today, ignoring)
    if analysed.get("has_lost_rows"):
        reasons.append("A repair has dropped damaged files since the analysis.")
    if analysed["code"] != today["code"]:
        reasons.append("The results come from another version of Faultcast.")
    if not reasons and any(analysed[name] != today[name] for name in ("series", "as_of")):
        reasons.append("The weekly series have been built anew since the analysis.")
    if analysed["as_of"]:
        reasons += _invented_weeks(con, date.fromisoformat(analysed["as_of"]))
    return reasons + step_failures(con)


def is_up_to_date(con: Connection, state: State, config: Config) -> bool:
    """Whether an analysis without `--as-of` would change nothing at all."""
    return (
        state.get("as_of") is None
        and state.get("analysis") == input_digests(con, state, config)
        and not step_failures(con)
    )


def input_digests(con: Connection, state: State, config: Config | None) -> dict[str, Any]:
    """What an analysis leaves in `state["analysis"]`."""
    digests = {
        "as_of": state.get("as_of"),
        "bugs": analysis_inputs.bug_digests(con),
        "weeks": analysis_inputs.week_digests(con),
        "coverage": analysis_inputs.coverage_digests(con),
        "release_dates": analysis_inputs.release_date_digests(con),
        "changes": analysis_inputs.change_digests(con),
        "due_dates": analysis_inputs.due_date_digests(con),
        "series": analysis_inputs.series_digest(con),
        "code": analysis_inputs.code_digest(),
    }
    if config is not None:
        digests["settings"] = analysis_inputs.setting_digests(config)
        digests["release_files"] = analysis_inputs.release_file_digests(config)
    return digests


def step_failures(con: Connection) -> list[str]:
    """A sentence for each step that failed in the last analysis."""
    failures = con.execute(
        "select step, count(release), min(reason) from step_failures group by all order by all"
    ).fetchall()
    sentences = []
    for step, releases, reason in failures:
        where = {0: "", 1: " on 1 release"}.get(releases, f" on {releases:,} releases")
        sentences.append(f"The step {step} failed{where} ({reason}).")
    return sentences


def export_ends_before(con: Connection, day: date) -> dict[str, date]:
    """By source, the last known day of the imported products that end before `day`."""
    ends = con.execute(
        """
        select source, min(last_day)
        from (
            select source, product, max(known_until)::date as last_day
            from coverage
            group by all
            having bool_or(basis = 'export')
        )
        group by all
        order by all
        """
    ).fetchall()
    return {source: last_day for source, last_day in ends if last_day < day}


def _changed_inputs(analysed: State, today: State, ignoring: Collection[str]) -> list[str]:
    changed = {
        kind: _differing(analysed.get(kind, {}), today[kind]) for kind in _CHANGES if kind in today
    }
    for kind in ("weeks", "changes"):  # these go without saying when the bugs have changed
        changed[kind] = [source for source in changed[kind] if source not in changed["bugs"]]
    changed["settings"] = [f"[{t}]" for t in changed.get("settings", []) if t not in ignoring]
    return [_CHANGES[kind].format(", ".join(names)) for kind, names in changed.items() if names]


def _differing(before: Digests, now: Digests) -> list[str]:
    return sorted(name for name in before.keys() | now.keys() if before.get(name) != now.get(name))


def _invented_weeks(con: Connection, as_of: date) -> list[str]:
    last_whole_week = as_of - timedelta(days=as_of.weekday() + 7)
    return [
        f"The analysis was as of {as_of}, but the export of {source} ends on {last_day}: "
        "the weeks between were taken to be empty."
        for source, last_day in export_ends_before(con, last_whole_week).items()
    ]
