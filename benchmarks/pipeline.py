"""The nightly flow from a stand-in Bugzilla to the report: a first run, then an ordinary night.

    python -m benchmarks.pipeline [--bugs 36000 360000 2000000] [--keep FOLDER]

The flow runs in a process of its own, timed once Prefect has started and run an empty flow. The
stand-in shares the machine. Memory is the resident size of that process and its workers together.
"""

import argparse
import contextlib
import json
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import duckdb
import psutil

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

TIMED_FLOW = """
import sys, time
from faultcast.cli.running import quiet_prefect
with quiet_prefect():
    from prefect import flow, task
    from faultcast.flows.nightly import nightly
    flow(lambda: task(lambda: None, name="empty")(), name="warm-up")()
    start = time.perf_counter()
    nightly(config_file=sys.argv[1])
    print(time.perf_counter() - start)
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
        full = timed_flow("first run", config_file, warehouse)
        pass_a_day(server, len(server.bugs) // 1000, random.Random(0))
        night = timed_flow("a night", config_file, warehouse)
    print(f"  the night is {night / full:.1%} of the first run")
    series, floor = series_and_floor(warehouse)
    print(
        f"  series {series:.2f} s, bare deduplicate-and-count {floor:.2f} s: {series / floor:.1f}x"
    )


def timed_flow(label: str, config_file: Path, warehouse: Warehouse) -> float:
    flow = psutil.Popen([sys.executable, "-c", TIMED_FLOW, config_file], stdout=subprocess.PIPE)
    peak = peak_with_server = 0
    while flow.poll() is None:
        with contextlib.suppress(psutil.Error):
            sizes = [
                (process.memory_info().rss, "faultcast.flows.server" in process.cmdline())
                for process in (flow, *flow.children(recursive=True))
            ]
            peak = max(peak, sum(size for size, is_server in sizes if not is_server))
            peak_with_server = max(peak_with_server, sum(size for size, _ in sizes))
        time.sleep(0.2)
    seconds = float(flow.communicate()[0])
    with warehouse.read() as con:
        steps = con.execute(
            "select step, changed, epoch(finished_at - started_at) from runs "
            "where run_id = (select arg_max(run_id, started_at) from runs) order by started_at"
        ).fetchall()
    parts = ", ".join(f"{step} {took:.1f} s ({changed:,})" for step, changed, took in steps)
    print(
        f"  {label} {seconds:.1f} s: {parts}, report and the rest "
        f"{seconds - sum(took for *_, took in steps):.1f} s; peak {peak / 1e6:.0f} MB "
        f"({peak_with_server / 1e6:.0f} MB with Prefect's server)",
        flush=True,
    )
    return seconds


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
