"""Runs a command's pipeline: here and now, or as a flow where there is a Prefect server."""

import os
from importlib import import_module
from typing import Any

from faultcast.cli.options import Common
from faultcast.config import Config
from faultcast.config.load import find_config
from faultcast.pipelines import commands
from faultcast.pipelines.discovery import has_server
from faultcast.pipelines.runner import Runner
from faultcast.warehouse.store import Warehouse


def run_pipeline(name: str, common: Common, as_flow: bool | None, **parameters: Any) -> Any:
    """Runs the pipeline of this name, or its flow. `as_flow` is None unless the user chose."""
    if as_flow is None:
        as_flow = has_server()
    if not as_flow:
        with Runner(common.load()) as runner:
            return getattr(commands, name)(runner, **parameters)

    # Prefect's log goes to its server, and ours to the terminal. It reads this when imported.
    if "PREFECT_LOGGING_LEVEL" not in os.environ:
        os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    from faultcast.flows.api import prefect_api

    with prefect_api():
        flow = getattr(import_module(f"faultcast.flows.{name}"), name)
        return flow(**flow_paths(common), **parameters)


def flow_paths(common: Common) -> dict[str, Any]:
    """The flows' `config_file` and `warehouse`: absolute, as a flow may run in another folder."""
    file = find_config(common.config)
    return {"config_file": file and str(file), "warehouse": str(common.load().warehouse)}


def held_sources(config: Config) -> set[str]:
    """The sources of which the warehouse has bugs."""
    with Warehouse(config.warehouse).read() as con:
        rows = con.execute("select distinct source from releases").fetchall()
    return {source for (source,) in rows}


def print_pulled(changed: dict[str, int]) -> None:
    for source, count in changed.items():
        print(f"{source}: {count:,} bugs new or changed")
