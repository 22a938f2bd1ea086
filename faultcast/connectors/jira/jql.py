"""Writes a search in Jira's query language, JQL."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from faultcast.connectors.tracker import Search

LABEL_FIELDS = {"version": "affectedVersion", "milestone": "fixVersion"}
EPOCH = datetime(1970, 1, 1)


@dataclass(frozen=True)
class Query:
    """A search of the project whose key is now `project`, in the order of its issues' keys."""

    project: str
    search: Search
    fields: tuple[str, ...]

    def jql(self, after_number: int = 0) -> str:
        """The query, for the issues whose key's number is above `after_number`."""
        search = self.search
        conditions = [f"project = {_string(self.project)}"]
        if search.changed_since:
            conditions.append(f"updated >= {_time(search.changed_since)}")
        if search.opened_from:
            conditions.append(f"created >= {_time(search.opened_from)}")
        if search.opened_before:
            conditions.append(f"created < {_time(search.opened_before)}")
        if search.label:
            label, name = search.label
            conditions.append(f"{LABEL_FIELDS[label]} = {_string(name)}")
        if after_number:
            conditions.append(f"key > {_string(f'{self.project}-{after_number}')}")
        return f"{' AND '.join(conditions)} ORDER BY key ASC"

    def number_of(self, key: object) -> int | None:
        """The number in an issue's key; None if the key is another project's."""
        project, _, number = str(key).rpartition("-")
        return int(number) if project == self.project and number.isdecimal() else None


def _string(text: str) -> str:
    """A value in quotes. Even a project's key needs them, as it can be a reserved word."""
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    return f'"{escaped}"'


def _time(moment: datetime) -> int:
    """Milliseconds since 1970. A written date would be read in the zone of the caller's profile."""
    return max(0, (moment - EPOCH) // timedelta(milliseconds=1))
