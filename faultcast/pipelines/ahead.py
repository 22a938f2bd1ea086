"""Does the slow preparations of a run in the background, while it waits for DuckDB or a tracker."""

import contextlib
import threading
from importlib import import_module

from faultcast.warehouse.catalog import empty_catalog

_NEEDED_LATER = ("faultcast.tasks.refit", "faultcast.report.site", "faultcast.report.pages")


def make_empty_catalog() -> None:
    """For a warehouse that is about to be made."""
    threading.Thread(target=empty_catalog).start()


def import_later_stages() -> None:
    def load() -> None:
        with contextlib.suppress(Exception):  # the stage will meet the error itself, and report it
            for name in _NEEDED_LATER:
                import_module(name)

    threading.Thread(target=load).start()
