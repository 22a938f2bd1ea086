"""How often the stage inferred without dates agrees with the dated one: docs/methods/stages.md.

    python -m benchmarks.stages [--data FOLDER] [--cache FOLDER] [--errors] [TRACKER]...

Each tracker's stages are inferred at the end of its data, and as of 1 January of each year.
The reference is the stage that the whole list of dates gives for that day. A release is scored if
it has a bug, is in a line of the product itself, and is not older than the list.
"""

import argparse
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from benchmarks.trackers import (
    Export,
    add_options,
    opened,
    require_cases,
    require_exports,
    say_no_cases,
)
from faultcast.cli.output import print_rows
from faultcast.config import Config
from faultcast.models.versions import Order, parse_version
from faultcast.tasks.series.build import list_releases
from faultcast.tasks.series.dates import product_dates
from faultcast.tasks.series.staging import stage_bug_rules
from faultcast.warehouse.views import Connection

# The public trackers that were in view while the rules were made.
CHOSEN_ON = ("hive", "hadoop", "storm", "titanium", "racket")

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
    con: Connection, as_of: date | None, day: date
) -> Iterator[tuple[str, str, str, bool]]:
    """Each release of a product itself that has a bug: its product, name, stage and liveness."""
    config = Config()
    dates = product_dates(con, config)
    stage_bug_rules(con, config, dates)
    for (_, product), catalog in list_releases(con, config, dates, as_of).items():
        rows = con.execute(LIVE, {"product": product, "day": day}).fetchall()
        live = {name for (name,) in rows}
        for line in (staged.line for staged in catalog.lines if staged.line.family is None):
            for release in line.releases:
                if release.bugs:
                    yield product, release.name, line.stage_of(release), release.name in live


def cases(export: Export, cache: Path | None) -> Iterator[Case]:
    """The warehouse is given no dates: they are only the reference."""
    rows = [
        (version, row)
        for row in export.release_dates()
        if (version := parse_version(row.version)) and version.prefix in ("", "go")
    ]
    if not rows:
        return
    first_year = min(row.released_on for _, row in rows).year + 1
    with opened(export.without_dates(), cache) as tx:
        [(end,)] = tx.con.execute("select max(opened_at)::date from raw_bugs").fetchall()
        for as_of in [None, *(date(year, 1, 1) for year in range(first_year, end.year + 1))]:
            origin = as_of or end
            for product, release, stage, is_live in inferred_stages(tx.con, as_of, origin):
                dated = [
                    (other, row.released_on)
                    for other, row in rows
                    if (row.product or product).casefold() == product.casefold()
                ]
                version = parse_version(release)
                if version is None or version.is_wildcard:
                    continue
                if all(version.order < other.order for other, _ in dated):
                    continue
                shipped = [
                    (not other.is_prerelease, other.order)
                    for other, day in dated
                    if (*other.numbers, 0)[:2] == (*version.numbers, 0)[:2] and day <= origin
                ]
                reference = dated_stage(version.order, shipped)
                yield Case(export.name, as_of, release, is_live, stage, reference)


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
    parser.add_argument("trackers", nargs="*", metavar="TRACKER", help="by default, all")
    add_options(parser)
    parser.add_argument("--errors", action="store_true", help="list the live releases that differ")
    args = parser.parse_args()
    exports = {export.name: export for export in require_exports(args.data, but=())}
    if unknown := set(args.trackers).difference(exports):
        parser.error(f"{args.data} has no tracker {min(unknown)}, only {', '.join(exports)}")
    found: list[Case] = []
    groups: dict[str, Sequence[str]] = {}
    for name in args.trackers or exports:
        if not exports[name].releases:
            say_no_cases(name, "it has no file of release dates to compare with")
        elif its_cases := list(cases(exports[name], args.cache)):
            found += its_cases
            groups[name] = (name,)
        else:
            say_no_cases(name, "its bugs name no release that its dates cover")
    require_cases(found)

    scored = list(groups)
    held_out = [name for name in scored if name not in CHOSEN_ON]
    if 0 < len(held_out) < len(scored):
        groups |= {"rules chosen on": CHOSEN_ON, "held out": held_out}
    groups["all"] = scored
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
