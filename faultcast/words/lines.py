"""A line's verdict in plain words, a topic at a time."""

from faultcast.models.versions import parse_version
from faultcast.warehouse.fetching import Row
from faultcast.words.backlogs import severe_aside
from faultcast.words.faults import likely_range, outlook_words
from faultcast.words.numbers import counted
from faultcast.words.phrases import listed, sentences
from faultcast.words.plans import advises_ending, dormant_words, plan_advice, promise_words
from faultcast.words.releases import missing_fixes_words

_NAMED_RELEASES = 2
# What the words of a plan need to know of its line.
_OF_LINE = (
    "stage",
    "faults",
    "is_stage_inferred",
    "supported_until",
    "is_promised",
    "patched_weeks",
)


def line_findings(verdict: Row) -> dict[str, str]:
    """The sentences of each topic on which there is something to say, in reading order."""
    if verdict["is_dormant"]:
        return {"stage": _dormant(verdict), "faults": _what_is_left(verdict)}
    by_topic = {
        "stage": _stage(verdict),
        "faults": outlook_words(verdict),
        "start": _start(verdict),
        "open": verdict["backlog_summary"],
        "backports": _backports(verdict),
        "plan": _plan(verdict),
        "releases": _replaced_releases(verdict),
    }
    return {topic: words for topic, words in by_topic.items() if words}


def _stage(verdict: Row) -> str:
    """Where the line stands, and which of its releases to run."""
    newest, stage = verdict["newest_release"], verdict["stage"]
    is_undated, is_guess = verdict["stage_basis"] == "inferred", verdict["is_stage_inferred"]
    inferred = " (inferred from the reports)" if is_guess else ""
    seems = "seems to be" if is_guess else "is"
    if verdict["newest_released_on"]:
        newest = f"{newest} ({verdict['newest_released_on']})"
    if is_undated and not verdict["is_window"] and parse_version(verdict["line"]) is None:
        return "With no version number or release date, its place among the lines is a guess."
    not_shipped = "It seems not to have shipped" if is_guess else "It has not shipped"
    if stage == "upcoming":
        pre_release = f"Its newest pre-release {seems} {newest}." if newest else None
        return sentences(f"{not_shipped} yet{inferred}.", pre_release)
    if stage == "never_shipped":
        return f"{not_shipped}, though a newer line has{inferred}."
    if stage == "current":
        standing = f"It {seems} the newest line that has shipped"
    else:
        standing = f"The newest line that has shipped {seems} {verdict['newest_line']}"
    if verdict["is_window"]:
        return f"{standing}. Its faults are those opened between its release and the next."
    own = "seems to be" if is_undated else "is"
    return f"Its newest release {own} {newest}. {standing}{inferred}."


def _dormant(verdict: Row) -> str:
    """That the line is dormant, with the most that one of its releases lacks."""
    behind = [release for release in verdict["replaced_releases"] if release["fixes_missing"]]
    behind = [release for release in behind if not _is_prerelease(release)]
    if not behind:
        return dormant_words(verdict)
    oldest = min(behind, key=_version_order)
    return dormant_words(
        verdict, f", beside which {oldest['release']} lacks {missing_fixes_words(oldest)}"
    )


def _what_is_left(verdict: Row) -> str:
    """A dormant line's coming and open faults, in one sentence."""
    coming = "It has no forecast"
    if verdict["status"] == "ok":
        faults = counted(round(verdict["expected_faults"]), "fault")
        caveat = "" if verdict["is_calibrated"] else "; uncalibrated"
        coming = f"Expect {faults} in the next 26 weeks ({likely_range(verdict)}{caveat})"
    if (count := verdict["open_faults"]) is None:
        return f"{coming}."
    severe = severe_aside(count, verdict["open_severe_faults"], verdict["open_unrated_faults"])
    still_open = sentences(f"it has {counted(count, 'open fault')}", severe)
    return f"{coming}; {still_open}."


def _start(verdict: Row) -> str | None:
    """The faults of a line that has just shipped, beside those of the lines before it."""
    if not verdict["starts"]:
        return None
    own, *earlier = verdict["starts"]
    weeks = f"its first {own['weeks']} whole weeks"
    if own["weeks"] < own["age"]:
        weeks = f"the {own['weeks']} known weeks of its first {own['age']}"
    others = listed([f"{row['compared_line']} had {row['faults']:,}" for row in earlier])
    return (
        f"In {weeks} since shipping it had {counted(own['faults'], 'fault')}. At the same age "
        f"{others}. More reports may mean more users, and fewer may mean fewer."
    )


def _backports(verdict: Row) -> str | None:
    count = verdict["not_backported"]
    if not count or verdict["stage"] not in ("current", "older"):
        return None
    faults = sentences(
        counted(count, "fault"), severe_aside(count, verdict["severe_not_backported"])
    )
    are = "affects it is" if count == 1 else "affect it are"
    return f"{faults} that {are} fixed in newer lines and not backported."


def _plan(verdict: Row) -> str | None:
    plan = verdict["plan"]
    if plan is None or plan["status"] is None or verdict["status"] != "ok":
        return promise_words(verdict)
    plan = plan | {name: verdict[name] for name in _OF_LINE}
    still_open = None
    if advises_ending(plan) and (severe := verdict["open_severe_faults"]):
        still_open = f"Before ending it, decide on its {counted(severe, 'open severe fault')}."
    elif advises_ending(plan) and (unrated := verdict["open_unrated_faults"]):
        still_open = f"Before ending it, look at its {counted(unrated, 'open unrated fault')}."
    return sentences(plan_advice(plan), still_open)


def _replaced_releases(verdict: Row) -> str | None:
    """Names the newest replaced releases and the oldest; pre-releases only if there is no other."""
    replaced = sorted(verdict["replaced_releases"], key=_version_order, reverse=True)
    releases = [release for release in replaced if not _is_prerelease(release)] or replaced
    if not releases:
        return None
    verb = "seems to replace" if verdict["stage_basis"] == "inferred" else "replaces"
    replaces = f"{releases[0]['superseded_by']} {verb}"
    if len(releases) == 1:
        [only] = releases
        if fixes := missing_fixes_words(only):
            return f"{replaces} {only['release']}, which lacks {fixes}."
        return f"{replaces} {only['release']}."
    earlier = f"{replaces} {len(releases)} earlier releases"
    count = len(releases)
    if count > _NAMED_RELEASES:
        releases = [*releases[: _NAMED_RELEASES - 1], releases[-1]]
    lacks = [
        f"{release['release']} lacks {fixes}"
        for release in releases
        if (fixes := missing_fixes_words(release))
    ]
    if len(lacks) == count:
        return f"{earlier}: {listed(lacks)}."
    if lacks:
        return f"{earlier}. Of those, {listed(lacks)}."
    return f"{earlier}, from {releases[-1]['release']} to {releases[0]['release']}."


def _is_prerelease(release: Row) -> bool:
    version = parse_version(release["release"])
    return version is not None and version.is_prerelease


def _version_order(release: Row) -> tuple[object, ...]:
    version = parse_version(release["release"])
    return (version is not None, version and version.order, release["release"])
