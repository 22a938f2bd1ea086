"""What a project's dates and promises say of each line's support, apart from any cost."""

from datetime import timedelta

from faultcast.tasks.advice.promises import read_promises
from faultcast.tasks.running.context import StepContext
from faultcast.warehouse.fetching import Row, fetch_rows
from faultcast.warehouse.queries import query
from faultcast.warehouse.tables.raw import RAW_PROMISES
from faultcast.warehouse.tables.series import LINES

_DORMANT_AFTER = timedelta(days=365)


def with_support(context: StepContext, source: str, lines: list[Row]) -> list[Row]:
    """The lines' rows, with line_support.sql's, `supported_until`, `is_promised`, `is_dormant`."""
    tx = context.tx
    found = fetch_rows(tx.con, query("advice/line_support"), {"source": source})
    by_line = {(row["product"], row["line"]): row for row in found}
    promises = context.memo.get(
        ("promises", source),
        made_from=tx.version(LINES, RAW_PROMISES),
        make=lambda: read_promises(tx, context.config, source),
    )
    rows = []
    for line in lines:
        key = line["product"], line["line"]
        until = promises.get(key)
        is_promised = until is not None and until > line["as_of"]
        row = line | by_line[key] | {"supported_until": until, "is_promised": is_promised}
        rows.append(row | {"is_dormant": _is_dormant(row)})
    return rows


def _is_dormant(line: Row) -> bool | None:
    """Whether it is replaced, unpatched for a year, and under no promise. None if dates lack."""
    if line["is_promised"]:
        return False
    if line["is_stage_inferred"]:
        return None
    if line["stage"] != "older":
        return False
    if line["last_patched_on"] is None:
        return None
    return bool(line["as_of"] - line["last_patched_on"] >= _DORMANT_AFTER)
