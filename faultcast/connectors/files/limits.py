"""How large and how deep a file may be. Each limit is far above any real export."""

from faultcast.errors import FaultcastError

FILE_BYTES = 4_000_000_000
JSON_DOCUMENT_BYTES = 250_000_000
WORKBOOK_UNPACKED_BYTES = 1_000_000_000
COPIED_CHARACTERS = 100_000_000
LINE_CHARACTERS = 20_000_000
ROWS = 10_000_000
WORKBOOK_ROWS = 1_048_576
COLUMNS = 16_384
VALUE_CHARACTERS = 2_000
LIST_CHARACTERS = 20_000
RECORD_ELEMENTS = 1_000_000
NESTING_LEVELS = 64
ROWS_ABOVE_HEADER = 100


def past(limit: int, what: str, remedy: str = "Split it into smaller files.") -> FaultcastError:
    return FaultcastError(f"it is past the limit of {limit:,} {what}. {remedy}")
