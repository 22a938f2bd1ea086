"""The words of Bugzilla, Jira, GitHub, GitLab, Redmine, Trac and the like, put into Bugzilla's."""

import re
import unicodedata

from faultcast.connectors.files.cells import NO_VALUE
from faultcast.connectors.files.roles import plain

HEADERS = {
    "bug_id": "issue key, key, iid, number, issue number, bug number, id, #, issue id, bug, "
    "ticket, ticket id, work item id, defect id",
    "opened_at": "opened, opendate, creation_time, creation_ts, created, created at, created on, "
    "created date, date created, creation date, date opened, opened on, date submitted, "
    "submitted, reported, reported on, date reported",
    "changed_at": "changed, changeddate, last_change_time, delta_ts, updated, updated at, "
    "updated on, last updated, last changed, date last updated, modified, last modified, "
    "changetime",
    "resolved_at": "cf_last_resolved, last resolved, cf_last_closed, last closed, resolved, "
    "resolutiondate, resolved date, date resolved, resolved on, closed at, closed, closed on, "
    "closed date, date closed",
    "product": "project name, project, team project, repository",
    "component": "component/s, components, component name, category, area path, component_id",
    "version": "affects version/s, affects versions, affects version, affected version, versions, "
    "product version, found in, release",
    "milestone": "target_milestone, fix version/s, fix versions, fix version, target version",
    "severity": "bug_severity, importance, priority",
    "bug_type": "issue type, type, work item type, tracker",
    "labels": "label",
    "os": "op_sys, operating system",
    "status": "bug_status, state",
    "resolution": "state reason, resolved reason",
    "duplicate_of": "dupe_of, dup_id",
    "reporter": "creator, author username, author, user, created by, reported by",
    "assignee": "assigned_to, assignee username, assignees",
}

_RESOLUTIONS = {
    plain(word): resolution
    for resolution, words in {
        "FIXED": "done, completed, resolved, implemented",
        "WONTFIX": "won't fix, won't do, not planned",
        "WORKSFORME": "cannot reproduce, can't reproduce, unable to reproduce, works for me",
        "NOTABUG": "not a bug, not a problem, as designed, works as designed, by design",
        "INVALID": "invalid, rejected",
        "DUPLICATE": "duplicate, duplicated",
        "ANSWERED": "information provided",
        "OPINION": "opinion",
        "EXPIRED": "expired",
    }.items()
    for word in words.split(",")
}
_TYPES = (
    ("defect", r"bugs?|defects?|regression|crash"),
    ("enhancement", r"enhancement|feature|improvement|story|epic|wish|proposal|initiative"),
    ("task", r"(sub)?task|question|support|documentation|test|chore|spike|dependency upgrade"),
)
_CLOSED = "resolved|verified|closed|done|fixed|fixreleased|completed"
_OPEN = (
    "new|open|opened|unconfirmed|confirmed|assigned|inprogress|reopened|needinfo|todo|active|"
    "triaged|backlog|post|modified|onqa"
)


def name(text: str) -> str | None:
    """A name as its tracker has it, without the marks that keep a spreadsheet from reading it."""
    text = re.sub(r"\x1b\[[\d;]*m", "", unicodedata.normalize("NFC", text)).replace("\u00a0", " ")
    return re.sub(r"""^(?:="(.*)"|'([-+=@].*))$""", r"\1\2", text).strip() or None


def optional(text: str) -> str | None:
    """A name in a column where `---` or `null` says that there is none."""
    word = name(text)
    return None if word is None or word.casefold() in NO_VALUE else word


def keyword(text: str) -> str | None:
    """A word that the fault rules compare, so it has to be spelt their way."""
    return optional(unicodedata.normalize("NFKC", text).rstrip(".")[:200])


def number_as_name(text: str) -> str | None:
    """A spreadsheet writes the id 1234 as 1234.0, 1,234 or 1.234E+03, and people write #1234."""
    word = optional(text)
    digits = unicodedata.normalize("NFKC", word or "")
    power = re.fullmatch(r"(\d)[.,]?(\d*)[eE]\+(\d\d?)", digits)
    if power and len(power[2]) == int(power[3]):  # with fewer digits, it was rounded
        return power[1] + power[2]
    number = re.fullmatch(r"#?(\d+|\d{1,3}(?:[,. ']\d{3})+)(?:[.,]00?)?", digits)
    return re.sub(r"\D", "", number[1]) if number else word


def resolution(text: str) -> str | None:
    word = keyword(text)
    if word is None or plain(word) in ("unresolved", "reopened", "open"):
        return None
    return _RESOLUTIONS.get(plain(word), word.upper().replace(" ", "_"))


def resolution_in(text: str) -> str | None:
    """Where there is no resolution, a status or a label may still say that this is no fault."""
    found = (_RESOLUTIONS.get(plain(word)) for word in re.split("[,;]", text))
    return next((word for word in found if word not in (None, "FIXED")), None)


def bug_type(text: str) -> str | None:
    """Mozilla's `defect`, `enhancement` or `task`, from a type or from a list of labels."""
    words = re.sub(r"[\W_]+", " ", unicodedata.normalize("NFKC", text).casefold())
    return next((kind for kind, signs in _TYPES if re.search(rf"\b({signs})\b", words)), None)


def state(text: str) -> str | None:
    """`open` or `closed`, where a status is one of the usual ones."""
    if re.fullmatch(_CLOSED, plain(text)) or resolution_in(text):
        return "closed"
    return "open" if re.fullmatch(_OPEN, plain(text)) else None
