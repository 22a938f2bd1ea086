"""A snapshot's manifest: which Parquet files make each table, and the state that goes with them."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from faultcast.errors import FaultcastError

FORMAT_VERSION = 1


@dataclass(frozen=True)
class DataFile:
    """`path` is relative to the warehouse, and named for the hash of the file's content."""

    path: str
    rows: int
    bytes: int


@dataclass
class StoredTable:
    """`columns` are those that the files hold; a column declared since then reads as null."""

    columns: list[str]
    files: list[DataFile]


@dataclass
class Manifest:
    """`root` and `schema_digest` say for which place and declarations the catalog was written.

    `catalog_digest` is the hash of its file as it was written.
    """

    tables: dict[str, StoredTable] = field(default_factory=dict)
    state: dict[str, Any] = field(default_factory=dict)
    root: str = ""
    schema_digest: str = ""
    catalog_digest: str = ""

    def files(self) -> list[DataFile]:
        return [file for table in self.tables.values() for file in table.files]

    def to_json(self) -> str:
        return json.dumps({"format_version": FORMAT_VERSION, **asdict(self)}, indent=1)


def read_manifest(path: Path) -> Manifest:
    try:
        stored = json.loads(path.read_text(encoding="utf-8"))
        if stored["format_version"] > FORMAT_VERSION:
            raise FaultcastError(
                f"The warehouse has format version {stored['format_version']}, and this Faultcast "
                f"reads up to {FORMAT_VERSION}. Upgrade Faultcast; the warehouse was not changed."
            )
        tables = {
            name: StoredTable(table["columns"], [DataFile(**file) for file in table["files"]])
            for name, table in stored["tables"].items()
        }
        digests = {name: stored.get(name, "") for name in ("schema_digest", "catalog_digest")}
        return Manifest(tables, stored["state"], stored["root"], **digests)
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        raise DamagedManifest(
            f"The warehouse's manifest {path} is missing or damaged. Restore it from a backup, or "
            "run `faultcast repair` to go back to the last snapshot that can be read."
        ) from None


class DamagedManifest(FaultcastError):
    pass
