"""`faultcast run FILE` beside the last release: a first run, a night, and an unchanged file.

    python -m benchmarks.one_command [EXPORT]... [--data FOLDER] [--rounds 3]

By default on three trackers of the folder, or on 8,000 simulated bugs where no folder is named and
the default one has none. The first run gets the export without its last seven events, and the night
gets all of it. Each round times both versions in turn, and the median of the rounds counts.
"""

import argparse
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.commands import RELEASED_COMMIT, Cost, Version, released_version, this_version
from benchmarks.exports import write_export
from benchmarks.public_sets import DATA
from benchmarks.trackers import find_exports, lack_of_exports
from faultcast.connectors.files.bugs.columns import bug_roles

# The public trackers of docs/methods/performance.md, of 7,000 to 12,000 issues.
PREFERRED = ("jqueryui", "hadoop", "hive")
CHANGED_BUGS = 7
RUNS = ("first run", "night", "unchanged file")


def chosen_exports(data: Path | None) -> list[Path]:
    """Three of the folder's exports. A folder that was asked for must have one."""
    found = {export.name: export.bugs for export in find_exports(data or DATA)}
    if not found and data:
        raise SystemExit(lack_of_exports(data))
    if not found:
        print(f"{lack_of_exports(DATA)}\nSimulated bugs stand in for them.")
    names = [name for name in dict.fromkeys((*PREFERRED, *found)) if name in found]
    return [found[name] for name in names[: len(PREFERRED)]]


def write_day_before(export: Path, path: Path) -> Path:
    """The export as it was before the last bugs were opened or resolved."""
    rows = pd.read_csv(export, dtype=str, keep_default_na=False)
    column = {role: rows.columns[at] for role, at in bug_roles([]).match(list(rows)).items()}
    times = pd.DataFrame(
        {
            role: pd.to_datetime(rows[column[role]], utc=True, format="mixed")
            for role in column.keys() & {"opened_at", "resolved_at"}
        }
    )
    times = times.where(times < times["opened_at"].max() + pd.Timedelta(days=1))
    last = times.max(axis=1).nlargest(CHANGED_BUGS)
    for role in column.keys() & {"resolved_at", "resolution", "status", "changed_at"}:
        rows.loc[last.index, column[role]] = ""
    rows[times["opened_at"] < last.min()].to_csv(path, index=False)
    return path


def measure(export: Path, ours: Version, released: Version, rounds: int) -> None:
    costs: dict[tuple[Version, str], list[Cost]] = {}
    with tempfile.TemporaryDirectory() as scratch:
        files = (write_day_before(export, Path(scratch) / "before.csv"), export, export)
        for number in range(rounds):
            for name, file in zip(RUNS, files, strict=True):
                for side, version in enumerate((released, ours)):
                    folder = Path(scratch) / f"{number}-{side}"
                    cost = version.run(folder, "run", file, "--source", "bugs")
                    costs.setdefault((version, name), []).append(cost)
    print(f"{export.parent.name}/{export.name}")
    for name in RUNS:
        now, before = (Cost.median(costs[version, name]) for version in (ours, released))
        share = now.seconds / before.seconds
        print(f"  {name} {now}; at {RELEASED_COMMIT} {before}: {share:.2f} of the time", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("exports", nargs="*", type=Path, metavar="EXPORT")
    parser.add_argument("--data", type=Path, help="the folder of exports")
    parser.add_argument("--rounds", type=int, default=3)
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
