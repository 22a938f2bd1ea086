"""`faultcast status`."""

from typing import Annotated

from cyclopts import Parameter

from faultcast.cli.options import DEFAULTS, Common
from faultcast.cli.printing.blocks import print_blocks
from faultcast.cli.printing.first_screen import print_first_screen
from faultcast.cli.printing.releases import print_release
from faultcast.cli.printing.sources import (
    print_last_runs,
    print_overdue,
    print_sources,
    print_warnings,
)
from faultcast.cli.printing.targets import print_target
from faultcast.cli.printing.verdicts import print_entries, print_freshness, print_line
from faultcast.cli.staleness import settings_in_force
from faultcast.cli.subjects import refuse_several
from faultcast.config.sources import TrackerSource
from faultcast.errors import FaultcastError
from faultcast.report.first_screen import first_screen
from faultcast.tasks.running.markers import show_killed_runs
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.views import Connection


def command(
    *,
    release: str | None = None,
    line: str | None = None,
    target: str | None = None,
    everything: Annotated[bool, Parameter(name="--all", negative=())] = False,
    product: str | None = None,
    source: str | None = None,
    common: Common = DEFAULTS,
) -> None:
    """Show how fresh the data is, the coming releases, the lines that matter, and what changed.

    Parameters
    ----------
    release
        Show this release alone, live or not: what replaces it, and how many fixes it lacks.
    line
        Show this line in full: its forecast, what is open, what it lacks, and its plan.
    target
        Show this milestone, fix version or sprint alone: what is open, and what will get done.
    everything
        Show every live line in full, with all warnings and changes, and the last runs.
    product
        Show the verdicts and warnings of this product alone.
    source
        Show the verdicts and warnings of this source alone.
    """
    refuse_several(release, line, target)
    if everything and (release, line, target) != (None, None, None):
        raise FaultcastError("Give --all without --release, --line and --target.")
    config = common.load()
    warehouse = Warehouse(config.warehouse)
    warehouse.require()
    warehouse.verify()
    trackers = [name for name, site in config.sources.items() if isinstance(site, TrackerSource)]
    state, settings = warehouse.state(), settings_in_force(common)
    with warehouse.read() as con:
        _refuse_unknown(con, "product", product)
        _refuse_unknown(con, "source", source)
        if (release, line, target) == (None, None, None):
            show_killed_runs(con, warehouse)
            print_sources(con, state, trackers)
            print_overdue(con, settings)
            print_warnings(con, product, source, in_full=everything)
            print()
        if everything:
            print_last_runs(con)
            print()
        if not print_freshness(con, state, settings):
            return
        as_of = state.get("as_of")
        if release is not None:
            print_release(con, release, product, source)
        elif line is not None:
            print_line(con, line, product, source)
        elif target is not None:
            print_target(con, target, product, source, as_of)
        elif everything:
            print_entries(con, as_of, product, source)
            print_blocks(first_screen(con, as_of, product, source).news, in_full=True)
        else:
            print_first_screen(con, as_of, product, source)


def _refuse_unknown(con: Connection, column: str, name: str | None) -> None:
    if name is None:
        return
    known = [row[0] for row in con.sql(f"select distinct {column} from releases").fetchall()]
    if name not in known:
        choices = ", ".join(sorted(known)) or "(there is none)"
        raise FaultcastError(f"No {column} {name!r} is known. Choose from: {choices}.")
