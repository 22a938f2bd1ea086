"""How to get a missing column, in the terms of the tracker that a file came from."""

from collections.abc import Sequence

from faultcast.connectors.vocabulary.lists import plain

# Headers that give a tracker away, and how it adds the date on which a bug was opened.
_ADDING_THE_OPENING_DATE = (
    ({"issuekey", "issuetype", "fields"}, "in Jira, export all fields or add the column Created"),
    ({"workitemtype", "areapath"}, "in Azure DevOps, add Created Date under Column Options"),
    ({"bugid", "bugstatus", "shortdesc", "opsys"}, "in Bugzilla, add Opened under Change Columns"),
    ({"tracker"}, "in Redmine, export all columns"),
    ({"reproducibility", "viewstatus"}, "in Mantis, add date_submitted to the CSV columns"),
    ({"changetime", "ticket", "owner"}, "in Trac, tick Created under Columns"),
    ({"number", "statereason"}, "with `gh issue list`, add createdAt to --json"),
)


def how_to_add_opening_date(header: Sequence[str]) -> str:
    found = set(map(plain, header))
    ways = (f" ({way})" for signs, way in _ADDING_THE_OPENING_DATE if signs & found)
    return (
        f"Export it again with that column{next(ways, '')}, "
        "or name it with --column opened_at=HEADER."
    )
