"""The options with which an export is read."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class ExportOptions:
    """What a file cannot say about itself. Each is the option of `import` of the same name."""

    product: str | None = None
    timezone: str | None = None
    columns: Sequence[str] = ()
    day_first: bool | None = None
    encoding: str | None = None
    sheet: str | None = None
    skip_bad_rows: bool = False
