"""A verdict in plain words."""

import math
from collections.abc import Mapping
from typing import Any

from faultcast.models.forecast.replay import TrackRecord

Verdict = Mapping[str, Any]

_TRENDS = {
    "rising": "Rising, at {} a week.",
    "falling": "Falling, at {} a week.",
    "level": "No clear trend, at {} a week.",
    "quiet": "Quiet, at {} a week.",
}
_NAMED_COMPONENTS = 3


def summary(verdict: Verdict) -> str:
    label = "Simulated data. " if verdict["is_simulated"] else ""
    if verdict["status"] != "ok":
        return f"{label}No forecast. {verdict['reason']}"
    parts = (_outlook, _threshold, _successor, _upgrade, _components, _surprise)
    return label + " ".join(filter(None, (part(verdict) for part in parts)))


def track_record_words(record: TrackRecord | None) -> str:
    if record is None:
        return "No track record yet: no forecast for this source is 26 weeks old."
    return (
        f"Replayed on this source's past, {_counted(record.cases, 'forecast')} of 26 weeks missed "
        f"by a factor of {math.exp(record.error):.1f} on average, and the 80 % intervals held "
        f"{100 * record.coverage_80:.0f} % of the outcomes."
    )


def _counted(number: float, noun: str) -> str:
    return f"{number:,g} {noun}{'' if number == 1 else 's'}"


def _outlook(verdict: Verdict) -> str:
    trend = _TRENDS[verdict["trend"]].format(_counted(verdict["faults_per_week"], "fault"))
    caveat = "" if verdict["is_calibrated"] else "; uncalibrated, for want of history"
    return (
        f"{trend} Expect {_counted(round(verdict['expected_faults']), 'fault')} in the next 26 "
        f"weeks (80 %: {verdict['lower_80']:,.0f} to {verdict['upper_80']:,.0f}{caveat})."
    )


def _interval(verdict: Verdict, name: str) -> str:
    earliest, latest = verdict[f"{name}_earliest_on"], verdict[f"{name}_latest_on"]
    return f"(80 %: {earliest} to {latest or 'over a year away'})"


def _threshold(verdict: Verdict) -> str:
    limit = f"{verdict['max_faults_per_week']:g} a week"
    if verdict["threshold_status"] == "reached" and verdict["has_few_faults"]:
        return f"It is within {limit}, but with so few faults it may simply have few users."
    if verdict["threshold_status"] == "reached":
        return f"It is within {limit} and should stay there."
    if verdict["threshold_status"] == "expected":
        when = f"{verdict['threshold_on']} {_interval(verdict, 'threshold')}"
        return f"It should stay within {limit} from {when}."
    return f"It is not expected to settle within {limit} in the coming year."


def _successor(verdict: Verdict) -> str | None:
    if verdict["successor"]:
        return f"Reports have moved to {verdict['successor']}: the fall is no proof of reliability."
    if verdict["is_window"]:
        return "As a date window, it gets no more faults once the next release starts."
    return None


def _upgrade(verdict: Verdict) -> str | None:
    if verdict["is_rolling"]:
        return "A rolling line has no upgrade date."
    status = verdict["upgrade_status"]
    if status == "ok":
        when = f"on {verdict['upgrade_on']} {_interval(verdict, 'upgrade')}"
    elif status in ("due", "beyond_a_year"):
        when = "now" if status == "due" else "over a year from now"
    else:
        return None
    costs = "assumed" if verdict["are_costs_assumed"] else "configured"
    paper = verdict["paper_upgrade_on"] or "no date"
    return f"At {costs} costs, upgrading is cheapest {when}; the papers' curves give {paper}."


def _components(verdict: Verdict) -> str | None:
    names = verdict["rising_components"]
    if not names:
        return None
    others = len(names) - _NAMED_COMPONENTS
    more = f" and {others} more" if others > 0 else ""
    return f"A rising share of its faults is in {', '.join(names[:_NAMED_COMPONENTS])}{more}."


def _surprise(verdict: Verdict) -> str | None:
    direction = verdict.get("surprise")
    return direction and f"Last week's faults were {direction} the forecast's 95 % interval."
