"""A year of nightly pulls and analyses, beside one fresh load of the same bugs.

    python -m benchmarks.year [--nights 365]

Each night the tracker shows the simulated project as it stood then, and the snapshots are made a
day older, so that clean-up works as it would.
"""

import argparse
import os
import tempfile
import time
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import duckdb

from benchmarks.projects import NOW, products_for
from faultcast.config import Config
from faultcast.config.sources import BugzillaSource
from faultcast.demo.bugs import Bug
from faultcast.demo.bugzilla.server import StandInBugzilla
from faultcast.demo.project import simulate
from faultcast.tasks.analyze import analyze
from faultcast.tasks.ingest import ingest_source
from faultcast.warehouse.snapshots import CATALOG_LINK, all_snapshots
from faultcast.warehouse.store import Warehouse

QUERIES = (
    "select product, release, count(*) from bugs where is_fault group by all",
    "select product, week_start, sum(faults) from weekly_faults group by all",
    "select model, avg(aic) from model_fits join releases using (product, release) group by all",
    "select release, max(expected_faults) from reliability_measures group by all",
    "select release, max(cpi) from evm_metrics group by all",
    "select release, arg_max(median, as_of) from forecasts where horizon_weeks = 26 group by all",
    "select count(distinct bug_id) from raw_bugs",
)


def as_it_stood(bug: Bug, at: datetime) -> Bug:
    if bug.changed_at < at:
        return bug
    open_then = {"status": "CONFIRMED", "resolution": "", "history": (), "duplicate_of": None}
    return replace(bug, changed_at=bug.opened_at, **open_then)


def night(warehouse: Warehouse, source: BugzillaSource) -> None:
    for snapshot in all_snapshots(warehouse.path):
        yesterday = snapshot.stat().st_mtime - 86400
        os.utime(snapshot, (yesterday, yesterday))
    ingest_source(warehouse, "simulated", source)
    analyze(warehouse, Config())


def query_seconds(warehouse: Warehouse) -> float:
    """All the queries in a new session of plain DuckDB, the best of ten."""
    seconds = []
    for _ in range(10):
        start = time.perf_counter()
        with duckdb.connect(warehouse.path / CATALOG_LINK, read_only=True) as con:
            for query in QUERIES:
                con.execute(query).fetchall()
        seconds.append(time.perf_counter() - start)
    return min(seconds)


def megabytes(warehouse: Warehouse) -> tuple[float, float]:
    """All that is in the folder, and the part of it that is kept history."""
    files = [p for p in warehouse.path.rglob("*") if p.is_file() and not p.is_symlink()]
    history = [p for p in files if p.parent.name.endswith(("_history", "forecasts", "runs"))]
    return sum(p.stat().st_size for p in files) / 1e6, sum(p.stat().st_size for p in history) / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--nights", type=int, default=365)
    nights = parser.parse_args().nights
    products = products_for(36_000, products=2)
    bugs = simulate(products, NOW)
    with StandInBugzilla() as server, tempfile.TemporaryDirectory() as folder:
        names = tuple(product.name for product in products)
        source = BugzillaSource(url=server.url, products=names, requests_per_second=1e6)
        aged, fresh = Warehouse(Path(folder, "aged")), Warehouse(Path(folder, "fresh"))
        for days_ago in range(nights, -1, -1):
            server.now = NOW - timedelta(days=days_ago)
            for bug in bugs:
                if bug.opened_at < server.now and server.bugs.get(bug.id) is not bug:
                    server.put(as_it_stood(bug, server.now))
            night(aged, source)
        night(fresh, source)
        print(f"{len(bugs):,} simulated bugs")
        for label, warehouse in (("one fresh load", fresh), (f"{nights} nights", aged)):
            whole, history = megabytes(warehouse)
            print(
                f"  {label}: {whole - history:.1f} MB and {history:.1f} MB of history, "
                f"{len(warehouse.manifest().files())} current files, "
                f"queries {1000 * query_seconds(warehouse):.0f} ms"
            )


if __name__ == "__main__":
    main()
