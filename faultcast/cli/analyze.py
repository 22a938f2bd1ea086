"""`faultcast analyze`."""

from datetime import date

from faultcast.cli.options import DEFAULTS, AsFlow, Common
from faultcast.cli.running import run_pipeline
from faultcast.warehouse.store import Warehouse


def command(
    *, as_of: date | None = None, prefect: AsFlow = None, common: Common = DEFAULTS
) -> None:
    """Build the series, fit the models, forecast.

    Parameters
    ----------
    as_of
        Analyse as if it were this day (YYYY-MM-DD): nothing from that day on is seen.
    """
    Warehouse(common.load().warehouse).require()
    refitted = run_pipeline("analyze", common, prefect, as_of=as_of)
    print(f"Releases refitted: {refitted:,}. `faultcast status` gives the verdicts.")
