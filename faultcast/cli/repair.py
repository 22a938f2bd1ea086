"""`faultcast repair`."""

from faultcast.cli.options import DEFAULTS, Common
from faultcast.tasks.repair import repair
from faultcast.warehouse.store import Warehouse


def command(*, common: Common = DEFAULTS) -> None:
    """Check every file of the warehouse, and go on without those that are missing or damaged."""
    outcome = repair(Warehouse(common.load().warehouse))
    if outcome.fell_back_to:
        print(f"Went back to the last snapshot that can be read, {outcome.fell_back_to.name}.")
    for table, rows in outcome.lost_rows.items():
        print(f"{table}: {rows:,} rows were in missing or damaged files.")
    if outcome.needs_pull:
        print("Import your exports again, and run `faultcast run`: it pulls every bug again.")
    elif outcome.lost_rows:
        print("Run `faultcast analyze` and `faultcast backtest` to rebuild the results.")
    else:
        print("Every file of the warehouse is intact.")
