"""`faultcast demo`."""

import json
import logging
import shlex
import shutil
import sys
from datetime import UTC, datetime
from pathlib import Path

from faultcast.cli import run
from faultcast.cli.options import DEFAULTS, AsFlow, Common
from faultcast.demo.bugzilla.server import StandInBugzilla
from faultcast.demo.launchpad.server import StandInLaunchpad
from faultcast.demo.planning import with_plans, with_titles
from faultcast.demo.project import COMPONENTS, Product, simulate
from faultcast.demo.shipping import (
    planned_releases,
    with_logged_hours,
    with_releases,
    write_release_dates,
)
from faultcast.errors import FaultcastError
from faultcast.warehouse.manifest import Manifest
from faultcast.warehouse.store import Warehouse

log = logging.getLogger(__name__)

WIDGET = Product("Widget", 9, 26, 600, newest_age_weeks=4)  # its newest line is still being tested
GADGET = Product("Gadget", 7, 32, 320, newest_age_weeks=29)
ON_BUGZILLA = (WIDGET, GADGET)
ON_LAUNCHPAD = Product("gizmo", 8, 26, 300, newest_age_weeks=19)

_MARK = "# Written by `faultcast demo`. Its data is simulated, and its trackers end with it.\n"
_SOURCES = """
[sources.demo-bugzilla]
kind = "bugzilla"
url = "{bugzilla}"
products = {products}
release_dates = "demo-releases.csv"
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
    "select product, line, stage, expected_faults, lower_80, upper_80, open_faults, maintain_until "
    "from line_verdicts order by expected_faults desc"
)


def command(
    *, out: Path = Path("faultcast-demo"), prefect: AsFlow = None, common: Common = DEFAULTS
) -> None:
    """Pull, analyse and report on a simulated project, whose trackers are served on loopback.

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
    bugs = with_logged_hours(with_releases(simulate(ON_BUGZILLA, now), ON_BUGZILLA, now), GADGET)
    due_dates = {ON_LAUNCHPAD.name: ON_LAUNCHPAD.next_line(now.date())}
    ship_days = {product.name: planned_releases(product, now.date()) for product in ON_BUGZILLA}
    ship_days[ON_LAUNCHPAD.name] = releases[ON_LAUNCHPAD.name] | due_dates[ON_LAUNCHPAD.name]
    bugs, tasks = (
        with_titles(with_plans(each, ship_days, now))
        for each in (bugs, simulate([ON_LAUNCHPAD], now))
    )
    write_release_dates(out / "demo-releases.csv", ON_BUGZILLA, now.date())
    with (
        StandInBugzilla(bugs) as bugzilla,
        StandInLaunchpad(tasks, releases=releases, due_dates=due_dates) as launchpad,
    ):
        sources = _SOURCES.format(
            bugzilla=bugzilla.url,
            products=json.dumps([product.name for product in ON_BUGZILLA]),
            launchpad=launchpad.url,
            project=ON_LAUNCHPAD.name,
            tags=json.dumps([component.lower() for component in COMPONENTS]),
        )
        config_file.write_text(_MARK + sources, encoding="utf-8")
        run.command(
            backtest=True, prefect=prefect, common=Common(config=config_file, warehouse=warehouse)
        )
    program = "faultcast" if shutil.which("faultcast") else f"{sys.executable} -m faultcast"
    print("\nAll of this data is simulated. A query to try:")
    print(f'  {program} sql --warehouse {shlex.quote(str(warehouse))} "{_QUERY}"')


def _start_afresh(config_file: Path, warehouse: Warehouse) -> None:
    """Empties an earlier demo's warehouse, as each simulates up to today. Refuses any other."""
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
