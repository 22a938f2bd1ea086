"""The options of the commands that read an export: `import` and `run`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from faultcast.connectors.files.bugs.options import ExportOptions


@Parameter(name="*")
@dataclass(frozen=True, kw_only=True)
class ImportOptions:
    product: str | None = None
    """The product's name. Of a file with several products, only this one is imported."""

    releases: Path | None = None
    """Release dates: a table of version and released_on, a changelog, JSON, or a git clone."""

    changes: Path | None = None
    """The history of the bugs' fields: a table of id, when, field, removed and added."""

    timezone: Annotated[str | None, Parameter(allow_leading_hyphen=True)] = None
    """The zone of times that state none, such as Europe/Berlin. By default UTC."""

    column: Annotated[tuple[str, ...], Parameter(negative="")] = ()
    """ROLE=HEADER for a header that is not recognised, such as `opened_at=Filed`. Repeatable."""

    day_first: Annotated[bool | None, Parameter(negative="--month-first")] = None
    """Whether 01/02/2024 is in February or in January, where the file does not show it."""

    encoding: str | None = None
    """The code page of a file that is not Unicode, such as cp1251."""

    sheet: str | None = None
    """The sheet of a workbook, where several hold bugs."""

    skip_bad_rows: Annotated[bool, Parameter(negative="")] = False
    """Import the good rows and list the bad ones, rather than stop."""

    def for_export(self) -> ExportOptions:
        """The options that the export's reader takes: all but the two other files."""
        return ExportOptions(
            product=self.product,
            timezone=self.timezone,
            columns=self.column,
            day_first=self.day_first,
            encoding=self.encoding,
            sheet=self.sheet,
            skip_bad_rows=self.skip_bad_rows,
        )


NO_IMPORT_OPTIONS = ImportOptions()
