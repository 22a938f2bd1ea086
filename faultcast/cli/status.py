"""`faultcast status`."""

from faultcast.cli.options import DEFAULTS, Common
from faultcast.cli.printing.sources import print_last_runs, print_sources
from faultcast.cli.printing.verdicts import print_verdicts
from faultcast.config.sources import TrackerSource
from faultcast.warehouse.store import Warehouse


def command(*, common: Common = DEFAULTS) -> None:
    """Show each source's freshness, the last runs and each live release's verdict."""
    config = common.load()
    warehouse = Warehouse(config.warehouse)
    warehouse.require()
    warehouse.verify()
    trackers = [name for name, site in config.sources.items() if isinstance(site, TrackerSource)]
    state = warehouse.state()
    with warehouse.read() as con:
        print_sources(con, state, trackers)
        print()
        print_last_runs(con)
        print()
        print_verdicts(con, state)
