"""What the saved answers of trackers' APIs need before they can be read as rows."""

import logging

from faultcast.connectors.bugzilla.records import resolved_at
from faultcast.connectors.files.formats.documents import Record

log = logging.getLogger(__name__)


class SavedAnswers:
    def __init__(self) -> None:
        self._pull_requests = 0

    def rewrite(self, record: Record) -> Record | None:
        if record.get("pull_request"):  # GitHub lists them among the issues
            self._pull_requests += 1
            return None
        return _with_resolved_time(record) if isinstance(record.get("history"), list) else record

    def report(self) -> None:
        if self._pull_requests:
            log.info("Pull requests left out: %s.", f"{self._pull_requests:,}")


def _with_resolved_time(bug: Record) -> Record:
    """Stock Bugzilla has no field for it, but the bug may have been saved with its history."""
    try:
        stated = bug.get("cf_last_resolved") or bug.get("cf_last_closed")
        return bug | {"cf_last_resolved": stated or resolved_at(bug["history"])}
    except (AttributeError, TypeError):  # another tracker's idea of a history
        return bug
