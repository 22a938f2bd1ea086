"""Which columns of an export are read, and what is said if the one that is needed is missing."""

import logging
import re
from collections.abc import Sequence

from faultcast.connectors.files.bugs.advice import how_to_add_opening_date
from faultcast.connectors.files.bugs.passed_over import date_columns
from faultcast.connectors.files.cells import NO_VALUE, Cells, matching
from faultcast.connectors.files.roles import Layout, Roles, quoted
from faultcast.connectors.vocabulary import meanings
from faultcast.connectors.vocabulary.lists import data, plain
from faultcast.errors import FaultcastError

log = logging.getLogger(__name__)

JIRA_KEY = r"[A-Z][A-Z0-9_]*-\d+"
# Roles that help to read the others. Only a link to the bug's own page is stored.
AIDS = (
    *("issue_id", "pull_request", "url", "web_url", "is_closed", "cancelled_at"),
    *("status_category", "status_category_changed"),
)

_BLANK = "(?i)" + "|".join(sorted(NO_VALUE))
_LISTS = ("component", "version", "fix_version", "labels", "planned_for", "sprint")
PROSE = ("summary", "url", "web_url")


def bug_roles(choices: Sequence[str]) -> Roles:
    """The roles of an export's columns. `choices` are the values of `--column`."""
    headers = {role: ",".join(usual.values()) for role, usual in data("headers").items()}
    signs = {"bug_id": _are_keys, "bug_type": _are_types, "resolution": _are_resolutions}
    layouts = [Layout(**entry) for entry in data("layouts").values()]
    return Roles(headers, choices, _LISTS, signs, layouts, PROSE)


def _are_keys(values: list[str]) -> bool:
    return len(set(values)) == len(values) and all(re.fullmatch(JIRA_KEY, v) for v in values)


def _are_types(values: list[str]) -> bool:
    """Nearly all are listed types, and they tell faults from something else."""
    kinds = [meanings.listed_kind(value) for value in values]
    known = [kind for kind in kinds if kind not in (None, "any")]
    return len(known) >= 0.9 * len(values) and "defect" in known and len(set(known)) > 1


def _are_resolutions(values: list[str]) -> bool:
    """Nearly all that are filled in are resolutions, and they tell fixes from something else."""
    names = [meanings.resolution_name(value) for value in values if value]
    endings = set(names) - {None, "none"}
    return names.count(None) <= 0.1 * len(names) and "FIXED" in endings and len(endings) > 1


def settle_columns(cells: Cells, roles: Roles) -> None:
    """Drops the columns whose headers misled, checks what is left, and says what is used."""
    if "opened_at" not in cells.names:
        remedy = how_to_add_opening_date(cells.header)
        if dated := date_columns(cells):
            remedy += f" These hold dates: {', '.join(map(quoted, dated[:10]))}."
        raise cells.lacks("the date on which each bug was opened", remedy)
    if not len(cells.numbers):
        rows = f"\n{cells.describe_bad_rows()}" if cells.bad_rows else ""
        raise FaultcastError(f"it has a header but no bugs. Check the search and export.{rows}")
    for role in _misleading(cells):
        if role not in roles.chosen:
            if role != "reason":
                log.info("Column %s holds no dates, so it is not used.", quoted(cells.names[role]))
            del cells.names[role], cells.columns[role]
    renamed = [
        f"{role}={quoted(name)}"
        for role, name in cells.names.items()
        if plain(name) != plain(role) and role not in AIDS
    ]
    if renamed:
        log.info("Columns: %s.", ", ".join(renamed))


def _misleading(cells: Cells) -> list[str]:
    """The roles whose columns do not hold what their headers suggest.

    A Closed that says yes or no is no date, nor is a Completed that says 50 %.
    A Reason is a resolution only in Azure DevOps.
    """
    roles = []
    for role in cells.names.keys() & {"resolved_at", "cancelled_at"}:
        text = cells.columns[role]
        is_flag = matching(text, r"\PN+|\d{1,3} ?%?") & ~matching(text, _BLANK)
        if is_flag.any() and (is_flag | matching(text, _BLANK)).all():
            roles.append(role)
    if "reason" in cells.names and "workitem" not in plain(cells.names.get("bug_type", "")):
        roles.append("reason")
    return roles
