"""The analyze flow."""

from datetime import date

from prefect import flow, task
from prefect.cache_policies import NO_CACHE

from faultcast.config import Config
from faultcast.flows.context import prepare, start_run
from faultcast.flows.spreading import spread
from faultcast.tasks import analyze as analysis
from faultcast.warehouse.store import Warehouse


@task(name="analysis", cache_policy=NO_CACHE)
def run_analysis(config: Config, as_of: date | None = None) -> int:
    warehouse, run = Warehouse(config.warehouse), start_run("analyze")
    with spread(config.compute) as mapper:
        return analysis.analyze(warehouse, config, mapper, as_of, run)


@flow(name="faultcast-analyze")
def analyze(
    config_file: str | None = None, warehouse: str | None = None, as_of: date | None = None
) -> int:
    """Builds the series, fits the models and forecasts. Returns the releases refitted."""
    return run_analysis(prepare(config_file, warehouse), as_of)
