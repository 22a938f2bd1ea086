"""The `runs` table. Prefect's temporary server forgets a run at exit; this does not."""

import uuid
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime

from faultcast.warehouse.queries import literal
from faultcast.warehouse.tables.raw import RUNS
from faultcast.warehouse.transaction import Transaction


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


@dataclass(frozen=True)
class Run:
    """A step that is under way. Make it when the step starts, and record it when that ends."""

    step: str
    source: str | None = None
    run_id: str = field(default_factory=lambda: str(uuid.uuid4()))
    started_at: datetime = field(default_factory=now)

    def record(
        self, tx: Transaction, changed: int | None = None, failure: str | None = None
    ) -> None:
        if failure:
            failure = failure.replace("\0", "").encode(errors="replace").decode()
        outcome = {"status": "failed" if failure else "ok", "changed": changed, "reason": failure}
        row = asdict(self) | outcome | {"finished_at": now()}
        # As SQL, since Arrow and DuckDB's parameters both take long to import.
        values = (f"{literal(value)} as {name}" for name, value in row.items() if value is not None)
        tx.append(RUNS, f"select {', '.join(values)}")
