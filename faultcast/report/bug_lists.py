"""The lists of bugs that a page's counts open."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from faultcast.report.facts import Facts, NamedRow
from faultcast.warehouse.bug_lists import Selection
from faultcast.warehouse.subjects import PRODUCT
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
    whole = Selection(
        source=subject.source, product=subject.product, release=subject.release, line=subject.line
    )
    are_open = replace(whole, only_open=True, why=None if subject.kind is PRODUCT else "affects")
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
        if bugs:
            count = bugs[0].severe_faults if selection.only_severe else bugs[0].faults
            command = list_command(selection)
            lists[anchor] = BugList(anchor, title, count, bugs, command, facts.sql(name))
    return lists
