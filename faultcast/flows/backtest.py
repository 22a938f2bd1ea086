"""The backtest flow."""

from prefect import flow, task
from prefect.cache_policies import NO_CACHE

from faultcast.config import Config
from faultcast.flows.context import prepare, start_run
from faultcast.flows.spreading import spread
from faultcast.tasks import backtest as replay
from faultcast.warehouse.store import Warehouse


@task(name="replay", cache_policy=NO_CACHE)
def run_backtest(config: Config, source: str | None) -> int:
    warehouse, run = Warehouse(config.warehouse), start_run("backtest", source)
    with spread(config.compute) as mapper:
        return replay.backtest(warehouse, config, mapper, source, run)


@flow(name="faultcast-backtest")
def backtest(
    config_file: str | None = None, warehouse: str | None = None, source: str | None = None
) -> int:
    """Replays past forecasts and scores them. Returns the cases that were new or had changed."""
    return run_backtest(prepare(config_file, warehouse), source)
