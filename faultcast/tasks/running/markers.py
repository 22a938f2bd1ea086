"""A file for each run that is under way, by which others can tell that it was killed.

A run holds a lock on its marker, and removes the marker when it ends. The system drops the lock
however the process dies, so a marker that nobody holds is that of a killed run.
"""

import contextlib
import json
import uuid
from collections.abc import Iterable
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from faultcast.errors import FaultcastError
from faultcast.tasks.running.ledger import Run
from faultcast.warehouse.queries import literal
from faultcast.warehouse.snapshots import sync
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.tables.raw import RUNS
from faultcast.warehouse.views import Connection

FOLDER = "under-way"
WHOLE_RUN = "run"  # the `step` of a run that is between its steps

KILLED = "It was killed or interrupted. What it had stored is kept, and the next run goes on."
UNTOLD = "It was killed, or is still going: only someone who may write to the warehouse can tell."

# Longer than another reader holds a marker's lock to test it.
_PROBE_SECONDS = 0.2


class Marker:
    """The marker of a run in this process."""

    def __init__(self, warehouse: Warehouse) -> None:
        from filelock import FileLock

        self._path = warehouse.path / FOLDER / f"{uuid.uuid4()}.json"
        self._lock = FileLock(self._path.with_suffix(".lock"))

    def note(self, run: Run) -> None:
        """Says which step is under way. It makes no warehouse folder where there is none."""
        draft = self._path.with_suffix(".draft")
        with contextlib.suppress(OSError):  # the step's own write will say what is wrong
            self._path.parent.mkdir(exist_ok=True)
            self._lock.acquire()
            draft.write_text(json.dumps(asdict(run), default=str), encoding="ascii")
            sync(draft)
            draft.replace(self._path)
            sync(self._path.parent)

    def close(self, *, has_ended: bool) -> None:
        """Lets go of the marker, which stays behind unless the run has come to its end."""
        if has_ended:
            _remove(self._path)
        self._lock.release(force=True)
        _remove(self._path.with_suffix(".lock"))


class Marked(NamedTuple):
    """A marker that was found. `reason` is None while its run is alive."""

    path: Path
    run: Run
    reason: str | None


def marked_runs(warehouse: Warehouse) -> list[Marked]:
    """The runs that are under way, and the killed ones that `runs` does not have yet."""
    found = []
    for path in sorted((warehouse.path / FOLDER).glob("*.json")):
        reason = _why_unfinished(path)
        # Read after the test: a run that has ended meanwhile has taken its marker away.
        with contextlib.suppress(OSError, ValueError):
            fields = json.loads(path.read_text(encoding="ascii"))
            fields["started_at"] = datetime.fromisoformat(fields["started_at"])
            found.append(Marked(path, Run(**fields), reason))
    return found


def show_killed_runs(con: Connection, warehouse: Warehouse) -> None:
    """Adds the killed runs to `runs` as this reader sees it. The warehouse is not changed."""
    if killed := [marked for marked in marked_runs(warehouse) if marked.reason]:
        con.execute(
            f"create or replace temp table runs as from runs union all by name ({_rows(killed)})"
        )


def record_killed_runs(warehouse: Warehouse) -> None:
    """Stores the killed runs in `runs`. If it cannot write at once, they wait for the next run."""
    killed = [marked for marked in marked_runs(warehouse) if marked.reason == KILLED]
    with contextlib.suppress(FaultcastError):
        if killed and warehouse.exists():
            with warehouse.lock(wait=False), warehouse.transaction() as tx:
                tx.append(RUNS, _rows(killed))
            for marked in killed:
                _remove(marked.path)
                _remove(marked.path.with_suffix(".lock"))


def _why_unfinished(marker: Path) -> str | None:
    from filelock import FileLock, Timeout

    try:
        with FileLock(marker.with_suffix(".lock"), timeout=_PROBE_SECONDS):
            return KILLED
    except Timeout:
        return None
    except OSError:
        return UNTOLD


def _rows(killed: Iterable[Marked]) -> str:
    """A SELECT of the rows that `runs` lacks for these markers."""
    fields = ((*asdict(marked.run).values(), marked.reason) for marked in killed)
    values = (", ".join("null" if v is None else literal(v) for v in row) for row in fields)
    return f"""
        with marked as (
            select run_id, step, source::varchar as source, started_at::timestamp as started_at,
                reason
            from (values ({"), (".join(values)})) as _(step, source, run_id, started_at, reason)
        ),
        -- If the marker's step came to its end, the run was killed after it.
        placed as (
            select marked.run_id, marked.reason,
                if(ended.run_id is null, marked.step, '{WHOLE_RUN}') as step,
                if(ended.run_id is null, marked.source, null) as source,
                coalesce(ended.finished_at, marked.started_at) as started_at
            from marked
            left join runs as ended on ended.run_id = marked.run_id
                and ended.started_at = marked.started_at and ended.finished_at is not null
        )
        select *, 'failed' as status
        from placed
        anti join (from runs where finished_at is null) using (run_id, started_at)
    """


def _remove(path: Path) -> None:
    with contextlib.suppress(OSError):
        path.unlink()
