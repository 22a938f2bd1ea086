"""The conditions that `check` can set: on the fault rate, and on what is open."""

from dataclasses import dataclass

import numpy as np

from faultcast.cli.checking.subjects import Subject
from faultcast.errors import FaultcastError
from faultcast.models.forecast.decision import when_quiet
from faultcast.tasks.advice.phrases import sentences
from faultcast.warehouse.fetching import Row

_FLOOD = 4  # times the limit, in the week under way


@dataclass(frozen=True)
class Finding:
    is_met: bool
    words: str


def judge_rate(subject: Subject, limit: float) -> Finding:
    """Met if the four-week average is within the limit, and forecast to stay so."""
    facts = subject.facts
    if obstacle := _rate_obstacle(facts):
        raise FaultcastError(f"The fault rate of {subject.title} cannot be judged. {obstacle}")
    if not facts["is_live"]:
        return Finding(
            True, "It has had no fault for 26 weeks, which may also mean that its users left."
        )
    median, lower, upper = np.array([facts["medians"], facts["lowers"], facts["uppers"]])
    quiet = when_quiet(median, lower, upper, limit)
    seen = f"Faults a week over the last four weeks: {median[0]:g}; the limit is {limit:g}."
    caveat = (
        None if facts["is_calibrated"] else "The forecast is uncalibrated, for want of history."
    )
    if quiet.weeks is None:
        never = "It is not expected to settle within it in the coming year."
        return Finding(False, sentences(seen, never, caveat))
    if quiet.weeks:
        expected, earliest, latest = (
            "over a year away" if weeks is None else facts["days"][weeks]
            for weeks in (quiet.weeks, quiet.earliest, quiet.latest)
        )
        when = f"It should stay within it from {expected} (likely between {earliest} and {latest})."
        return Finding(False, sentences(seen, when, caveat))
    # Forecasts rest on whole weeks, but a flood in the week under way must not pass.
    if facts["faults_since"] > _FLOOD * limit:
        return Finding(False, f"{seen} But the week under way already has {facts['faults_since']}.")
    return Finding(True, sentences(seen, "It should stay within it.", caveat, _why_quiet(facts)))


def judge_open(subject: Subject, limit: int, *, severe: bool) -> Finding:
    """Met if no more than `limit` faults, or severe faults, are open."""
    what = "Open severe faults" if severe else "Open faults"
    count = subject.facts["open_severe_faults" if severe else "open_faults"]
    if count is None:
        reason = subject.facts["backlog_obstacle"] or "The analysis gave no count."
        raise FaultcastError(f"What is open in {subject.title} cannot be judged. {reason}")
    others = None
    if elsewhere := subject.facts.get("severe_open_elsewhere" if severe else "open_elsewhere"):
        others = f"Not counted: {elsewhere:,} that affect it too, but name another version first."
    return Finding(count <= limit, sentences(f"{what}: {count:,}; the limit is {limit:,}.", others))


def _rate_obstacle(facts: Row) -> str | None:
    if facts["rate_obstacle"]:
        return facts["rate_obstacle"]
    if facts["bugs"] == 0:
        return "No bug has been reported against it yet."
    if facts["is_live"] and facts["medians"] is None:
        return "It has no current forecast. Run `faultcast analyze` first."
    return None


def _why_quiet(facts: Row) -> str:
    if facts["successor"]:
        return f"Reports have moved to {facts['successor']}: this is no proof of reliability."
    return "Few reports can also mean few users."
