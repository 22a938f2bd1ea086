"""`faultcast run FILE` on ever larger simulated exports, beside the last release.

    python -m benchmarks.scale [--bugs 20000 200000 2000000] [--alone]

The releases, and the bugs in each, both grow as the square root of the number of bugs.
"""

import argparse
import contextlib
import tempfile
from pathlib import Path

from benchmarks.commands import RELEASED_COMMIT, released_version, this_version
from benchmarks.exports import write_export


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--bugs", type=int, nargs="+", default=[20_000, 200_000, 2_000_000])
    parser.add_argument("--alone", action="store_true", help="leave out the last release")
    options = parser.parse_args()
    baseline = contextlib.nullcontext() if options.alone else released_version()
    seconds_by_size: dict[int, float] = {}
    with this_version() as ours, baseline as released:
        for bugs in options.bugs:
            with tempfile.TemporaryDirectory() as scratch:
                folder = Path(scratch)
                export = write_export(folder / "bugs.csv", bugs)
                run = ours.run(folder / "now", "run", export)
                print(f"{bugs:,} simulated bugs: run FILE {run}", flush=True)
                if tenth := seconds_by_size.get(bugs // 10):
                    print(f"  {run.seconds / tenth:.1f} times as long as a tenth of the bugs")
                seconds_by_size[bugs] = run.seconds
                if released:
                    before = released.run(folder / "before", "run", export)
                    share = run.seconds / before.seconds
                    print(f"  at {RELEASED_COMMIT} {before}: {share:.2f} of the time")


if __name__ == "__main__":
    main()
