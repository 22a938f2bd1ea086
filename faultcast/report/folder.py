"""The report's folder. It lists the files that it wrote, and never touches any other."""

import hashlib
import json
import os
import re
import unicodedata
from collections.abc import Mapping
from pathlib import Path

from faultcast.errors import FaultcastError
from faultcast.warehouse.subjects import Subject

INDEX = "index.html"

_LISTING = ".faultcast-report.json"
_PAGE = re.compile(r"(releases|lines|targets|products)/[a-z0-9-]+\.html")


def page_path(
    source: str,
    product: str,
    release: str | None = None,
    line: str | None = None,
    target: str | None = None,
) -> str:
    """The page of a subject."""
    subject = Subject(source, product, release, line, target)
    return f"{subject.kind.name}s/{_file_name(tuple(subject.key.values()))}"


def _file_name(key: tuple[str, ...]) -> str:
    """A safe file name for any key. Its hash keeps apart the names that look alike."""
    plain = unicodedata.normalize("NFKD", " ".join(key[1:])).encode("ascii", "ignore").decode()
    digest = hashlib.blake2b(json.dumps(key).encode(), digest_size=5).hexdigest()
    words = re.findall("[a-z0-9]+", plain.lower()[:60])
    return f"{'-'.join([*words, digest])}.html"


class Folder:
    """The report's folder, in which only what has changed is written.

    `wanted` is every file of the report, with a hash of what it is made from. That of the
    first page stands for all the results.
    """

    def __init__(self, path: Path, wanted: Mapping[str, str]) -> None:
        self._path = path
        self._wanted = wanted
        self._listed = self._read_listing()
        self.stale = {
            name
            for name, made_from in wanted.items()
            if self._listed.get(name) != made_from or not (path / name).is_file()
        }
        # Listed as unknown first, so that a run that is cut off leaves no page taken for current.
        self._save_listing(self._listed | dict.fromkeys(self.stale, ""))

    @classmethod
    def if_whole(cls, path: Path, made_from: str) -> "Folder | None":
        """The folder, if it has every file of a report whose first page has this hash."""
        listed = _listing(path)
        is_whole = listed.get(INDEX) == made_from and all(
            (path / name).is_file() for name in listed
        )
        return cls(path, listed) if is_whole else None

    def write(self, name: str, content: bytes) -> None:
        target = self._path / name
        target.parent.mkdir(parents=True, exist_ok=True)
        partial = target.with_name(f".{target.name}.{os.getpid()}")
        try:
            partial.write_bytes(content)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)

    def finish(self) -> None:
        for name in self._listed.keys() - self._wanted.keys():
            if _PAGE.fullmatch(name):
                (self._path / name).unlink(missing_ok=True)
        self._save_listing(self._wanted)

    def _read_listing(self) -> dict[str, str]:
        if not (self._path / _LISTING).exists():
            for name in self._wanted:
                if (self._path / name).exists():
                    raise FaultcastError(
                        f"{self._path / name} is not part of a Faultcast report, and would be "
                        "replaced. Name another folder with --out, or with `report` in the "
                        "configuration."
                    )
        return _listing(self._path)

    def _save_listing(self, listing: Mapping[str, str]) -> None:
        self.write(_LISTING, json.dumps(listing, indent=0).encode())


def _listing(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads((folder / _LISTING).read_bytes()))
    except (FileNotFoundError, NotADirectoryError, ValueError, TypeError):
        return {}
