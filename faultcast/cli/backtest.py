"""`faultcast backtest`."""

from faultcast.cli.options import DEFAULTS, Common
from faultcast.cli.printing.scorecard import print_scorecard
from faultcast.cli.running import flow_paths, quiet_prefect
from faultcast.warehouse.store import Warehouse


def command(*, source: str | None = None, common: Common = DEFAULTS) -> None:
    """Replay past forecasts and score them. From then on the nightly run keeps them up to date.

    Parameters
    ----------
    source
        Replay this source alone.
    """
    warehouse = Warehouse(common.load().warehouse)
    warehouse.require()
    with quiet_prefect():
        from faultcast.flows.backtest import backtest

        backtest(**flow_paths(common), source=source)
    with warehouse.read() as con:
        print_scorecard(con, source)
