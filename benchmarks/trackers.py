"""A folder of exports as the forecaster sees it, and forecasters that have not seen a tracker.

A tracker is a folder, at any depth, that holds `bugs.csv` and perhaps `releases.csv`.
"""

import argparse
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from faultcast.config import Config
from faultcast.connectors.files.bugs.export import ExportOptions
from faultcast.models.forecast.experience import Experience
from faultcast.models.forecast.forecaster import Forecaster
from faultcast.models.forecast.history import History, Quantity
from faultcast.models.forecast.training import Example, learn_experience
from faultcast.tasks.forecast.inputs import load_source
from faultcast.tasks.import_export import import_export
from faultcast.tasks.series.build import build_series
from faultcast.warehouse.store import Warehouse

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"

# Trackers that share their people and habits. Any other is a family of its own.
FAMILIES = {
    **dict.fromkeys(("hadoop-2020", "hdfs", "mapreduce", "yarn"), "hadoop"),
    "jqueryui": "jquery",
}
# Where a tracker's file of dates is that of only one of its products.
DATED_PRODUCTS = {"fluid": "FLUID"}
# The GitHub sets are kept back as a check. The last holds only the bugs that have logged hours.
NEVER_LEARNT = ("github-go", "github-xmrig", "logged-hours")


@dataclass(frozen=True)
class Tracker:
    """The forecasters of its releases and of its lines, with the experience that ships."""

    name: str
    releases: Forecaster
    lines: Forecaster

    @property
    def family(self) -> str:
        return FAMILIES.get(self.name, self.name)

    @cached_property
    def examples(self) -> list[Example]:
        units = (self.releases, self.lines)
        return [Example(self.name, self.family, each.history, each.past) for each in units]


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--data", type=Path, default=DATA, help="the folder of exports")
    parser.add_argument("--cache", type=Path, help="a folder in which to keep their warehouses")


def load_trackers(data: Path, cache: Path | None = None) -> list[Tracker]:
    """Every tracker in the folder that may be learnt from."""
    exports = [path for path in data.rglob("bugs.csv") if path.parent.name not in NEVER_LEARNT]
    if not exports:
        raise SystemExit(f"No folder under {data} holds a bugs.csv. Name another with --data.")
    exports.sort(key=lambda path: path.parent.name)
    return [load_tracker(path.parent.name, path, cache) for path in exports]


def load_tracker(
    name: str, export: Path, cache: Path | None = None, config: Config | None = None
) -> Tracker:
    """Imports the export, with the release dates beside it, unless the cache has it."""
    config = config or Config()
    with tempfile.TemporaryDirectory() as scratch:
        warehouse = Warehouse((cache or Path(scratch)) / name)
        if not warehouse.path.exists():
            releases = _dates_file(name, export, Path(scratch))
            import_export(warehouse, config, export, name, ExportOptions(), releases)
        with warehouse.transaction() as tx:
            build_series(tx, config)
            histories: list[History] = [
                load_source(tx.con, config, name, by).history for by in ("release", "line")
            ]
    return Tracker(name, *map(Forecaster, histories))


def _dates_file(name: str, export: Path, scratch: Path) -> Path | None:
    dates = export.with_name("releases.csv")
    if not dates.exists():
        return None
    if name not in DATED_PRODUCTS:
        return dates
    header, *rows = dates.read_text().splitlines()
    named = [f"product,{header}", *(f"{DATED_PRODUCTS[name]},{row}" for row in rows)]
    (scratch / dates.name).write_text("\n".join(named))
    return scratch / dates.name


class LeftOut:
    """For each tracker, what can be learnt of the `series` from the trackers of other families."""

    def __init__(self, trackers: list[Tracker], series: Iterable[Quantity] = ("faults",)) -> None:
        self._trackers = trackers
        self._series = tuple(series)
        self._learnt: dict[str, Experience] = {}

    def experience(self, tracker: Tracker) -> Experience:
        if tracker.family not in self._learnt:
            others = [each for each in self._trackers if each.family != tracker.family]
            if not others:
                raise SystemExit("Leaving a family out takes two. Add exports to the folder.")
            examples = [example for each in others for example in each.examples]
            self._learnt[tracker.family] = learn_experience(examples, self._series)
        return self._learnt[tracker.family]

    def releases(self, tracker: Tracker) -> Forecaster:
        return tracker.releases.with_experience(self.experience(tracker))

    def lines(self, tracker: Tracker) -> Forecaster:
        return tracker.lines.with_experience(self.experience(tracker))
