"""How often the stage inferred without dates agrees with the dated one: docs/releases.md.

    python -m benchmarks.stages [--data FOLDER] [--errors] [TRACKER]...

Each tracker's stages are inferred at the end of its data, and as of 1 January of each year.
The reference is the stage that the whole list of dates gives for that day. A release is scored if
it has a bug, is in a line of the product itself, and is not older than the list.
"""

import argparse
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from faultcast.cli.output import print_rows
from faultcast.config import Config
from faultcast.connectors.files.bugs.export import ExportOptions
from faultcast.connectors.releases.dates import read_release_dates
from faultcast.models.versions import Order, parse_version
from faultcast.tasks.import_export import import_export
from faultcast.tasks.series.build import list_releases
from faultcast.tasks.series.dates import product_dates
from faultcast.tasks.series.staging import stage_bug_rules
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.views import Connection

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
CHOSEN_ON = ("hive", "hadoop", "storm", "titanium", "racket")
HELD_OUT = ("hdfs", "mapreduce", "yarn", "fluid", "jquery", "jqueryui", "github-go", "github-xmrig")
# Fluid's dates are those of one of its products.
PRODUCTS = {"fluid": "FLUID"}

LIVE = """
select release
from opened_by_week
where product = $product
group by all
having max(last_fault_at) >= date_trunc('week', $day::date) - interval 26 weeks
"""


@dataclass(frozen=True)
class Case:
    tracker: str
    as_of: date | None
    release: str
    is_live: bool
    inferred: str
    dated: str

    @property
    def agrees(self) -> bool:
        return self.inferred == self.dated


def dated_stage(order: Order, shipped: list[tuple[bool, Order]]) -> str:
    """The stage by the definition alone. `shipped` is the line's: whether final, and the order."""
    if not shipped:
        return "upcoming"
    _, newest = max(shipped)
    if order == newest:
        return "current"
    return "upcoming" if order > newest else "superseded"


def inferred_stages(
    con: Connection, tracker: str, as_of: date | None, day: date
) -> Iterator[tuple[str, str, bool]]:
    """Each release of the product itself that has a bug: its name, its stage, and if it is live."""
    config = Config()
    dates = product_dates(con, config)
    stage_bug_rules(con, config, dates)
    for (_, product), catalog in list_releases(con, config, dates, as_of).items():
        if product != PRODUCTS.get(tracker, product):
            continue
        rows = con.execute(LIVE, {"product": product, "day": day}).fetchall()
        live = {name for (name,) in rows}
        for line in (staged.line for staged in catalog.lines if staged.line.family is None):
            for release in line.releases:
                if release.bugs:
                    yield release.name, line.stage_of(release), release.name in live


def cases(tracker: str, data: Path, folder: Path) -> Iterator[Case]:
    warehouse, source = Warehouse(folder / tracker), data / "trackers" / tracker
    imported = import_export(warehouse, Config(), source / "bugs.csv", tracker, ExportOptions())
    end = imported.known_until.date()
    dated = [
        (version, row.released_on)
        for row in read_release_dates(source / "releases.csv")
        if (version := parse_version(row.version)) and version.prefix in ("", "go")
    ]
    oldest = min(version.order for version, _ in dated)
    first_year = min(day for _, day in dated).year + 1
    with warehouse.transaction() as tx:
        for as_of in [None, *(date(year, 1, 1) for year in range(first_year, end.year + 1))]:
            origin = as_of or end
            for release, stage, is_live in inferred_stages(tx.con, tracker, as_of, origin):
                version = parse_version(release)
                if version is None or version.is_wildcard or version.order < oldest:
                    continue
                shipped = [
                    (not other.is_prerelease, other.order)
                    for other, day in dated
                    if (*other.numbers, 0)[:2] == (*version.numbers, 0)[:2] and day <= origin
                ]
                reference = dated_stage(version.order, shipped)
                yield Case(tracker, as_of, release, is_live, stage, reference)


def share(found: list[Case]) -> str:
    agreed = sum(case.agrees for case in found)
    return f"{agreed / len(found):.0%} of {len(found)}" if found else ""


def summary(name: str, found: list[Case]) -> tuple[str, ...]:
    at_end = [case for case in found if case.as_of is None]
    earlier = [case for case in found if case.as_of is not None]
    live = [case for case in found if case.is_live]
    same_shipping = sum(
        (case.inferred == "upcoming") == (case.dated == "upcoming") for case in live
    )
    return (
        name,
        share(at_end),
        share([case for case in at_end if case.is_live]),
        share([case for case in earlier if case.is_live]),
        f"{same_shipping / len(live):.0%}" if live else "",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trackers", nargs="*", default=[*CHOSEN_ON, *HELD_OUT])
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("--errors", action="store_true", help="list the live releases that differ")
    args = parser.parse_args()
    if not args.data.is_dir():
        print(f"Skipped: the reference data is not at {args.data}.")
        return
    with tempfile.TemporaryDirectory() as folder:
        found = [case for name in args.trackers for case in cases(name, args.data, Path(folder))]

    groups: dict[str, Sequence[str]] = {name: (name,) for name in args.trackers}
    groups |= {"rules chosen on": CHOSEN_ON, "held out": HELD_OUT, "all": args.trackers}
    print_rows(
        ["tracker", "at the end", "live at the end", "live, earlier", "live: shipped or not"],
        [summary(name, [c for c in found if c.tracker in group]) for name, group in groups.items()],
    )
    wrong = [case for case in found if case.is_live and not case.agrees]
    kinds = Counter((case.dated, case.inferred) for case in wrong)
    print_rows(["dated", "inferred", "live releases"], [(*k, n) for k, n in kinds.most_common()])
    if args.errors:
        print_rows(
            ["tracker", "as of", "release", "dated", "inferred"],
            [(c.tracker, c.as_of, c.release, c.dated, c.inferred) for c in wrong],
        )


if __name__ == "__main__":
    main()
