"""`faultcast run FILE` beside the last release's `import`, `analyze`, `backtest` and `report`.

    python -m benchmarks.one_command [EXPORT]... [--rounds 1]

By default on three real trackers of 7,000 to 12,000 issues, or on 8,000 simulated bugs where those
are not at ../shared. Each round times both versions in turn, and the best round of each counts.
Then an `analyze` with nothing to do is timed beside `status`, at the best of five.
"""

import argparse
import tempfile
from operator import attrgetter
from pathlib import Path

from benchmarks.commands import RELEASED_COMMIT, ROOT, Version, released_version, this_version
from benchmarks.exports import write_export

TRACKERS = ROOT.parent / "shared" / "data" / "trackers"
REAL_EXPORTS = [TRACKERS / name / "bugs.csv" for name in ("jqueryui", "hadoop", "hive")]


def measure(export: Path, ours: Version, released: Version, rounds: int) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        now, before = [], []
        for number in range(rounds):
            folder = Path(scratch) / f"now-{number}"
            before.append(released.run_four_commands(Path(scratch) / f"before-{number}", export))
            now.append(ours.run(folder, "run", export))
        idle = [(ours.run(folder, "analyze"), ours.run(folder, "status")) for _ in range(5)]
    run, four = (min(costs, key=attrgetter("seconds")) for costs in (now, before))
    analyze, status = (min(cost.seconds for cost in costs) for costs in zip(*idle, strict=True))
    print(
        f"{export.parent.name}/{export.name}\n"
        f"  run FILE {run}; four commands at {RELEASED_COMMIT} {four}: "
        f"{run.seconds / four.seconds:.2f} of the time\n"
        f"  analyze with nothing to do {analyze:.2f} s; status {status:.2f} s: "
        f"{analyze / status:.1f} times as long",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("exports", nargs="*", type=Path, metavar="EXPORT")
    parser.add_argument("--rounds", type=int, default=1)
    options = parser.parse_args()
    exports = options.exports or [export for export in REAL_EXPORTS if export.exists()]
    with (
        tempfile.TemporaryDirectory() as scratch,
        this_version() as ours,
        released_version() as released,
    ):
        for export in exports or [write_export(Path(scratch) / "simulated.csv", 8_000)]:
            measure(export.resolve(), ours, released, options.rounds)


if __name__ == "__main__":
    main()
