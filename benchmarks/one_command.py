"""`faultcast run FILE` beside the last release's `import`, `analyze`, `backtest` and `report`.

    python -m benchmarks.one_command [EXPORT]... [--data FOLDER] [--rounds 1]

By default on three trackers of the folder, or on 8,000 simulated bugs where no folder is named and
the default one has none. Each round times both versions in turn, and the best round of each counts.
Then an `analyze` with nothing to do is timed beside `status`, at the best of five.
"""

import argparse
import tempfile
from operator import attrgetter
from pathlib import Path

from benchmarks.commands import RELEASED_COMMIT, Version, released_version, this_version
from benchmarks.exports import write_export
from benchmarks.public_sets import DATA
from benchmarks.trackers import find_exports, lack_of_exports

# The public trackers of docs/performance.md, of 7,000 to 12,000 issues.
PREFERRED = ("jqueryui", "hadoop", "hive")


def chosen_exports(data: Path | None) -> list[Path]:
    """Three of the folder's exports. A folder that was asked for must have one."""
    found = {export.name: export.bugs for export in find_exports(data or DATA)}
    if not found and data:
        raise SystemExit(lack_of_exports(data))
    if not found:
        print(f"{lack_of_exports(DATA)}\nSimulated bugs stand in for them.")
    names = [name for name in dict.fromkeys((*PREFERRED, *found)) if name in found]
    return [found[name] for name in names[: len(PREFERRED)]]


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
    parser.add_argument("--data", type=Path, help="the folder of exports")
    parser.add_argument("--rounds", type=int, default=1)
    options = parser.parse_args()
    exports = options.exports or chosen_exports(options.data)
    with (
        tempfile.TemporaryDirectory() as scratch,
        this_version() as ours,
        released_version() as released,
    ):
        for export in exports or [write_export(Path(scratch) / "simulated.csv", 8_000)]:
            measure(export.resolve(), ours, released, options.rounds)


if __name__ == "__main__":
    main()
