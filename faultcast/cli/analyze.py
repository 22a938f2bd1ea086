"""`faultcast analyze`."""

from datetime import date

from faultcast.cli.options import DEFAULTS, Common
from faultcast.cli.running import flow_paths, quiet_prefect
from faultcast.warehouse.store import Warehouse


def command(*, as_of: date | None = None, common: Common = DEFAULTS) -> None:
    """Build the series, fit the models, forecast.

    Parameters
    ----------
    as_of
        Analyse as if it were this day (YYYY-MM-DD): nothing from that day on is seen.
    """
    Warehouse(common.load().warehouse).require()
    with quiet_prefect():
        from faultcast.flows.analyze import analyze

        refitted = analyze(**flow_paths(common), as_of=as_of)
    print(f"Releases refitted: {refitted:,}. `faultcast status` gives the verdicts.")
