"""The histories that are saved inside an export's bugs: Jira's changelog, Bugzilla's history."""

from datetime import datetime

import pyarrow as pa

from faultcast.connectors.bugzilla import records as bugzilla
from faultcast.connectors.files.formats.records import Record, text_of
from faultcast.connectors.http.json_values import objects, optional_moment
from faultcast.connectors.records import BugChange

_ROWS_AT_ONCE = 20_000
_SCHEMA = pa.schema(
    dict.fromkeys(BugChange._fields, pa.string()) | {"changed_at": pa.timestamp("us")}
)


class Changelogs:
    """Gathers them bug by bug.

    `cut_short` counts the bugs whose history is not all there, and `whole_from` is the time since
    which even theirs is.
    """

    def __init__(self) -> None:
        self.are_found = False
        self.cut_short = 0
        self.whole_from: datetime | None = None
        self._tables = [_SCHEMA.empty_table()]
        self._changes: list[BugChange] = []
        self._last_changes: dict[str, datetime] = {}

    def take_from(self, bug: Record) -> None:
        if isinstance(bug.get("fields"), dict) and "key" in bug:
            self._take_from_jira(bug)
        elif isinstance(bug.get("history"), list) and "creation_time" in bug:
            self.are_found = True
            self._add(bugzilla.changes_in(text_of(bug.get("id")), objects(bug["history"])))
        if len(self._changes) >= _ROWS_AT_ONCE:
            self._pack()

    def table(self) -> pa.Table:
        """The changes, with the columns of `BugChange`. Each bug's are oldest first."""
        self._pack()
        return pa.concat_tables(self._tables)

    def _take_from_jira(self, issue: Record) -> None:
        from faultcast.connectors.jira import changelogs as jira  # its client is slow to import

        changelog, updated = issue.get("changelog"), issue["fields"].get("updated")
        entries = objects(changelog.get("histories")) if isinstance(changelog, dict) else []
        self.are_found |= isinstance(changelog, dict)
        self._add(jira.changes_in(text_of(issue["key"]), entries))
        if not jira.is_whole(changelog):
            self.cut_short += 1
            times = [time for entry in entries if (time := jira.time_of(entry))]
            # Cloud keeps the newest entries, and lists them first.
            has_the_newest = times[1:] and times[0] > times[-1]
            whole_from = min(times) if has_the_newest else optional_moment(updated)
            self.whole_from = max(filter(None, (self.whole_from, whole_from)), default=None)

    def _add(self, changes: list[BugChange]) -> None:
        """Adds one bug's changes. Pages that overlap hold a bug twice, but it changed once."""
        if changes:
            held_until = self._last_changes.get(changes[0].bug_id, datetime.min)
            self._changes += [change for change in changes if change.changed_at > held_until]
            self._last_changes[changes[0].bug_id] = max(held_until, changes[-1].changed_at)

    def _pack(self) -> None:
        if self._changes:
            self._tables.append(
                pa.table(list(map(list, zip(*self._changes, strict=True))), schema=_SCHEMA)
            )
            self._changes = []
