"""A release's verdict in plain words."""

from faultcast.warehouse.fetching import Row
from faultcast.words.backlogs import severe_aside
from faultcast.words.faults import outlook_words
from faultcast.words.numbers import counted
from faultcast.words.phrases import labelled, sentences

_NAMED_COMPONENTS = 3


def release_summary(verdict: Row) -> str:
    opening = labelled(verdict, stage_words(verdict), outlook_words(verdict))
    if verdict["status"] != "ok":
        return opening
    parts = (_threshold, _why_quiet, _components, _surprise)
    return sentences(opening, *(part(verdict) for part in parts))


def release_answer(release: Row) -> str:
    """What to tell someone who runs a release, live or not: a row of release_answers.sql."""
    newest = "It is the newest release of its line." if release["stage"] == "current" else None
    if release["summary"]:
        return sentences(newest, release["summary"])
    if release["last_fault_on"]:
        quiet = (
            f"Its last fault was reported on {release['last_fault_on']}, so there is no forecast. "
            "Silence is no proof of reliability."
        )
    else:
        quiet = "No fault has been reported against it, so there is no forecast."
    return sentences(newest, stage_words(release), quiet)


def line_answer(release: Row) -> str:
    """What to tell them of its line."""
    if release["line_summary"]:
        return release["line_summary"]
    newer = release["next_line"] and f"The next line that has shipped is {release['next_line']}."
    return sentences("It has had no fault in its last 26 known weeks.", newer)


def stage_words(release: Row) -> str | None:
    """What someone who runs the release, or thinks of installing it, has to know first.

    `release` is a row of `releases`. The newest release of a line needs no warning.
    """
    inferred = " (inferred from the reports)" if release["stage_basis"] == "inferred" else ""
    if release["stage"] == "superseded":
        replaced = f"{release['superseded_by']} replaces it{inferred}"
        fixes = missing_fixes_words(release)
        if fixes is None:
            return f"{replaced}; the tracker does not say which fixes it lacks."
        return f"{replaced}, and it lacks {fixes} of that release."
    if release["stage"] == "upcoming":
        return f"It has not shipped{inferred}."
    if release["stage"] == "branch":
        return "It is a branch, not a release."
    return None


def missing_fixes_words(release: Row) -> str | None:
    """The fixes that a release lacks, as in "29 fixes (4 severe)".

    None where fix versions are not recorded.
    """
    fixes, severe = release["fixes_missing"], release["severe_fixes_missing"]
    if fixes is None:
        return None
    if fixes == 0:
        return "no recorded fix"
    return sentences(counted(fixes, "fix", "fixes"), severe_aside(fixes, severe))


def _threshold(verdict: Row) -> str:
    limit = f"{verdict['max_faults_per_week']:g} a week"
    if verdict["faults_per_week"] is None:
        return f"Whether its reports are within {limit} is not known."
    if verdict["threshold_status"] == "reached":
        return f"Its reports are within {limit} and should stay there."
    if verdict["threshold_status"] == "expected":
        latest = verdict["threshold_latest_on"] or "over a year away"
        interval = f"(likely between {verdict['threshold_earliest_on']} and {latest})"
        return f"Its reports should stay within {limit} from {verdict['threshold_on']} {interval}."
    return f"Its reports are not expected to settle within {limit} in the coming year."


def _why_quiet(verdict: Row) -> str | None:
    """What else than reliability may explain a fall in reports.

    Few reports are no reason to install a release, and the words must not suggest so.
    """
    if verdict["successor"]:
        return f"Reports have moved to {verdict['successor']}: the fall is no proof of reliability."
    if verdict["has_lost_reports"]:
        return "Reports have moved to newer versions: the fall is no proof of reliability."
    if verdict["is_window"]:
        return "As a date window, it gets no more faults once the next release starts."
    if verdict["threshold_status"] == "reached":
        return "Few reports can simply mean few users."
    return None


def _components(verdict: Row) -> str | None:
    names = verdict["rising_components"]
    if not names:
        return None
    others = len(names) - _NAMED_COMPONENTS
    more = f" and {others} more" if others > 0 else ""
    return f"A rising share of its faults is in {', '.join(names[:_NAMED_COMPONENTS])}{more}."


def _surprise(verdict: Row) -> str | None:
    direction = verdict["surprise"]
    return direction and f"Last week's faults were {direction} the forecast's 95 % interval."
