"""Removes a source, or one of its products, with everything that was derived from it."""

import json
from dataclasses import dataclass

from faultcast.config import Config
from faultcast.errors import FaultcastError
from faultcast.tasks.running.ledger import Run
from faultcast.warehouse.queries import identifier
from faultcast.warehouse.schema import Table
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.tables import all_tables
from faultcast.warehouse.tables.bookkeeping import FINGERPRINTS
from faultcast.warehouse.tables.changes import IMPORTED_STATES, PULLED_HISTORIES, RAW_CHANGES
from faultcast.warehouse.tables.raw import RAW_BUGS, RUNS
from faultcast.warehouse.transaction import Transaction
from faultcast.warehouse.views import Connection

_STATE_BY_SOURCE = ("pulls", "imported_files", "export_sizes")

Scope = dict[str, str]


@dataclass(frozen=True)
class Forgetting:
    """What would go. `product` is None for a whole source; `rows` counts by table."""

    source: str
    product: str | None
    bugs_by_product: dict[str, int]
    rows: dict[str, int]


def plan_forgetting(warehouse: Warehouse, source: str | None, product: str | None) -> Forgetting:
    """Finds what the names stand for, and what would go with it. Nothing is changed."""
    warehouse.require()
    with warehouse.read() as con:
        source = _the_source(con, source, product)
        bugs = con.execute(
            "select product, count(distinct bug_id) from raw_bugs "
            "where source = ? and product = coalesce(?, product) group by all order by all",
            [source, product],
        ).fetchall()
        rows = {table.name: _count(con, table, scope) for table, scope in _scopes(source, product)}
    return Forgetting(source, product, dict(bugs), {name: n for name, n in rows.items() if n})


def forget(warehouse: Warehouse, config: Config, source: str, product: str | None = None) -> None:
    """Removes a source, or one product of it, in one commit.

    The results that remain are stale until the next analysis.
    """
    from faultcast.tasks.series.build import build_series  # slow, and the question comes first

    run = Run("forget", source)
    warehouse.verify()
    with warehouse.transaction() as tx:
        _void_fingerprints(tx, source)
        if product:
            _forget_histories(tx, source, product)
            _forget_moved_bugs(tx, source, product)
            tx.state.get("pulls", {}).get(source, {}).pop(product, None)
        else:
            for name in _STATE_BY_SOURCE:
                tx.state.get(name, {}).pop(source, None)
        for table, scope in _scopes(source, product):
            tx.replace(table, [], scope=[scope])
        build_series(tx, config)
        run.record(tx)


def _scopes(source: str, product: str | None) -> list[tuple[Table, Scope]]:
    """Each table that may hold something of it, with the columns that pick those rows.

    A table that sums up a source, as a scorecard does, would still count a forgotten product. So
    its rows go too, until they are made again.
    """
    scopes = []
    for table in all_tables().values():
        if "source" not in table.column_names:
            continue
        if product and "product" in table.column_names:
            scopes.append((table, {"source": source, "product": product}))
        elif not product or table != RUNS:
            scopes.append((table, {"source": source}))
    return scopes


def _count(con: Connection, table: Table, scope: Scope) -> int:
    matches = " and ".join(f"{name} = ${name}" for name in scope)
    select = f"select count(*) from {identifier(table.name)} where {matches}"
    [(rows,)] = con.execute(select, scope).fetchall()
    return int(rows)


def _the_source(con: Connection, source: str | None, product: str | None) -> str:
    """The source that is named, or the only one that has the product."""
    held = con.execute(
        """
        select source, product from raw_bugs
        union select source, product from coverage
        union select source, null from runs where source is not null and step <> 'forget'
        order by all
        """
    ).fetchall()
    sources = list(dict.fromkeys(name for name, _ in held))
    if source is None and product is None:
        raise FaultcastError(f"Name a --source, a --product or both. {_listed('sources', sources)}")
    if source is not None and source not in sources:
        raise FaultcastError(f"There is no source {source!r}. {_listed('sources', sources)}")
    candidates = [(name, its) for name, its in held if source in (None, name)]
    owners = list(dict.fromkeys(name for name, its in candidates if product in (None, its)))
    if not owners:
        products = sorted({its for _, its in candidates if its})
        raise FaultcastError(f"There is no product {product!r}. {_listed('products', products)}")
    if len(owners) > 1:
        raise FaultcastError(
            f"Several sources have a product {product!r}: {', '.join(owners)}. Add --source."
        )
    return str(owners[0])


def _listed(what: str, names: list[str]) -> str:
    return f"The {what} are: {', '.join(names)}." if names else f"There are no {what}."


def _forget_histories(tx: Transaction, source: str, product: str) -> None:
    """Removes the past of the product's bugs, also where it is filed under another, or none."""
    tx.con.execute(
        """
        create or replace temp table _forgotten as
        select bug_id from (
            select unnest([bug_id, bug_key]) as bug_id,
                arg_max(product, revision) over (partition by raw_bugs.bug_id, task) as home
            from raw_bugs where source = $source
        )
        group by all having bool_and(home = $product)
        """,
        {"source": source, "product": product},
    )
    for table in (RAW_CHANGES, IMPORTED_STATES, PULLED_HISTORIES):
        rest = f"from {table.name} anti join _forgotten using (bug_id) where source = $source"
        tx.replace(table, rest, scope=[{"source": source}], params={"source": source})


def _forget_moved_bugs(tx: Transaction, source: str, product: str) -> None:
    """Removes every state of the bugs that are now in the product.

    Otherwise one that had moved there would come back, in the product where it was before.
    """
    tx.replace(
        RAW_BUGS,
        """
        from raw_bugs
        where source = $source
        qualify arg_max(product, revision) over (partition by bug_id, task) <> $product
        """,
        scope=[{"source": source}],
        params={"source": source, "product": product},
    )


def _void_fingerprints(tx: Transaction, source: str) -> None:
    """Has all work done again, except that which is known to be another source's alone."""
    others = {name for (name,) in tx.con.sql("select distinct source from raw_bugs").fetchall()}
    others.discard(source)
    rows = []
    for step, unit, fingerprint in tx.con.sql("from fingerprints").fetchall():
        is_of_another = step != "series" and not others.isdisjoint(json.loads(unit)[:1])
        kept = fingerprint if is_of_another else "void"
        rows.append({"step": step, "unit": unit, "fingerprint": kept})
    tx.replace(FINGERPRINTS, rows)
