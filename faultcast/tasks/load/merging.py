"""Merges a file's rows with the bugs that are held, so that each is there once, at its newest."""

import dataclasses
import logging
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

import pyarrow as pa

from faultcast.connectors.files.roles import quoted
from faultcast.connectors.records import BugRecord
from faultcast.errors import FaultcastError
from faultcast.warehouse.queries import query
from faultcast.warehouse.views import Connection

log = logging.getLogger(__name__)

Repeat = Literal["never", "latest", "earlier"]

_OPTIONAL_COLUMNS = [
    field.name
    for field in dataclasses.fields(BugRecord)
    if field.name not in ("bug_id", "product", "opened_at", "task", "task_rank")
]
_ONLY_WHILE_RESOLVED = ("resolution", "resolved_at", "duplicate_of")
_FIRST_OF_LIST = {"affects_versions": "version", "fix_versions": "milestone"}

_PAIRED = """
    export_rows fresh
    join pairs using (position)
    left join held_bugs held on pairs.held_id = held.bug_id and pairs.held_task = held.task
"""

# A state that an earlier version imported. It does not name its file, and its type and severity
# may have been made of labels and a priority.
_IS_OLD_IMPORT = "held.loaded_from is null and not known.is_pulled"

# A file that is imported again may read otherwise, since an option was corrected. It then replaces
# its own misreading, and nothing else.
_IS_CORRECTION = f"""
    coalesce(
        held.loaded_from = $digest,
        $repeats = 'latest' and {_IS_OLD_IMPORT} and fresh.opened_at not in (
            held.opened_at, date_trunc('minute', held.opened_at), date_trunc('day', held.opened_at)
        )
    )
"""

# One export may give seconds, and another only minutes or days. Where the times of change do not
# tell, the export that reaches further is the newer. Of two that reach as far, a new file is.
# What an earlier version imported is replaced by the same state from any file, which reads more.
_IS_NEWER = f"""
    case
        when fresh.changed_at > held.changed_at
            and held.changed_at <> date_trunc('day', fresh.changed_at)
            and held.changed_at <> date_trunc('minute', fresh.changed_at) then true
        when fresh.changed_at < held.changed_at
            and fresh.changed_at <> date_trunc('day', held.changed_at)
            and fresh.changed_at <> date_trunc('minute', held.changed_at) then false
        when $repeats = 'earlier' and held.loaded_from is not null then false
        when fresh.changed_at = held.changed_at then $repeats <> 'earlier' or {_IS_OLD_IMPORT}
        else coalesce($last_time >= greatest(held.changed_at, held.resolved_at, known_until), true)
    end
"""


@dataclass(frozen=True)
class ExportFile:
    """What is known of a file as a whole.

    `last_time` is the latest time in it, which stands in for when it was made. `products` are all
    that it names, imported or not. `repeats` says whether the very same file came before: `never`,
    as the source's `latest` file, or `earlier` than that.
    """

    digest: str
    last_time: datetime
    products: list[str]
    repeats: Repeat


def merged(con: Connection, source: str, rows: pa.Table, file: ExportFile) -> pa.Table:
    """The rows that are no older than what is held, with held values for the columns they lack."""
    _stage_pairs(con, source, rows, file)
    if file.repeats == "never":
        _refuse_other_bugs_with_held_ids(con, source)
    given = rows.column_names
    columns = [f"{_merged_value(name, given)} as {name}" for name in _OPTIONAL_COLUMNS]
    newer = con.sql(
        f"""
        with known as (
            select product, max(known_until) as known_until, bool_or(basis <> 'export') as is_pulled
            from coverage where source = $source group by product
        )
        select pairs.bug_id, pairs.task, coalesce(held.task_rank, 0) as task_rank, fresh.product,
            fresh.opened_at, {", ".join(columns)}, held.product as held_product
        from {_PAIRED}
        left join known on held.product = known.product
        where held.bug_id is null or {_IS_CORRECTION} or {_IS_NEWER}
        order by position
        """,
        params={
            "source": source,
            "digest": file.digest,
            "repeats": file.repeats,
            "last_time": file.last_time,
        },
    ).to_arrow_table()
    _warn_of_moves(con, newer)
    return newer


