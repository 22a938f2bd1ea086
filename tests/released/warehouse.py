"""Writes the sample warehouse of the current format version, from simulated bugs. Run it once for
each new version: the samples of earlier ones must never change."""

import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

from faultcast.config import Config
from faultcast.demo.bugzilla import StandInBugzilla
from faultcast.demo.project import Product, simulate
from faultcast.tasks.analyze import analyze
from faultcast.tasks.backtest import backtest
from faultcast.tasks.ingest import ingest_source
from faultcast.warehouse.manifest import FORMAT_VERSION
from faultcast.warehouse.store import Warehouse
from tests.support.trackers import NOW

BUGS = simulate([Product("Widget", 3, 26, 200, 29)], NOW)


def config_for(url):
    source = {"kind": "bugzilla", "url": url, "products": ["Widget"], "simulated": True}
    return Config.model_validate({"sources": {"simulated": source | {"requests_per_second": 1e6}}})


def write_sample(target):
    with tempfile.TemporaryDirectory() as scratch, StandInBugzilla(BUGS, now=NOW) as server:
        warehouse, config = Warehouse(scratch), config_for(server.url)
        ingest_source(warehouse, "simulated", config.sources["simulated"])
        analyze(warehouse, config)
        backtest(warehouse, config)
        # The catalog is left out: it holds full paths, and is written again wherever this lies.
        manifest = replace(warehouse.manifest(), root="/srv/faultcast/warehouse")
        (target / "snapshots/0000000001").mkdir(parents=True)
        (target / "snapshots/0000000001/manifest.json").write_text(manifest.to_json())
        (target / "CURRENT").write_text("0000000001\n")
        for file in manifest.files():
            (target / file.path).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(warehouse.path / file.path, target / file.path)


if __name__ == "__main__":
    write_sample(Path(__file__).with_name(f"format-{FORMAT_VERSION}"))
