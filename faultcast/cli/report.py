"""`faultcast report`."""

from pathlib import Path

from faultcast.cli.options import DEFAULTS, Common
from faultcast.cli.staleness import settings_in_force
from faultcast.report.site import write_report
from faultcast.warehouse.store import Warehouse


def command(*, out: Path | None = None, common: Common = DEFAULTS) -> None:
    """Write the report as static HTML, which works offline and from a file.

    Parameters
    ----------
    out
        The report's folder; by default `report`, beside the warehouse.
    """
    config = common.load()
    folder = out.expanduser().resolve() if out else config.report
    index = write_report(Warehouse(config.warehouse), folder, settings_in_force(common))
    print(f"Report: {index}")
