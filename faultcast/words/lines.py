"""A line's verdict in plain words, a topic at a time."""

from faultcast.models.versions import parse_version
from faultcast.warehouse.fetching import Row
from faultcast.words.backlogs import severe_aside
from faultcast.words.faults import outlook_words
from faultcast.words.numbers import counted
from faultcast.words.phrases import listed, sentences
from faultcast.words.plans import plan_advice
from faultcast.words.releases import missing_fixes_words

_NAMED_RELEASES = 4


def line_findings(verdict: Row) -> dict[str, str]:
    """The sentences of each topic on which there is something to say, in reading order."""
    by_topic = {
        "stage": _stage(verdict),
        "faults": _faults(verdict),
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
    inferred = " (inferred from the reports)" if verdict["stage_basis"] == "inferred" else ""
    if verdict["newest_released_on"]:
        newest = f"{newest} ({verdict['newest_released_on']})"
    if inferred and not verdict["is_window"] and parse_version(verdict["line"]) is None:
        return "With no version number or release date, its place among the lines is a guess."
    if stage == "upcoming":
        pre_release = f"Its newest pre-release is {newest}." if newest else None
        return sentences(f"It has not shipped yet{inferred}.", pre_release)
    if stage == "never_shipped":
        return f"It has not shipped, though a newer line has{inferred}."
    if stage == "current":
        standing = "It is the newest line that has shipped"
    else:
        standing = f"The newest line that has shipped is {verdict['newest_line']}"
    if verdict["is_window"]:
        return f"{standing}. Its faults are those opened between its release and the next."
    if inferred:
        return f"Its newest release seems to be {newest}. {standing}{inferred}."
    return f"Its newest release is {newest}. {standing}."


def _faults(verdict: Row) -> str:
    """The line's recent and coming faults.

    A forecast is of reports, so it must not be read as a ranking of the lines' quality.
    """
    caveat = None
    if verdict["status"] == "ok" and verdict["stage"] == "older" and verdict["trend"] == "falling":
        caveat = "A replaced line's reports fall as its users leave, whatever its quality."
    return sentences(outlook_words(verdict), caveat)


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
        return None
    line = {name: verdict[name] for name in ("stage", "stage_basis", "faults")}
    still_open = None
    can_end = plan["status"] == "below_threshold" and verdict["stage"] == "older"
    if can_end and (severe := verdict["open_severe_faults"]):
        still_open = f"Before ending it, decide on its {counted(severe, 'open severe fault')}."
    elif can_end and (unrated := verdict["open_unrated_faults"]):
        still_open = f"Before ending it, look at its {counted(unrated, 'open unrated fault')}."
    return sentences(plan_advice(plan | line), still_open)


def _replaced_releases(verdict: Row) -> str | None:
    """Names the newest replaced releases and the oldest; pre-releases only if there is no other."""
    replaced = sorted(verdict["replaced_releases"], key=_version_order, reverse=True)
    releases = [release for release in replaced if not _is_prerelease(release)] or replaced
    if not releases:
        return None
    replaces = f"{releases[0]['superseded_by']} replaces"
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
