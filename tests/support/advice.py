"""Runs the steps that lead to plans and verdicts, without the papers' slower fits."""

from faultcast.config import Config
from faultcast.tasks import steps
from faultcast.tasks.running.context import StepContext
from faultcast.tasks.series.build import build_series
from faultcast.warehouse.fetching import fetch_rows


def advised(warehouse, config=None, as_of=None):
    config = Config.model_validate(config or {})
    with warehouse.transaction() as tx:
        build_series(tx, config, as_of)
        for step in steps.WAREHOUSE_STEPS:
            if ".papers." not in step.__module__:
                step(StepContext(tx, config))
    return warehouse


def by_name(warehouse, table, name):
    """The rows of a table, by the value of one column."""
    with warehouse.read() as con:
        return {row[name]: row for row in fetch_rows(con, f"from {table}")}
