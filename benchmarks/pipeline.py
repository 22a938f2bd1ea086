"""`faultcast run` from a stand-in Bugzilla to the report: a first run, then an ordinary night.

    python -m benchmarks.pipeline [--bugs 36000 360000 2000000] [--keep FOLDER]

The command is timed from start to exit. The stand-in shares the machine.
"""

import argparse
import json
import random
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import duckdb

from benchmarks.commands import this_version
from benchmarks.projects import NOW, pass_a_day, products_for
from faultcast.config import Config
from faultcast.demo.bugzilla.server import StandInBugzilla
from faultcast.demo.project import simulate
from faultcast.tasks.series.build import build_series
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.tables.bookkeeping import FINGERPRINTS
from faultcast.warehouse.views import scan

CONFIG = """
[sources.simulated]
kind = "bugzilla"
url = "{url}"
products = {products}
requests_per_second = 100000
simulated = true
"""

FLOOR = """
select product, version, date_trunc('week', opened_at), count(*)
from (
    from {files}
    qualify row_number() over (partition by source, bug_id, task order by revision desc) = 1
)
group by all
"""


def measure(size: int, folder: Path) -> None:
    products = products_for(size)
    config_file = folder / "faultcast.toml"
    warehouse = Warehouse(folder / "warehouse")
    with StandInBugzilla(simulate(products, NOW), now=NOW) as server:
        names = json.dumps([product.name for product in products])
        config_file.write_text(CONFIG.format(url=server.url, products=names))
        print(f"{len(server.bugs):,} simulated bugs in {len(products)} products", flush=True)
        full = timed_run("first run", warehouse)
        pass_a_day(server, len(server.bugs) // 1000, random.Random(0))
        night = timed_run("a night", warehouse)
    print(f"  the night is {night / full:.1%} of the first run")
    series, floor = series_and_floor(warehouse)
    print(
        f"  series {series:.2f} s, bare deduplicate-and-count {floor:.2f} s: {series / floor:.1f}x"
    )


def timed_run(label: str, warehouse: Warehouse) -> float:
    with this_version() as ours:
        cost = ours.run(warehouse.path.parent, "run")
    with warehouse.read() as con:
        steps = con.execute(
            "select step, changed, epoch(finished_at - started_at) from runs "
            "where run_id = (select arg_max(run_id, started_at) from runs) order by started_at"
        ).fetchall()
    parts = ", ".join(f"{step} {took:.1f} s ({changed:,})" for step, changed, took in steps)
    rest = cost.seconds - sum(took for *_, took in steps)
    print(f"  {label} {cost}: {parts}, report and the rest {rest:.1f} s", flush=True)
    return cost.seconds


def series_and_floor(warehouse: Warehouse) -> tuple[float, float]:
    """The best of three each. The series are built whole, and written as Parquet."""
    files = scan(warehouse.path, warehouse.manifest().tables["raw_bugs"].files)

    def floor() -> float:
        with duckdb.connect() as con:
            return _seconds(lambda: con.sql(FLOOR.format(files=files)).to_arrow_table())

    def series() -> float:
        with warehouse.transaction() as tx:
            tx.replace(FINGERPRINTS, [], scope=[{"step": "series"}])
            return _seconds(lambda: build_series(tx, Config()))

    return min(series() for _ in range(3)), min(floor() for _ in range(3))


def _seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--bugs", type=int, nargs="+", default=[36_000, 360_000, 2_000_000])
    parser.add_argument("--keep", type=Path, help="a new folder to leave the warehouses in")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for size in options.bugs:
            folder = (options.keep or Path(scratch)) / str(size)
            folder.mkdir(parents=True)
            measure(size, folder)


if __name__ == "__main__":
    main()
