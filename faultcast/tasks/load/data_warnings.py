"""Looks the raw bugs over for silences, caps, migrations, and products held twice or dropped."""

import shlex
from collections.abc import Iterator
from datetime import date, timedelta

from faultcast.config import Config
from faultcast.tasks.load.silences import end_before_strays, gaps, strays
from faultcast.tasks.running.fingerprints import Fingerprints
from faultcast.tasks.running.warnings import store_warnings
from faultcast.warehouse.fetching import Row
from faultcast.warehouse.following import unfollowed_products
from faultcast.warehouse.queries import query
from faultcast.warehouse.tables.raw import COVERAGE, RAW_BUGS
from faultcast.warehouse.transaction import Transaction
from faultcast.warehouse.views import Connection

# The other kinds of warning follow from the rules, and are found when the series are built.
_KINDS = ("migration", "gap", "stray_date", "cap", "double", "not_followed")

# A real flood of reports must not hide from `check`, which looks at the last four whole weeks. So a
# day among the last five weeks is warned of, but counts.
_MIGRATION = {"times_a_busy_day": 20, "fewest_bugs": 100, "recent_days": 35}
_A_YEAR = timedelta(weeks=52)  # after which a gap bears on no answer
_DOUBLE = {"fewest_bugs": 10, "least_share": 0.8}
# Servers cap a search at 100, 250, 400, 1,000 and the like.
_CAPS_ARE_MULTIPLES_OF = 50
_SMALLEST_CAP = 100


def find_data_warnings(tx: Transaction, config: Config) -> None:
    """Brings `data_warnings` up to date, and ends an export's coverage before a stray date."""
    sources = {
        name: (its.migration_days, its.dismissed_warnings) for name, its in config.sources.items()
    }
    settings = (unfollowed_products(tx.state, config), tx.state.get("export_sizes"), sources)
    with Fingerprints(tx, "data_warnings") as memory:
        if memory.changed((), tx.version(RAW_BUGS, COVERAGE), settings):
            _find(tx, config)
            end_before_strays(tx)
            memory.changed((), tx.version(RAW_BUGS, COVERAGE), settings)  # as that has left them


def _find(tx: Transaction, config: Config) -> None:
    migration_days = {
        name: list(source.migration_days)
        for name, source in config.sources.items()
        if source.migration_days is not None
    }
    tx.con.execute(f"create or replace temp view latest_bugs as {query('load/latest_bugs')}")
    tx.con.execute(
        """
        create or replace temp table bugs_by_day as
        select source, product, opened_at::date as day, count(distinct bug_id) as bugs,
            min(try_cast(regexp_extract(coalesce(bug_key, bug_id), '[0-9]+$') as bigint)) as number
        from latest_bugs
        where moved_to is null
        group by all
        """
    )
    rows = [
        *(row for row in _found_migrations(tx.con) if row["source"] not in migration_days),
        *_named_migrations(tx.con, migration_days),
        *gaps(tx.con),
        *strays(tx.con),
        *_caps(tx.state.get("export_sizes", {})),
        *_doubles(tx.con, sorted(config.sources)),
        *_dropped(unfollowed_products(tx.state, config)),
    ]
    last_days = dict(tx.con.sql("select source, max(day) from bugs_by_day group by 1").fetchall())

    def is_news(row: Row) -> bool:
        return row["kind"] != "gap" or last_days[row["source"]] - row["last_day"] <= _A_YEAR

    store_warnings(tx, config, _KINDS, rows, is_news)


def note_export_size(tx: Transaction, source: str, bugs: int) -> None:
    """Remembers the size of the source's latest export. A cap is warned of until the next one."""
    tx.state.setdefault("export_sizes", {})[source] = bugs


def _found_migrations(con: Connection) -> Iterator[Row]:
    days = con.execute(query("load/busy_days"), _MIGRATION).fetchall()
    for source, product, day, bugs, is_recent in days:
        treatment = (
            "They count for now, since a real flood of reports would look the same. Five weeks "
            "after that day they are kept out of the weekly series."
            if is_recent
            else "Their real dates are lost, so they are kept out of the weekly series, and so out "
            "of fits and learning."
        )
        yield {
            "source": source,
            "product": product,
            "kind": "migration",
            "first_day": day,
            "last_day": day,
            "bugs": bugs,
            "is_left_out": not is_recent,
            "message": f"{source}, {product}: {bugs:,} bugs carry the date {day}, as after a "
            f"migration from another tracker. {treatment} If they were really reported then, set "
            f"migration_days = [] in [sources.{source}].",
        }


def _named_migrations(con: Connection, migration_days: dict[str, list[date]]) -> Iterator[Row]:
    for source, days in migration_days.items():
        found = con.execute(
            "select product, day, bugs from bugs_by_day "
            "where source = ? and list_contains(?::date[], day) order by all",
            [source, days],
        ).fetchall()
        for product, day, bugs in found:
            yield {
                "source": source,
                "product": product,
                "kind": "migration",
                "first_day": day,
                "last_day": day,
                "bugs": bugs,
                "is_left_out": True,
                "message": f"{source}, {product}: the {bugs:,} bugs that carry the date {day} are "
                "kept out of the weekly series, since migration_days names it.",
            }


def _caps(export_sizes: dict[str, int]) -> Iterator[Row]:
    for source, bugs in sorted(export_sizes.items()):
        if bugs >= _SMALLEST_CAP and bugs % _CAPS_ARE_MULTIPLES_OF == 0:
            yield {
                "source": source,
                "kind": "cap",
                "bugs": bugs,
                "message": f"{source}: the latest export has exactly {bugs:,} rows. Trackers cut "
                "a search short at such a round number without saying so. If this one was cut, "
                "export the rest by date range and import that too.",
            }


def _doubles(con: Connection, configured: list[str]) -> Iterator[Row]:
    """Warnings of products that two sources seem to hold.

    A source that the configuration names is held on purpose, perhaps under other rules.
    """
    sources = {name for (name,) in con.sql("select distinct source from bugs_by_day").fetchall()}
    if len(sources) < 2 or sources.issubset(configured):
        return
    doubles = con.execute(query("load/doubled_products"), _DOUBLE).fetchall()
    for source, product, other_source, bugs in doubles:
        if source not in configured:
            yield {
                "source": source,
                "product": product,
                "kind": "double",
                "bugs": bugs,
                "message": f"{source}, {product}: {bugs:,} of its bugs are in the source "
                f"{other_source} too. If that has taken its place, remove it with "
                f"`{_forget_command(source, product)}`.",
            }


def _dropped(unfollowed: list[tuple[str, str]]) -> Iterator[Row]:
    for source, product in unfollowed:
        yield {
            "source": source,
            "product": product,
            "kind": "not_followed",
            "message": f"{source}, {product}: no longer followed, since the configuration does "
            "not name it. Its bugs are kept, and none of its releases is live. Remove it with "
            f"`{_forget_command(source, product)}`.",
        }


def _forget_command(source: str, product: str) -> str:
    return shlex.join(["faultcast", "forget", "--source", source, "--product", product])
