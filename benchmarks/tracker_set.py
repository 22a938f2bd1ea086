"""The real trackers that the backlog's and the components' benchmarks are run on."""

import argparse
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from benchmarks.trackers import DATA, FAMILIES
from faultcast.config import Config
from faultcast.connectors.files.bugs.export import ExportOptions
from faultcast.tasks.import_export import import_export
from faultcast.tasks.series.build import build_series
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.transaction import Transaction


def family_of(tracker: str) -> str:
    return FAMILIES.get(tracker, tracker)


def geometric_mean(values: list[float]) -> float:
    return round(float(np.exp(np.log(values).mean())), 3)


def add_data_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the imported bugs")


@contextmanager
def imported(tracker: str, options: argparse.Namespace) -> Iterator[Transaction]:
    """A transaction on a warehouse that holds one tracker, with its series built."""
    folders = (options.data / tracker, options.data / "trackers" / tracker)
    export = next(folder / "bugs.csv" for folder in folders if folder.is_dir())
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(options.keep or scratch) / tracker
        is_new = not path.exists()
        warehouse = Warehouse(path)
        if is_new:
            import_export(warehouse, Config(), export, tracker, ExportOptions())
        with warehouse.transaction() as tx:
            build_series(tx, Config())
            yield tx
