"""`faultcast backtest`."""

from faultcast.cli.options import DEFAULTS, AsFlow, Common
from faultcast.cli.printing.scorecard import print_scorecard
from faultcast.cli.running import run_pipeline
from faultcast.warehouse.store import Warehouse


def command(
    *, source: str | None = None, prefect: AsFlow = None, common: Common = DEFAULTS
) -> None:
    """Replay past forecasts and score them. From then on the nightly run keeps them up to date.

    Parameters
    ----------
    source
        Replay this source alone.
    """
    warehouse = Warehouse(common.load().warehouse)
    warehouse.require()
    run_pipeline("backtest", common, prefect, source=source)
    with warehouse.read() as con:
        print_scorecard(con, source)
