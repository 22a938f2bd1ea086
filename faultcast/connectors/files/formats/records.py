"""Records with named fields, from JSON or XML, as cells."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from faultcast.connectors.files import limits
from faultcast.connectors.files.cells import Cells, Samples, as_list
from faultcast.connectors.files.formats.grid import collect
from faultcast.connectors.files.roles import Roles
from faultcast.errors import FaultcastError

Record = dict[str, Any]
Rewrite = Callable[[Record], Record | None]

# The fields that an object goes by, best first. The last three hold a list or wrap an item of one.
_NAMES = (
    *("__text__", "login", "username", "untranslatedName", "name", "title", "displayName"),
    *("display_name", "shortName", "presentation", "value", "nodes", "edges", "node"),
)


@dataclass
class Paging:
    """What a file says of the search that it is from. A format fills it in as it reads."""

    total: int = 0
    has_next_page: bool = False


def read_records(
    records: Iterator[Any], paging: Paging, roles: Roles, rewrite: Rewrite | None
) -> Cells:
    """The fields that play a role. `rewrite` sees each record first, and may return None for it."""
    header: dict[str, None] = {}
    names: dict[str, str] = {}
    bad_rows: dict[int, str] = {}
    samples, used, read = Samples(), set[str](), 0

    @lru_cache(maxsize=256)
    def keys_by_role(keys: tuple[str, ...]) -> dict[str, str]:
        header.update(dict.fromkeys(keys))
        if len(header) > limits.COLUMNS:
            raise limits.past(limits.COLUMNS, "different fields", "Export fewer fields.")
        found = {role: keys[position] for role, position in roles.match(keys).items()}
        names.update(found | names)
        used.update(found.values())
        return found

    def values(record: Record) -> list[str]:
        fields = _flat(record)
        keys = keys_by_role(tuple(fields))
        if samples.wants(read):
            samples.add((key, text_of(value)) for key, value in fields.items() if key not in used)
        return [
            text_of(fields[keys[role]], is_list=role in roles.lists) if role in keys else ""
            for role in roles
        ]

    def rows() -> Iterator[tuple[int, list[str]]]:
        nonlocal read
        for read, record in enumerate(records, 1):
            if not isinstance(record, dict):
                bad_rows[read] = "it is not an object with named fields"
            elif kept := rewrite(record) if rewrite else record:
                yield read, values(kept)

    columns, numbers = collect(rows(), {role: role for role in roles}, roles.lists, roles.prose)
    if not header:
        raise FaultcastError("it holds no records with named fields. Export it again.")
    return Cells(
        list(header),
        names,
        {role: columns[role] for role in names},
        np.array(numbers, np.int64),
        "record",
        bad_rows=bad_rows,
        shortfall=_shortfall(read, paging),
        unused={key: held for key, held in samples.values.items() if key not in used},
    )


def _shortfall(read: int, paging: Paging) -> str | None:
    if paging.total > read:
        return f"{read:,} of {paging.total:,}"
    if paging.has_next_page and not paging.total:
        return f"the first {read:,}"
    return None


def text_of(value: Any, *, is_list: bool = False) -> str:
    """A field's value as a cell's text.

    A person or a version stands for its name, and a list for its first item unless `is_list`.
    """
    if isinstance(value, str):
        return value
    if isinstance(value, dict):
        return text_of(next((value[n] for n in _NAMES if value.get(n)), None), is_list=is_list)
    if isinstance(value, list):
        return as_list(map(text_of, value)) if is_list else text_of(value[0] if value else None)
    return "" if value is None else str(value)


def _flat(record: Record) -> Record:
    """A record with its nested fields added as `outer.inner`, and Jira's `fields` as its own."""
    own = record | record["fields"] if isinstance(record.get("fields"), dict) else record
    return own | {
        f"{outer}.{inner}": item
        for outer, value in own.items()
        if isinstance(value, dict) and outer != "fields"
        for inner, item in value.items()
    }
