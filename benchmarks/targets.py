"""The targets' forecast beside a burn-down, on trackers with a history: docs/methods/targets.md.

    python -m benchmarks.targets [--data FOLDER] [--cache FOLDER] [--fit]

A tracker is a folder with items.* and changes.*, and perhaps releases.* and cases.csv.
"""

import argparse
import csv
import hashlib
import statistics
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path

from benchmarks.targets_fit import fit, records_left_out
from benchmarks.trackers import add_options, require_cases
from faultcast.config import Config
from faultcast.connectors.files.bugs.options import ExportOptions
from faultcast.tasks.forecast.rows import stacked
from faultcast.tasks.forecast.targets.backtests import backtest_targets, case_blocks
from faultcast.tasks.forecast.targets.inputs import HORIZONS, load_targets
from faultcast.tasks.import_export import import_export
from faultcast.tasks.running.context import StepContext
from faultcast.tasks.series.bug_lists import read_planning
from faultcast.tasks.series.build import build_series
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.tables.targets import TARGET_BACKTESTS

# By product, target, origin and horizon: the items open, those closed, and burn_down's forecast.
Cases = dict[tuple[str, str, date, int], tuple[float, ...]]

_CASES = """
select product, target, as_of, horizon_weeks, open_at_origin, actual, median
from target_backtests where method = 'burn_down'
"""


def find_trackers(data: Path) -> list[Path]:
    return sorted(
        {file.parent for file in data.glob("**/items.*") if _file(file.parent, "changes")}
    )


@contextmanager
def backtested(folder: Path, cache: Path) -> Iterator[StepContext]:
    """A warehouse that holds the tracker alone, with its targets replayed."""
    items, changes, dates = (_file(folder, name) for name in ("items", "changes", "releases"))
    assert items and changes
    if dates and len(dates.read_bytes().splitlines()) < 2:
        dates = None
    digest = hashlib.sha256(b"".join(file.read_bytes() for file in (items, changes, dates) if file))
    warehouse, config = Warehouse(cache / f"{folder.name}-{digest.hexdigest()[:12]}"), Config()
    if not warehouse.exists():
        import_export(
            warehouse, config, items, folder.name, ExportOptions(), dates, changes=changes
        )
    with warehouse.transaction() as tx:
        build_series(tx, config)
        context = StepContext(tx, config)
        backtest_targets(context, folder.name)
        yield context


def our_cases(context: StepContext) -> Cases:
    return {row[:4]: row[4:] for row in context.tx.con.execute(_CASES).fetchall()}


def cases_without_renames(context: StepContext, source: str) -> Cases:
    """Our cases if, as in cases.csv, a target that was renamed is taken for two."""
    products = load_targets(context, source, read_planning(context, joins_renamed=False))
    blocks = (each for product in products for each in case_blocks(context, source, product))
    if not (rows := stacked(blocks, TARGET_BACKTESTS)):
        return {}
    context.tx.con.register("literal_cases", rows)
    found = context.tx.con.execute(_CASES.replace("target_backtests", "literal_cases"))
    return {row[:4]: row[4:] for row in found.fetchall()}


def listed_cases(path: Path) -> Cases:
    with path.open(encoding="utf-8", newline="") as file:
        return {
            (product, target, date.fromisoformat(day), int(weeks)): tuple(map(float, counts))
            for product, target, day, weeks, *counts in list(csv.reader(file))[1:]
        }


def differences(ours: Cases, listed: Cases) -> Counter[tuple[str, str, str]]:
    """How many cases differ, by product, target and the way in which they do."""
    return Counter(
        (
            *key[:2],
            "only listed" if key not in ours else "other counts" if key in listed else "only ours",
        )
        for key in ours.keys() | listed.keys()
        if ours.get(key) != listed.get(key)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add_options(parser)
    parser.add_argument("--fit", action="store_true", help="print the constants that fit them all")
    options = parser.parse_args()
    if not (folders := find_trackers(options.data)):
        raise SystemExit(f"No folder in {options.data} holds items.* and changes.*. See --data.")
    histories = {}
    with tempfile.TemporaryDirectory() as scratch:
        for folder in folders:
            with backtested(folder, options.cache or Path(scratch)) as context:
                _print_tracker(folder, context)
                if our_cases(context):
                    products = load_targets(context, folder.name)
                    histories[folder.name] = [each.history for each in products if each.history]
    require_cases(histories)
    print("\nOur error over burn_down's, with constants fitted without the tracker's family:")
    records = records_left_out(histories, HORIZONS)
    for weeks in HORIZONS:
        own = {name: each for (name, at), each in records.items() if at == weeks and each}
        ratios = {
            name: each.error / each.baseline_errors["burn_down"] for name, each in own.items()
        }
        for name, each in own.items():
            held = f"{each.coverage_80:.0%} in range"
            print(f"  {weeks:2} weeks  {name:12} {ratios[name]:.3f}  {held}, of {each.cases}")
        if own:
            mean = statistics.geometric_mean(ratios.values())
            held = f"{statistics.mean(each.coverage_80 for each in own.values()):.0%} in range"
            print(f"  {weeks:2} weeks  {'mean':12} {mean:.3f}  {held}")
    if options.fit:
        print(fit(histories))


def _print_tracker(folder: Path, context: StepContext) -> None:
    ours = our_cases(context)
    scores = context.tx.con.execute(
        "select horizon_weeks, error_ratio from target_scores where method = 'faultcast' order by 1"
    ).fetchall()
    ratios = "".join(f", {ratio} of burn_down's error at {weeks} weeks" for weeks, ratio in scores)
    print(f"{folder.name}: {len(ours):,} cases{ratios}")
    if (folder / "cases.csv").is_file():
        listed = listed_cases(folder / "cases.csv")
        literal = cases_without_renames(context, folder.name)
        equal, literally = (len(each.items() & listed.items()) for each in (ours, literal))
        print(f"  Of the {len(listed):,} in cases.csv, {equal:,} are equal.")
        print(f"  With each renamed target taken for two, as it is there, {literally:,} are.")
        for (product, target, way), count in sorted(differences(literal, listed).items()):
            print(f"    {product} {target}: {count} {way}")


def _file(folder: Path, stem: str) -> Path | None:
    return min(folder.glob(f"{stem}.*"), default=None)


if __name__ == "__main__":
    main()