def is_unrelated(con: Connection, source: str, rows: pa.Table, file: ExportFile) -> bool:
    """Whether the source has bugs, and none of them is among the rows."""
    if not con.execute("from raw_bugs where source = ? limit 1", [source]).fetchall():
        return False
    _stage_pairs(con, source, rows, file)
    return not con.execute("from pairs where held_id is not null limit 1").fetchall()


def _stage_pairs(con: Connection, source: str, rows: pa.Table, file: ExportFile) -> None:
    """Makes `export_rows`, `held_bugs`, and `pairs`, which says which are the same bug."""
    rows = rows.append_column("position", pa.arange(0, len(rows)))
    for name, kind in (("bug_key", pa.string()), ("changed_at", pa.timestamp("us"))):
        if name not in rows.column_names:
            rows = rows.append_column(name, pa.nulls(len(rows), kind))
    con.register("export_rows", rows)
    con.execute(
        f"create or replace temp table held_bugs as from ({query('load/latest_bugs')}) "
        "where source = ?",
        [source],
    )
    con.execute(
        f"create or replace temp table pairs as {query('load/matched_rows')}",
        {"source": source, "digest": file.digest, "products_in_file": file.products},
    )


def _merged_value(column: str, given: list[str]) -> str:
    """SQL for a column: the file's value, or else the held one unless the file contradicts it."""
    if column == "bug_key":
        id_that_is_a_key = "nullif(fresh.bug_id, pairs.bug_id)"
        return f"coalesce(fresh.bug_key, {id_that_is_a_key}, held.bug_key)"
    if column in given:
        return f"fresh.{column}"
    if column == "bug_type" and "labels" in given:
        is_from_labels = "held.bug_type in ('defect', 'enhancement', 'task')"
        return f"if({_IS_OLD_IMPORT} and {is_from_labels}, null, held.bug_type)"
    if column == "severity" and "priority" in given:
        return f"if({_IS_OLD_IMPORT}, null, held.severity)"
    if column in _ONLY_WHILE_RESOLVED:
        return f"if(fresh.is_open, null, held.{column})"
    first = _FIRST_OF_LIST.get(column)
    if first in given:
        return f"if(fresh.{first} is not distinct from held.{first}, held.{column}, null)"
    return f"held.{column}"


def _refuse_other_bugs_with_held_ids(con: Connection, source: str) -> None:
    """Fails if the file gives the ids of held bugs to other bugs.

    A Launchpad task may be years younger than its bug, so pulled tasks prove nothing.
    """
    clashes = con.execute(
        f"""
        select fresh.bug_id, held.product, held.opened_at::date, fresh.opened_at::date
        from {_PAIRED}
        where abs(epoch(fresh.opened_at) - epoch(held.opened_at)) > 2 * 86400
            and (held.task = '' or held.task like 'file:%')
        order by all limit 1
        """
    ).fetchall()
    for bug_id, product, held_day, fresh_day in clashes:
        raise FaultcastError(
            f"Source {quoted(source)} already has a bug {quoted(bug_id)}, opened in "
            f"{quoted(product)} on {held_day}, but this file's was opened on {fresh_day}. If they "
            "are different bugs, import the file under another --source or --product. If the file "
            "corrects what is held, first remove that with `faultcast forget`."
        )


def _warn_of_moves(con: Connection, newer: pa.Table) -> None:
    con.register("_newer", newer.select(["held_product", "product"]))
    moves = con.execute(
        "select held_product, product, count(*) from _newer where held_product <> product "
        "group by all order by all"
    ).fetchall()
    for before, now, bugs in moves:
        log.warning(
            "Bugs that were in %s and are now in %s, going by their ids and opening days: %s. If "
            "they are other bugs, import each product again under a --source of its own.",
            *(quoted(before), quoted(now), f"{bugs:,}"),
        )
