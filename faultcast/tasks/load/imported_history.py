"""Stores what an import tells of the past: changes that were given, and the states it shows."""

import logging
from collections.abc import Sequence
from datetime import datetime

import pyarrow as pa
import pyarrow.compute as pc

from faultcast.connectors.files.bugs.changelogs import Changelogs
from faultcast.connectors.files.roles import quoted
from faultcast.errors import FaultcastError
from faultcast.tasks.load.changes import CHANGE_KEY, Span, record_spans, same
from faultcast.tasks.load.merging import ExportFile
from faultcast.tasks.running.ledger import now
from faultcast.warehouse.queries import query
from faultcast.warehouse.schema import Table
from faultcast.warehouse.tables.changes import IMPORTED_STATES, RAW_CHANGES
from faultcast.warehouse.transaction import Transaction

log = logging.getLogger(__name__)

_WORDS = ("status", "resolution", "severity", "priority", "bug_type")
_STATE_KEY = ("product", "bug_id", "changed_at", "resolved_at", *_WORDS, "targets")
# Bugs that came from an earlier tracker have no history, so a few may be missing from a whole file.
_MOST_CLOSED_WITHOUT_A_CHANGE = 0.25


def land_states(tx: Transaction, source: str, bugs: pa.Table, file: ExportFile) -> None:
    """Stores the state of each bug, unless an export that is no later showed the same.

    Without a time of its own, an open bug's state is dated by its export alone, so each is kept.
    """
    given = bugs.column_names
    times = [name if name in given else f"null::timestamp as {name}" for name in _STATE_KEY[2:4]]
    words = [
        f"coalesce({name}::varchar, '') as {name}" if name in given else f"null::varchar as {name}"
        for name in _WORDS
    ]
    lists = {"milestone": "[milestone::varchar]"} | {n: n for n in ("fix_versions", "planned_for")}
    listed = ", ".join(value for name, value in lists.items() if name in given)
    targets = f"list_sort(list_distinct(list_concat({listed}, [])))" if listed else "null"
    tx.con.register("_export", bugs)
    tx.con.execute(
        f"""
        create or replace temp view _read as
        select product::varchar as product, bug_id, {", ".join(times + words)},
            {targets}::varchar[] as targets, timestamp '{file.last_time}' as seen_at
        from _export
        """
    )
    fresh, held = (
        f"coalesce({side}.changed_at, {side}.resolved_at, {side}.seen_at)"
        for side in ("fresh", "held")
    )
    is_known = f"{same(_STATE_KEY)} and held.seen_at <= fresh.seen_at and {held} = {fresh}"
    # --product may pick another part of the same file, which corrects nothing.
    products = pc.unique(bugs["product"]).to_pylist()
    _store(tx, IMPORTED_STATES, source, file.digest, is_known, products)
    tx.con.execute("drop view _read")
    tx.con.unregister("_export")


def land_changelogs(
    tx: Transaction, source: str, bugs: pa.Table, file: ExportFile, changelogs: Changelogs
) -> None:
    """Stores the histories that the export held inside its bugs."""
    _land_changes(tx, source, bugs, changelogs.table(), file.digest)
    reason = None
    if changelogs.cut_short:
        reason = f"The export lacks all or part of the changelog of {changelogs.cut_short:,} bugs."
        log.warning("%s Pull the tracker, or give --changes, for the whole history.", reason)
    start = changelogs.whole_from or pc.min(bugs["opened_at"]).as_py()
    products = pc.unique(bugs["product"]).to_pylist()
    record_spans(
        tx, source, dict.fromkeys(products, Span(start, file.last_time, reason)), file.digest
    )


