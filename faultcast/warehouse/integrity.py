"""Finds Parquet files that are not what the manifest says they are."""

import hashlib
from pathlib import Path

from faultcast.errors import FaultcastError
from faultcast.warehouse.manifest import DataFile, Manifest


def content_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:32]


def content_name(path: Path) -> str:
    return f"{content_digest(path)}.parquet"


def damaged_files(root: Path, manifest: Manifest, *, thorough: bool) -> list[DataFile]:
    """Files that are missing or of another size; if `thorough`, also those with other content."""

    def is_intact(file: DataFile) -> bool:
        path = root / file.path
        if not path.is_file() or path.stat().st_size != file.bytes:
            return False
        return not thorough or content_name(path) == path.name

    return [file for file in manifest.files() if not is_intact(file)]


def refuse_damage(root: Path, manifest: Manifest, *, thorough: bool) -> None:
    if damaged := damaged_files(root, manifest, thorough=thorough):
        path = root / damaged[0].path
        others = f" (and {len(damaged) - 1} more)" if len(damaged) > 1 else ""
        raise FaultcastError(
            f"The warehouse's file {path} is {'damaged' if path.exists() else 'missing'}{others}. "
            "Restore it from a backup, or run `faultcast repair`, which goes on without it and "
            "says what to pull or analyse again."
        )
