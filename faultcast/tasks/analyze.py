"""One analysis: the series, then every step, all in one commit."""

import logging
from datetime import date

from faultcast.config import Config
from faultcast.errors import FaultcastError
from faultcast.tasks import steps
from faultcast.tasks.refit import refit_releases
from faultcast.tasks.running.ledger import Run
from faultcast.tasks.running.mapper import Mapper
from faultcast.tasks.series.build import build_series
from faultcast.warehouse.store import Warehouse

log = logging.getLogger(__name__)


def analyze(
    warehouse: Warehouse,
    config: Config,
    mapper: Mapper = map,
    as_of: date | None = None,
    run: Run | None = None,
) -> int:
    """Returns the number of releases that were refitted."""
    run = run or Run("analyze")
    warehouse.require()
    warehouse.verify()
    with warehouse.transaction() as tx:
        log.info("Building the weekly series")
        build_series(tx, config, as_of)
        if as_of and not tx.con.execute("from releases limit 1").fetchall():
            raise FaultcastError(f"No bug was opened before {as_of}. Give --as-of a later day.")
        refitted = refit_releases(tx, config, mapper, run.started_at)
        for step in steps.WAREHOUSE_STEPS:
            step(tx, config, mapper)
        run.record(tx, changed=refitted)
    return refitted
