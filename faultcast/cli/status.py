"""`faultcast status`."""

from faultcast.cli.options import DEFAULTS, Common
from faultcast.cli.printing.releases import print_release
from faultcast.cli.printing.sources import (
    print_last_runs,
    print_overdue,
    print_sources,
    print_warnings,
)
from faultcast.cli.printing.targets import print_target
from faultcast.cli.printing.verdicts import print_freshness, print_verdicts
from faultcast.cli.staleness import settings_in_force
from faultcast.cli.subjects import refuse_several
from faultcast.config.sources import TrackerSource
from faultcast.errors import FaultcastError
from faultcast.tasks.running.markers import show_killed_runs
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.views import Connection


def command(
    *,
    release: str | None = None,
    target: str | None = None,
    product: str | None = None,
    source: str | None = None,
    common: Common = DEFAULTS,
) -> None:
    """Show each source's freshness, the last runs, the coming targets and each live line's verdict.

    Parameters
    ----------
    release
        Show this release alone, live or not: what replaces it, and how many fixes it lacks.
    target
        Show this milestone, fix version or sprint alone: what is open, and what will get done.
    product
        Show the verdicts and warnings of this product alone.
    source
        Show the verdicts and warnings of this source alone.
    """
    refuse_several(release, None, target)
    config = common.load()
    warehouse = Warehouse(config.warehouse)
    warehouse.require()
    warehouse.verify()
    trackers = [name for name, site in config.sources.items() if isinstance(site, TrackerSource)]
    state, settings = warehouse.state(), settings_in_force(common)
    with warehouse.read() as con:
        _refuse_unknown(con, "product", product)
        _refuse_unknown(con, "source", source)
        if release is not None:
            if print_freshness(con, state, settings):
                print_release(con, release, product, source)
            return
        if target is not None:
            if print_freshness(con, state, settings):
                print_target(con, target, product, source, state.get("as_of"))
            return
        show_killed_runs(con, warehouse)
        print_sources(con, state, trackers)
        print_overdue(con, settings)
        print_warnings(con, product, source)
        print()
        print_last_runs(con)
        print()
        print_verdicts(con, state, config=settings, product=product, source=source)


def _refuse_unknown(con: Connection, column: str, name: str | None) -> None:
    if name is None:
        return
    known = [row[0] for row in con.sql(f"select distinct {column} from releases").fetchall()]
    if name not in known:
        choices = ", ".join(sorted(known)) or "(there is none)"
        raise FaultcastError(f"No {column} {name!r} is known. Choose from: {choices}.")