def land_changes_file(
    tx: Transaction, source: str, bugs: pa.Table, changes: pa.Table, digest: str
) -> None:
    """Stores a file of changes. It is taken to be whole from its first change to its last."""
    _land_changes(tx, source, bugs, changes, digest)
    first, last = pc.min_max(changes["changed_at"]).as_py().values()
    placed = tx.con.execute("select product, sum(changes) from _placed group by all").fetchall()
    rows: dict[str | None, int] = dict(placed)
    strays = rows.pop(None, 0)
    log.info("Changes read: %s, from %s to %s.", f"{len(changes):,}", first.date(), last.date())
    if strays:
        log.warning(
            "Changes of bugs that the source does not have: %s. They are kept until it does.",
            f"{strays:,}",
        )
    reason = _doubt(tx, bugs, first, last)
    if reason:
        log.warning("%s Export the changes of all bugs, and of every field.", reason)
    record_spans(tx, source, dict.fromkeys(filter(None, rows), Span(first, last, reason)), digest)


def _land_changes(
    tx: Transaction, source: str, bugs: pa.Table, changes: pa.Table, digest: str
) -> None:
    """Stores each change under its bug's product. Leaves them on the connection as `_placed`."""
    if "product" not in changes.column_names:
        changes = changes.append_column("product", pa.nulls(len(changes), pa.string()))
    keys = bugs["bug_key" if "bug_key" in bugs.column_names else "bug_id"]
    tx.con.register(
        "export_names", bugs.select(["product", "bug_id"]).append_column("bug_key", keys)
    )
    tx.con.register("file_changes", changes.append_column("position", pa.arange(0, len(changes))))
    tx.con.execute(
        f"create or replace temp table _placed as {query('load/placed_names')}", {"source": source}
    )
    unclear = "select bug_id, products from _placed where len(products) > 1 order by all limit 1"
    for bug_id, products in tx.con.execute(unclear).fetchall():
        raise FaultcastError(
            f"The changes do not say which bug {quoted(bug_id)} is: "
            f"{' and '.join(map(quoted, sorted(products)))} each have one. Give the file of "
            "changes a column `product`."
        )
    tx.con.execute(
        f"""
        create or replace temp table _read as
        with given_changes as (
            select _placed.product, given.* exclude (product)
            from file_changes given
            join _placed on given.bug_id = _placed.bug_id
                and given.product::varchar is not distinct from _placed.named
        )
        from ({query("load/numbered_changes")})
        """
    )
    tx.con.unregister("file_changes")
    _store(tx, RAW_CHANGES, source, digest, same(CHANGE_KEY) + " and held.loaded_from is not null")
    tx.con.execute("drop table _read")


def _store(
    tx: Transaction,
    table: Table,
    source: str,
    digest: str,
    is_known: str,
    products: Sequence[str] | None = None,
) -> None:
    """Adds the rows of `_read` that are not known yet.

    A file that reads otherwise than before, since an option was corrected, first loses its rows.
    """
    file = {"source": source, "loaded_from": digest}
    held = f"(from {table.name} where source = $source)"
    in_scope = "true" if products is None else "list_contains($products, product)"
    is_misread = tx.con.execute(
        f"from (from {held} where loaded_from = $loaded_from and {in_scope}) held "
        f"anti join _read fresh on {is_known} limit 1",
        file if products is None else file | {"products": products},
    ).fetchall()
    if is_misread:
        tx.replace(table, [], scope=[file | {"product": p} for p in products or ()] or [file])
    tx.append(
        table,
        "select fresh.*, $source as source, $loaded_from as loaded_from, $now as loaded_at "
        f"from _read fresh anti join {held} held on {is_known}",
        file | {"now": now()},
    )


def _doubt(tx: Transaction, bugs: pa.Table, first: datetime, last: datetime) -> str | None:
    """Says so if many bugs were closed in the file's span, and it has no change of them."""
    if "resolved_at" not in bugs.column_names:
        return None
    keys = bugs["bug_key" if "bug_key" in bugs.column_names else "bug_id"]
    tx.con.register("_closed", bugs.select(["bug_id", "resolved_at"]).append_column("key", keys))
    [(closed, missing)] = tx.con.execute(
        """
        select count(*), count(*) filter (
            bug_id not in (select bug_id from _placed) and key not in (select bug_id from _placed)
        )
        from _closed where resolved_at between ? and ?
        """,
        [first, last],
    ).fetchall()
    if missing <= _MOST_CLOSED_WITHOUT_A_CHANGE * closed:
        return None
    return f"The file of changes has none of {missing:,} of the {closed:,} bugs closed in its span."
