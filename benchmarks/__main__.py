"""Every benchmark, each beside its peer or its floor: python -m benchmarks [NAME]..."""

import argparse
import os
import subprocess
import sys

NAMES = (
    "startup",
    "one_command",
    "scale",
    "engine",
    "forecasts",
    "stages",
    "backlog",
    "components",
    "plans",
    "ingestion",
    "exports",
    "pipeline",
    "year",
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(NAMES)}")
    names = parser.parse_args().names or NAMES
    if unknown := set(names).difference(NAMES):
        parser.error(f"there is no benchmark {min(unknown)}")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for name in names:
        print(f"\n== {name}", flush=True)
        subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)


if __name__ == "__main__":
    main()
