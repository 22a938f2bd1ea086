"""The lists of bugs that a page's counts open."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from faultcast.report.facts import MOST_LISTED, Facts, NamedRow
from faultcast.warehouse.bug_lists import Selection
from faultcast.warehouse.subjects import LINE, RELEASE, TARGET
from faultcast.words.bugs import list_command


@dataclass(frozen=True)
class BugList:
    """The first `bugs` of `count`. `anchor` is where the links to it lead."""

    anchor: str
    title: str
    count: int
    bugs: Sequence[NamedRow]
    command: str
    sql: str


def bug_lists(facts: Facts) -> dict[str, BugList]:
    """The page's lists that are not empty, by anchor."""
    subject = facts.subject
    whole = Selection(**vars(subject))
    are_open = replace(
        whole, only_open=True, why="affects" if subject.kind in (RELEASE, LINE) else None
    )
    lacking = replace(whole, lacking=True)
    kinds = {
        "open-severe": ("Open severe faults", "open_faults", replace(are_open, only_severe=True)),
        "open-faults": ("Open faults", "open_faults", are_open),
        "missing-fixes": ("Fixes that it lacks", "missing_fixes", lacking),
        "not-backported": ("Faults not backported", "not_backported", lacking),
    }
    lists = {}
    for anchor, (title, name, selection) in kinds.items():
        # The severe come first, so the first of all hold the first of the severe.
        bugs = [bug for bug in facts[name] if bug.is_severe or not selection.only_severe]
        if subject.kind is TARGET:
            bugs = [bug for bug in bugs if bug.is_fault_type]
        if bugs:
            count = bugs[0].severe_faults if selection.only_severe else bugs[0].faults
            count = max(count or 0, len(bugs))  # a stale count may lag behind the list
            command = list_command(selection)
            lists[anchor] = BugList(anchor, title, count, bugs, command, facts.sql(name))
    if subject.kind is TARGET and facts.about.open_items > facts.about.open_faults:
        lists["open-items"] = BugList(
            "open-items",
            "Open items of any type",
            facts.about.open_items,
            facts["open_faults"][:MOST_LISTED],
            list_command(replace(are_open, all_types=True)),
            facts.sql("open_faults"),
        )
    return lists
