"""`faultcast demo`."""

import json
import logging
import shlex
import shutil
import sys
from datetime import UTC, datetime
from pathlib import Path

from faultcast.cli import run
from faultcast.cli.options import DEFAULTS, Common
from faultcast.demo.bugzilla.server import StandInBugzilla
from faultcast.demo.launchpad.server import StandInLaunchpad
from faultcast.demo.project import COMPONENTS, Product, simulate
from faultcast.errors import FaultcastError
from faultcast.warehouse.manifest import Manifest
from faultcast.warehouse.store import Warehouse

log = logging.getLogger(__name__)

ON_BUGZILLA = (Product("Widget", 12, 26, 600, 14), Product("Gadget", 9, 32, 320, 29))
ON_LAUNCHPAD = Product("gizmo", 8, 26, 300, 19)

_MARK = "# Written by `faultcast demo`. Its data is simulated, and its trackers end with it.\n"
_SOURCES = """
[sources.demo-bugzilla]
kind = "bugzilla"
url = "{bugzilla}"
products = {products}
requests_per_second = 1000
simulated = true

[sources.demo-launchpad]
kind = "launchpad"
url = "{launchpad}"
products = ["{project}"]
tags = {tags}
requests_per_second = 1000
simulated = true
"""
_QUERY = (
    "select product, release, expected_faults, lower_80, upper_80, threshold_on "
    "from verdicts order by expected_faults desc"
)


def command(*, out: Path = Path("faultcast-demo"), common: Common = DEFAULTS) -> None:
    """Run the whole nightly flow on a simulated project, served on loopback.

    Parameters
    ----------
    out
        The folder for the demo's configuration, warehouse and report.
    """
    config_file = out / "faultcast.toml"
    warehouse = common.warehouse or out / "warehouse"
    _start_afresh(config_file, Warehouse(warehouse))
    now = datetime.now(UTC).replace(tzinfo=None, microsecond=0)
    releases = {ON_LAUNCHPAD.name: ON_LAUNCHPAD.release_dates(now.date())}
    log.info("Simulating three products, on a stand-in Bugzilla and a stand-in Launchpad")
    with (
        StandInBugzilla(simulate(ON_BUGZILLA, now)) as bugzilla,
        StandInLaunchpad(simulate([ON_LAUNCHPAD], now), releases=releases) as launchpad,
    ):
        sources = _SOURCES.format(
            bugzilla=bugzilla.url,
            products=json.dumps([product.name for product in ON_BUGZILLA]),
            launchpad=launchpad.url,
            project=ON_LAUNCHPAD.name,
            tags=json.dumps([component.lower() for component in COMPONENTS]),
        )
        config_file.write_text(_MARK + sources, encoding="utf-8")
        run.command(backtest=True, common=Common(config=config_file, warehouse=warehouse))
    program = "faultcast" if shutil.which("faultcast") else f"{sys.executable} -m faultcast"
    print("\nAll of this data is simulated. A query to try:")
    print(f'  {program} sql --warehouse {shlex.quote(str(warehouse))} "{_QUERY}"')


def _start_afresh(config_file: Path, warehouse: Warehouse) -> None:
    """Each demo simulates up to today, so an earlier one goes. Nothing else is ever removed."""
    if config_file.exists() and not config_file.read_bytes().startswith(_MARK.rstrip().encode()):
        raise FaultcastError(f"{config_file} is not the demo's. Name another folder with --out.")
    if warehouse.exists():
        with warehouse.read() as con:
            sources = con.execute("select distinct source from raw_bugs").fetchall()
        if not all(f"[sources.{source}]" in _SOURCES for (source,) in sources):
            raise FaultcastError(
                f"{warehouse.path} holds real bugs, and the demo's are simulated. Name a new "
                "folder with --warehouse."
            )
        with warehouse.transaction(base=Manifest()):
            pass
    try:
        config_file.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FaultcastError(f"Cannot make {config_file.parent}: {error.strerror}.") from None
