"""`faultcast run`."""

from faultcast.cli.options import DEFAULTS, AsFlow, Common
from faultcast.cli.printing.verdicts import print_verdicts
from faultcast.cli.running import run_pipeline
from faultcast.warehouse.store import Warehouse


def command(
    *, full: bool = False, backtest: bool = False, prefect: AsFlow = None, common: Common = DEFAULTS
) -> None:
    """The nightly flow: ingest, analyze, report.

    Parameters
    ----------
    full
        Pull everything again, to find renames and bugs that are no longer visible.
    backtest
        Replay past forecasts too. Once that has been done, every run keeps them up to date.
    """
    config = common.load()
    config.trackers()
    index = run_pipeline("nightly", common, prefect, full=full, backtest=backtest)
    warehouse = Warehouse(config.warehouse)
    with warehouse.read() as con:
        print_verdicts(con, warehouse.state(), most=3)
    print(f"Report: {index}")
