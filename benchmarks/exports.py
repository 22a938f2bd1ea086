"""`faultcast import` of a simulated CSV export, twice, beside a bare `pandas.read_csv` of it.

python -m benchmarks.exports [--bugs 2000000]
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import duckdb

EXPORT = """
copy (
    select i + 1 as bug_id, 'Product' || (i % $products) as product,
        'Component' || (hash(i) % 12) as component,
        '1.' || ((i + hash(i, 1) % ($bugs // 20)) * 20 // $bugs) as version,
        ['normal', 'normal', 'major', 'enhancement'][(1 + hash(i, 2) % 4)::int] as bug_severity,
        'Linux' as op_sys, 'RESOLVED' as bug_status,
        ['FIXED', 'FIXED', 'DUPLICATE'][(1 + hash(i, 3) % 3)::int] as resolution,
        'user' || (hash(i, 4) % 20000) || '@example.org' as reporter,
        'user' || (hash(i, 5) % 300) || '@example.org' as assigned_to,
        timestamp '2018-01-01' + to_seconds(i * 200000000 // $bugs) as opendate,
        opendate + to_days((hash(i, 6) % 90)::int) as changeddate,
        changeddate as cf_last_resolved
    from range($bugs) numbers (i)
) to $path
"""


def write_export(path: Path, bugs: int) -> Path:
    """A product has 20 releases, and their number grows as the root of `bugs`: 100 at 2 million."""
    products = max(1, round((bugs / 200) ** 0.5))
    duckdb.execute(EXPORT, {"bugs": bugs, "products": products, "path": str(path)})
    return path


def measure(name: str, code: str, *words: str) -> None:
    start = time.perf_counter()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen([sys.executable, "-c", code, *words], **quiet)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{name} failed")
    print(
        f"{name:16} {time.perf_counter() - start:6.1f} s {usage.ru_utime + usage.ru_stime:6.1f} s "
        f"of CPU {usage.ru_maxrss / 1024:6.0f} MB",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bugs", type=int, default=2_000_000)
    bugs = parser.parse_args().bugs
    with tempfile.TemporaryDirectory() as folder:
        path = write_export(Path(folder) / "bugs.csv", bugs)
        print(f"{bugs:,} simulated bugs, {path.stat().st_size / 1e6:.0f} MB")
        measure("pandas.read_csv", "import pandas, sys; pandas.read_csv(sys.argv[1])", str(path))
        words = ("import", str(path), "--source", "simulated", "--warehouse", f"{folder}/warehouse")
        for name in ("import", "import again"):
            measure(name, "from faultcast.cli.app import main; main()", *words)


if __name__ == "__main__":
    main()
