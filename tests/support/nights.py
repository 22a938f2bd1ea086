"""A night's work without Prefect, in a process of its own that a test may starve or kill."""

import multiprocessing
import resource
import sys

from faultcast.errors import FaultcastError
from faultcast.tasks.analyze import analyze
from faultcast.tasks.ingest import ingest_source
from faultcast.tasks.load import pull
from faultcast.warehouse.store import Warehouse

_PROCESSES = multiprocessing.get_context("forkserver")
_PROCESSES.set_forkserver_preload(["tests.support.warmed_up"])


def start_night(config, largest_file=None):
    process = _PROCESSES.Process(target=_night, args=(config, largest_file))
    process.start()
    return process


def _night(config, largest_file):
    pull.SAVE_EVERY_BUGS = 100
    if largest_file:
        resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file, largest_file))
    warehouse = Warehouse(config.warehouse)
    try:
        for name, source in config.trackers().items():
            ingest_source(warehouse, name, source)
        analyze(warehouse, config)
    except FaultcastError as error:
        sys.exit(3 if "Cannot write to the warehouse" in str(error) else 4)
