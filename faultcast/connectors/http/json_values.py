"""Text and times as trackers write them in JSON."""

from datetime import UTC, datetime
from typing import Any


def text(value: Any) -> str | None:
    """A field as text that Parquet can hold. Of a list, as Red Hat gives, the first counts."""
    if isinstance(value, list):
        value = value[0] if value else None
    if value is None or value == "":
        return None
    string = str(value)
    # JSON can spell half a surrogate pair, which UTF-8 cannot.
    return string if string.isascii() else string.encode(errors="replace").decode()


def moment(value: Any) -> datetime:
    """An ISO 8601 time in UTC without a zone. Raises ValueError for anything else."""
    parsed = datetime.fromisoformat(str(value))
    try:
        return parsed.astimezone(UTC).replace(tzinfo=None) if parsed.tzinfo else parsed
    except OverflowError:
        raise ValueError(f"{value} is out of range") from None


def optional_moment(value: Any) -> datetime | None:
    try:
        return moment(value) if value else None
    except ValueError:
        return None
