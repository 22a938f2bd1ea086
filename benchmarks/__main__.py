"""Every benchmark that can run, each beside its peer or its floor: docs/methods/benchmarks.md.

python -m benchmarks [--data FOLDER] [--cache FOLDER] [NAME]...
"""

import argparse
import os
import subprocess
import sys
import tempfile

from benchmarks.public_sets import DATA
from benchmarks.targets import find_trackers
from benchmarks.trackers import add_options, find_exports, lack_of_exports

NAMES = (
    "startup",
    "one_command",
    "scale",
    "engine",
    "forecasts",
    "products",
    "stages",
    "backlog",
    "components",
    "plans",
    "targets",
    "targets_scale",
    "ingestion",
    "exports",
    "pipeline",
    "year",
)
NEED_TRACKERS = ("forecasts", "products", "stages", "backlog", "components", "plans")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(NAMES)}")
    add_options(parser)
    options = parser.parse_args()
    names = options.names or NAMES
    if unknown := set(names).difference(NAMES):
        parser.error(f"there is no benchmark {min(unknown)}")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    has_trackers = bool(find_exports(options.data))
    skipped = [name for name in names if name in NEED_TRACKERS and not has_trackers]
    if skipped:
        print(f"Skipping {', '.join(skipped)}. {lack_of_exports(options.data)}", file=sys.stderr)
    if "targets" in names and not find_trackers(options.data):
        print(f"Skipping targets: no tracker in {options.data} has a history.", file=sys.stderr)
        names = [name for name in names if name != "targets"]
        if options.names:
            skipped.append("targets")
    failed = []
    with tempfile.TemporaryDirectory() as scratch:
        for name in (name for name in names if name not in skipped):
            print(f"\n== {name}", flush=True)
            command = [sys.executable, "-m", f"benchmarks.{name}"]
            if name == "targets" or (has_trackers and name in (*NEED_TRACKERS, "one_command")):
                command += ["--data", options.data]
            if name in (*NEED_TRACKERS, "targets"):
                command += ["--cache", options.cache or scratch]
            if subprocess.run(command).returncode:
                failed.append(name)
    if failed:
        sys.exit(f"These did not finish: {', '.join(failed)}.")
    if skipped and (options.names or options.data != DATA):
        sys.exit(1)


if __name__ == "__main__":
    main()
