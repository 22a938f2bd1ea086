"""`faultcast import`."""

from pathlib import Path

from faultcast.cli.import_options import NO_IMPORT_OPTIONS, ImportOptions
from faultcast.cli.options import DEFAULTS, Common
from faultcast.cli.printing.counted import print_imported
from faultcast.tasks.import_export import import_export
from faultcast.warehouse.store import Warehouse


def command(
    file: Path,
    /,
    *,
    source: str,
    options: ImportOptions = NO_IMPORT_OPTIONS,
    common: Common = DEFAULTS,
) -> None:
    """Load a tracker's export from a file.

    Parameters
    ----------
    file
        CSV, JSON, XML, HTML, xlsx or Parquet, with at least the date on which each bug was opened.
    source
        A name of your choice for the tracker. Files imported under one name are merged.
    """
    config = common.load()
    warehouse = Warehouse(config.warehouse)
    done = import_export(
        warehouse,
        config,
        file,
        source,
        options.for_export(),
        options.releases,
        changes=options.changes,
    )
    print_imported(done, config, source)
    print("Next: `faultcast analyze`, then `faultcast report`.")
