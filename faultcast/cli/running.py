"""What the commands that run a flow have in common."""

import contextlib
import os
from collections.abc import Iterator
from typing import Any

from faultcast.cli.options import Common
from faultcast.config.load import find_config


def flow_paths(common: Common) -> dict[str, Any]:
    """Absolute, since a flow may run in another folder."""
    file = find_config(common.config)
    return {"config_file": file and str(file), "warehouse": str(common.load().warehouse)}


@contextlib.contextmanager
def quiet_prefect() -> Iterator[None]:
    """Import the flow inside. Prefect's log goes to its server, and ours to the terminal."""
    if "PREFECT_LOGGING_LEVEL" not in os.environ:
        os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    from faultcast.flows.api import prefect_api

    with prefect_api():
        yield


def print_pulled(changed: dict[str, int]) -> None:
    for source, count in changed.items():
        print(f"{source}: {count:,} bugs new or changed")
