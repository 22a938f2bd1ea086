"""Finds the trackers in a folder of exports (docs/methods/benchmarks.md), and imports each."""

import argparse
import csv
import glob
import hashlib
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from benchmarks.public_sets import DATA, DATED_PRODUCTS, NEVER_LEARNT, WHERE_TO_GET_TRACKERS
from faultcast.config import Config
from faultcast.connectors.files.bugs.options import ExportOptions
from faultcast.connectors.releases.dates import ReleaseDate, read_release_dates
from faultcast.errors import FaultcastError
from faultcast.tasks.import_export import import_export
from faultcast.tasks.series.build import build_series
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.transaction import Transaction

_NOT_EXPORTS = ("readme", "license", "licence", "releases")


@dataclass(frozen=True)
class Export:
    """A tracker's file of bugs, and its file of release dates if it has one."""

    name: str
    bugs: Path
    releases: Path | None = None
    config: Config = field(default_factory=Config)

    def without_dates(self) -> "Export":
        return replace(self, releases=None)

    def release_dates(self) -> list[ReleaseDate]:
        with _explained(self.name):
            dates = read_release_dates(self.releases) if self.releases else []
        return [replace(row, product=row.product or DATED_PRODUCTS.get(self.name)) for row in dates]


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--data", type=Path, default=DATA, help="the folder of exports")
    parser.add_argument("--cache", type=Path, help="a folder in which to keep their warehouses")


def find_exports(data: Path) -> list[Export]:
    """The folder's trackers, in the order of their names.

    One is a folder at any depth that holds `bugs.*` and perhaps `releases.*`, or a file `NAME.*`
    at the top with perhaps `NAME.releases.*`. The top of a tracker's own folder holds no others.
    """
    data = data.resolve()
    found = [
        Export(bugs.parent.name, bugs, _dates_file(bugs.parent, "releases"))
        for bugs in _files(data, "**/bugs.*")
    ]
    if not _files(data, "bugs.*"):
        found += [
            Export(bugs.stem, bugs, _dates_file(data, f"{bugs.stem}.releases"))
            for bugs in _files(data, "*")
            if bugs.suffix != ".md" and bugs.stem.rpartition(".")[2].lower() not in _NOT_EXPORTS
        ]
    by_name: dict[str, Export] = {}
    for export in found:
        if (first := by_name.setdefault(export.name, export)) is not export:
            raise SystemExit(
                f"{first.bugs} and {export.bugs} are both the tracker {export.name}. "
                "Rename or remove one."
            )
    return [by_name[name] for name in sorted(by_name)]


def require_exports(data: Path, but: Iterable[str] = NEVER_LEARNT) -> list[Export]:
    """The folder's trackers, but for those named. If there is none, stops and says what to do."""
    found = find_exports(data)
    wanted = [export for export in found if export.name not in but]
    if not wanted:
        kept_back = ", ".join(export.name for export in found)
        raise SystemExit(lack_of_exports(data, kept_back))
    return wanted


def lack_of_exports(data: Path, kept_back: str = "") -> str:
    besides = f" but {kept_back}, of no use here" if kept_back else ""
    return (
        f"This needs exports of bug trackers, and there is none in {data}{besides}.\n"
        "Name a folder with --data. It holds a file for each tracker, in any format that\n"
        "`faultcast import` reads, or a folder for each with bugs.* and perhaps releases.*.\n"
        f"{WHERE_TO_GET_TRACKERS}"
    )


def say_no_cases(tracker: str, reason: str) -> None:
    print(f"{tracker}: no cases, since {reason}.")


def require_cases(scored: object) -> None:
    if not scored:
        raise SystemExit("No tracker has a case. Add longer or fuller exports to the folder.")


class _Undo(Exception):
    """Ends a transaction without a commit."""


@contextmanager
def opened(export: Export, cache: Path | None = None) -> Iterator[Transaction]:
    """A transaction on a warehouse that holds the tracker alone, with its series built.

    What is written in it is undone, so that no benchmark finds another's results in the cache.
    """
    with tempfile.TemporaryDirectory() as scratch, _explained(export.name):
        dates = _written_dates(export, Path(scratch))
        digest = hashlib.sha256()
        for path in filter(None, (export.bugs, dates)):
            digest.update(path.read_bytes())
        warehouse = Warehouse((cache or Path(scratch)) / f"{export.name}-{digest.hexdigest()[:12]}")
        if not warehouse.exists():
            import_export(
                warehouse, export.config, export.bugs, export.name, ExportOptions(), dates
            )
        with suppress(_Undo), warehouse.transaction() as tx:
            build_series(tx, export.config)
            yield tx
            raise _Undo


def _files(folder: Path, pattern: str) -> list[Path]:
    # Unlike Path.glob, this follows links to folders and passes over hidden names.
    names = glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207
    return sorted(folder / name for name in names if (folder / name).is_file())


def _dates_file(folder: Path, stem: str) -> Path | None:
    files = _files(folder, f"{glob.escape(stem)}.*")
    if len(files) > 1:
        raise SystemExit(f"{files[0]} and {files[1]} both hold release dates. Remove one.")
    return files[0] if files else None


def _written_dates(export: Export, folder: Path) -> Path | None:
    """A file of the release dates, in which each names its product if it is known."""
    if not (dates := export.release_dates()):
        return None
    path = folder / "releases.csv"
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(("product", "version", "released_on"))
        writer.writerows((row.product, row.version, row.released_on) for row in dates)
    return path


@contextmanager
def _explained(tracker: str) -> Iterator[None]:
    try:
        yield
    except FaultcastError as error:
        raise SystemExit(
            f"The tracker {tracker} cannot be loaded. A benchmark imports with no options, so "
            f"correct its file or move it out of the folder. The import says: {error}"
        ) from None
