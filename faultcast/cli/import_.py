"""`faultcast import`."""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from faultcast.cli.options import DEFAULTS, Common
from faultcast.cli.output import printable
from faultcast.warehouse.store import Warehouse


def command(
    file: Path,
    /,
    *,
    source: str,
    product: str | None = None,
    timezone: Annotated[str | None, Parameter(allow_leading_hyphen=True)] = None,
    column: Annotated[tuple[str, ...], Parameter(negative="")] = (),
    day_first: Annotated[bool | None, Parameter(negative="--month-first")] = None,
    encoding: str | None = None,
    sheet: str | None = None,
    skip_bad_rows: Annotated[bool, Parameter(negative="")] = False,
    common: Common = DEFAULTS,
) -> None:
    """Load a tracker's export from a file.

    Parameters
    ----------
    file
        CSV, JSON, xlsx or Parquet, with at least each bug's id and the date it was opened.
    source
        A name of your choice for the tracker. Files imported under one name are merged.
    product
        The product's name. Of a file with several products, only this one is imported.
    timezone
        The zone of times that state none, such as Europe/Berlin. By default UTC.
    column
        ROLE=HEADER for a header that is not recognised, such as `opened_at=Filed`. Repeatable.
    day_first
        Whether 01/02/2024 is in February or in January, where the file does not show it.
    encoding
        The code page of a file that is not Unicode, such as cp1251.
    sheet
        The sheet of a workbook, where several hold bugs.
    skip_bad_rows
        Import the good rows and list the bad ones, rather than stop.
    """
    # Here, so that --help does not wait for pandas.
    from faultcast.connectors.files.bugs.export import ExportOptions
    from faultcast.tasks.import_export import import_export

    config = common.load()
    options = ExportOptions(
        product=product,
        timezone=timezone,
        columns=column,
        day_first=day_first,
        encoding=encoding,
        sheet=sheet,
        skip_bad_rows=skip_bad_rows,
    )
    done = import_export(Warehouse(config.warehouse), config, file, source, options)
    print(
        f"Read {done.read:,} bugs opened up to {done.known_until:%Y-%m-%d}, "
        f"{done.changed:,} of them new or changed.\n"
        f"{printable(source)} now has {done.bugs:,} bugs, of which {done.faults:,} are faults.\n"
        "Next: `faultcast analyze`, then `faultcast report`."
    )
