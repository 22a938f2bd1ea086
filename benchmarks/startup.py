"""The quick commands from start to exit, beside a Python that only imports DuckDB."""

import statistics
import subprocess
import sys
import tempfile
import time
from datetime import datetime, timedelta

from faultcast.config import Config
from faultcast.connectors.records import BugRecord
from faultcast.tasks.analyze import analyze
from faultcast.tasks.load.landing import Coverage, land_bugs, record_coverage
from faultcast.warehouse.store import Warehouse


def median_seconds(arguments: list[str]) -> float:
    seconds = []
    for _ in range(7):
        start = time.perf_counter()
        subprocess.run([sys.executable, *arguments], capture_output=True, check=True)
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds)


def main() -> None:
    days = [datetime(2024, 1, 1) + timedelta(days=(number / 20) ** 2) for number in range(400)]
    records = [
        BugRecord(bug_id=str(number), product="Widget", version="1.0", opened_at=day)
        for number, day in enumerate(days)
    ]
    with tempfile.TemporaryDirectory() as folder:
        with Warehouse(folder).transaction() as tx:
            land_bugs(tx, "simulated", records)
            record_coverage(tx, "simulated", [Coverage("Widget", "export", days[-1])])
        analyze(Warehouse(folder), Config())
        faultcast = ["-m", "faultcast", "--warehouse", folder]
        for label, arguments in {
            "import duckdb": ["-c", "import duckdb"],
            "--help": ["-m", "faultcast", "--help"],
            "sql": [*faultcast, "sql", "select release, count(*) from bugs group by all"],
            "status": [*faultcast, "status"],
        }.items():
            print(f"  {label}: {median_seconds(arguments):.2f} s")


if __name__ == "__main__":
    main()
