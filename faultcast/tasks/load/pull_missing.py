"""Finds the bugs that a full pull no longer brought, one stretch of the pull at a time."""

import logging
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import pyarrow as pa

from faultcast.connectors.tracker import RecordKey, Search
from faultcast.tasks.load.landing import mark_missing
from faultcast.warehouse.queries import query
from faultcast.warehouse.transaction import Transaction

log = logging.getLogger(__name__)

# For each thing that a pull can be ordered by: its SQL, and the type that it is compared as.
_POSITIONS = {
    "bug_id": ("bug_id", "bigint"),
    "key_number": (r"regexp_extract(bug_key, '\d+$')", "bigint"),
    "opened_at": ("opened_at", "timestamp"),
}


@dataclass
class Stretch:
    """The part of a search from position `start` up to `end`; None is an open end."""

    search: Search
    ordered_by: str
    start: str | None
    end: str | None = None
    seen: set[RecordKey] = field(default_factory=set)


def unseen_keys(tx: Transaction, source: str, stretch: Stretch) -> list[RecordKey]:
    """Held, visible records that lie in the stretch but did not come with it."""
    value, kind = _POSITIONS[stretch.ordered_by]
    position = f"try_cast({value} as {kind})"
    held = tx.con.execute(
        f"""
        select bug_id, task from ({query("load/latest_bugs")})
        where source = $source and product = $product and is_visible
            and ($since::timestamp is null or opened_at >= $since)
            and ($start::{kind} is null or {position} >= $start::{kind})
            and ($end::{kind} is null or {position} < $end::{kind})
        """,
        {
            "source": source,
            "product": stretch.search.product,
            "since": stretch.search.opened_from,
            "start": stretch.start,
            "end": stretch.end,
        },
    ).fetchall()
    return sorted(set(held) - stretch.seen)


def held_products(
    tx: Transaction, source: str, keys: Collection[RecordKey]
) -> dict[RecordKey, str]:
    bug_ids, tasks = zip(*keys, strict=True)
    tx.con.register("_keys", pa.table({"bug_id": bug_ids, "task": tasks}))
    rows = tx.con.execute(
        f"select bug_id, task, product from ({query('load/latest_bugs')}) "
        "semi join _keys using (bug_id, task) where source = ?",
        [source],
    ).fetchall()
    return {(bug_id, task): product for bug_id, task, product in rows}


def mark_gone(
    source: str,
    product: str,
    suspects: Collection[RecordKey],
    homes: Mapping[RecordKey, str],
    tx: Transaction,
) -> None:
    """Marks the suspects that the tracker no longer has in `product`. Nothing is deleted."""
    # One that has since arrived under another followed product is not gone.
    held = held_products(tx, source, suspects)
    gone = [key for key in suspects if held.get(key) == product and homes.get(key) != product]
    moved_to = {key[0]: homes[key] for key in gone if key in homes}
    if mark_missing(tx, source, gone, moved_to):
        hidden = sum(key not in homes for key in gone)
        log.info("%s, %s: %d bugs hidden, %d moved", source, product, hidden, len(gone) - hidden)
