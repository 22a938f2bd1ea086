"""Text and times as trackers write them in JSON."""

from datetime import UTC, datetime
from typing import Any

Json = dict[str, Any]


def text(value: Any) -> str | None:
    """A field as text that Parquet can hold. Of a list, as Red Hat gives, the first counts."""
    if isinstance(value, list):
        value = value[0] if value else None
    if value is None or value == "":
        return None
    string = str(value)
    # JSON can spell half a surrogate pair, which UTF-8 cannot.
    return string if string.isascii() else string.encode(errors="replace").decode()


def texts(value: Any) -> tuple[str, ...]:
    """A field that holds one text or a list of them, without repeats and empty entries."""
    values = value if isinstance(value, list) else [value]
    return tuple(dict.fromkeys(string for each in values if (string := text(each))))


def member(value: Any, key: str) -> str | None:
    """The text under `key` of a field that holds an object, or null."""
    return text(value.get(key)) if isinstance(value, dict) else None


def names(value: Any) -> tuple[str, ...]:
    """The names in a list whose entries are objects with a name, or just names."""
    entries = value if isinstance(value, list) else []
    return texts([entry.get("name") if isinstance(entry, dict) else entry for entry in entries])


def objects(value: Any) -> list[dict[str, Any]]:
    """The objects in a field that should hold a list of them."""
    return [entry for entry in value if isinstance(entry, dict)] if isinstance(value, list) else []


def is_list_of_objects(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(entry, dict) for entry in value)


def moment(value: Any) -> datetime:
    """An ISO 8601 time in UTC without a zone. Raises ValueError for anything else."""
    parsed = datetime.fromisoformat(str(value))
    try:
        return parsed.astimezone(UTC).replace(tzinfo=None) if parsed.tzinfo else parsed
    except OverflowError:
        raise ValueError(f"{value} is out of range") from None


def optional_moment(value: Any) -> datetime | None:
    """As `moment`, but None for anything that is no time."""
    try:
        return moment(value) if value else None
    except ValueError:
        return None
