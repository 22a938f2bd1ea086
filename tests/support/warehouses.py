"""Small warehouses made from records, and ways to look into them."""

import re
from datetime import datetime, timedelta
from functools import cache
from itertools import count

from faultcast.config import Config
from faultcast.connectors.records import BugRecord
from faultcast.tasks.load.landing import Coverage, land_bugs, record_coverage
from faultcast.tasks.series.build import build_series
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.tables import all_tables
from faultcast.warehouse.views import connect, create_view

MONDAY = datetime(2024, 1, 1)

_ids = count(1)
_OF_THE_RUN = {"runs", "fingerprints", "kept_results", "raw_bugs", "coverage"}
_RECORDS_OF_THE_PAST = {
    *("raw_bugs", "runs", "fingerprints", "bug_changes", "change_coverage", "raw_changes"),
    *("imported_states", "pulled_histories", "change_spans", "kept_results"),
}
_CURRENT_ORIGINS = "select (source, product, date_trunc('week', known_until)::date) from releases"


def week(number, days=0.0):
    return MONDAY + timedelta(weeks=number, days=days)


def record(opened_at, **fields):
    usual = {"bug_id": str(next(_ids)), "product": "Widget", "version": "1.0"}
    return BugRecord(opened_at=opened_at, **usual | fields)


def weekly(counts, first=0, **fields):
    """That many bugs in each week from week `first` on."""
    return [
        record(week(first + at, days=number % 7), **fields)
        for at, bugs in enumerate(counts)
        for number in range(bugs)
    ]


def filled(path, records, known_until, config=None, as_of=None, basis="pull", **span):
    """Adds the records to the source `tracker`, and builds the series."""
    warehouse = Warehouse(path)
    with warehouse.transaction() as tx:
        land_bugs(tx, "tracker", records)
        products = {record.product for record in records} if known_until else ()
        record_coverage(tx, "tracker", [Coverage(p, basis, known_until, **span) for p in products])
        build_series(tx, Config.model_validate(config or {}), as_of)
    return warehouse


def select(warehouse, sql, *params):
    """The rows of a query on the current snapshot.

    A new connection costs many times what the query does. So all share one, which gets the views of
    the tables that the query names. To test how a warehouse opens, use `select_afresh`.
    """
    tables, manifest = all_tables(), warehouse.manifest()
    named = tables.keys() & re.findall(r"\w+", sql.lower())
    if not named or manifest.root != str(warehouse.path):
        return select_afresh(warehouse, sql, *params)
    con = _shared_connection()
    for name in named:
        create_view(con, warehouse.path, manifest, tables[name])
    return con.execute(sql, params).fetchall()


def select_afresh(warehouse, sql, *params):
    with warehouse.read() as con:
        return con.execute(sql, params).fetchall()


@cache
def _shared_connection():
    return connect().execute("set threads = 1; set enable_external_file_cache = false")


def column(warehouse, sql, *params):
    return [row[0] for row in select(warehouse, sql, *params)]


def results(warehouse):
    """Every series and result, without what tells one run from another."""
    times = ("analysed_at", "loaded_at")
    with warehouse.read() as con:
        return {
            name: con.execute(
                f"select columns(lambda c: c not in {times}) from {name} order by all"
            ).fetchall()
            for name in all_tables()
            if name not in _OF_THE_RUN
        }


def current_results(warehouse, having=None):
    """The rows of every table that holds no history. Of those kept by origin, the current ones."""
    results = {}
    with warehouse.read() as con:
        for name, table in all_tables().items():
            columns = table.column_names
            if name in _RECORDS_OF_THE_PAST or "analysed_at" in columns:
                continue
            if having and having not in columns:
                continue
            is_current = "true"
            if "origin_basis" in columns:
                is_current = f"(source, product, as_of) in ({_CURRENT_ORIGINS})"
            results[name] = con.sql(f"from {name} where {is_current} order by all").fetchall()
    return results
