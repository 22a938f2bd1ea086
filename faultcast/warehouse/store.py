"""The warehouse as its users meet it: consistent reads, and atomic writes under one lock."""

import contextlib
import errno
import logging
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import duckdb

from faultcast.errors import FaultcastError
from faultcast.warehouse import snapshots
from faultcast.warehouse.catalog import load_empty_views, load_views
from faultcast.warehouse.integrity import refuse_damage
from faultcast.warehouse.manifest import Manifest, read_manifest
from faultcast.warehouse.transaction import Transaction
from faultcast.warehouse.views import Connection, connect

log = logging.getLogger(__name__)


class WarehouseBusy(FaultcastError):
    pass


class Warehouse:
    def __init__(self, path: Path | str) -> None:
        self.path = Path(path).resolve()

    def exists(self) -> bool:
        return snapshots.current_snapshot(self.path) is not None

    def require(self) -> None:
        if not self.exists():
            raise FaultcastError(
                f"There is no warehouse at {self.path}. Fill one with `faultcast run` or "
                "`faultcast import FILE --source NAME`, or name another with --warehouse."
            )

    def manifest(self) -> Manifest:
        snapshot = snapshots.current_snapshot(self.path)
        return read_manifest(snapshot / "manifest.json") if snapshot else Manifest()

    def state(self) -> dict[str, Any]:
        """What the last commit left in `Transaction.state`."""
        return self.manifest().state

    def verify(self) -> None:
        refuse_damage(self.path, self.manifest(), thorough=True)

    @contextlib.contextmanager
    def read(self) -> Iterator[Connection]:
        """A view for each table, all of one snapshot. Empty where nothing was written yet."""
        manifest = self.manifest()
        if manifest.root and manifest.root != str(self.path):
            self._follow_move()
        with self._explained(manifest), connect() as con:
            load_views(con, self.path, manifest, snapshots.current_snapshot(self.path))
            yield con

    @contextlib.contextmanager
    def lock(self, *, wait: bool = True) -> Iterator[None]:
        """The writers' lock. A thread that holds it may take it again; readers never need it."""
        from filelock import FileLock, Timeout

        lock = FileLock(self.path / "writer.lock", is_singleton=True)
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            lock.acquire(blocking=False)
        except Timeout:
            if not wait:
                raise WarehouseBusy(f"Another run is writing to {self.path}.") from None
            log.info("Waiting for another run that is writing to %s", self.path)
            lock.acquire()
        except OSError as error:
            raise self._cannot_write(error) from None
        try:
            yield
        finally:
            lock.release()

    @contextlib.contextmanager
    def transaction(self, base: Manifest | None = None) -> Iterator[Transaction]:
        """All that is written inside is one commit, or none if it raises or changes nothing.

        `base` stands in for the current snapshot, to repair it or to start afresh.
        """
        with self.lock():
            manifest = base or self.manifest()
            before = manifest.to_json()
            needs_new_catalog = base is not None or manifest.root not in ("", str(self.path))
            previous = None if base else snapshots.current_snapshot(self.path)
            snapshots.clear_scratch(self.path)
            try:
                with self._explained(manifest):
                    (self.path / snapshots.SCRATCH).mkdir()
                    with connect(self.path / snapshots.SCRATCH / "spill") as con:
                        if manifest.tables:
                            load_views(con, self.path, manifest, previous)
                        else:
                            load_empty_views(con, self.path / snapshots.SCRATCH)
                        transaction = Transaction(con, self.path, manifest)
                        yield transaction
                        transaction.compact()
                        if needs_new_catalog or manifest.to_json() != before:
                            snapshots.publish(con, self.path, manifest, previous)
                        elif previous:
                            snapshots.link_catalog(self.path, previous)  # a crash may have left it
            finally:
                with contextlib.suppress(FaultcastError):
                    snapshots.clean_up(self.path)

    def _follow_move(self) -> None:
        """Points the catalog at the new place. Our own reads work even where that is refused."""
        with contextlib.suppress(FaultcastError), self.lock(wait=False), self.transaction():
            pass

    @contextlib.contextmanager
    def _explained(self, manifest: Manifest) -> Iterator[None]:
        refuse_damage(self.path, manifest, thorough=False)
        try:
            yield
        except (duckdb.Error, UnicodeDecodeError) as error:
            refuse_damage(self.path, manifest, thorough=True)
            if any(sign in str(error) for sign in _WRITE_FAILURES):
                raise self._cannot_write(error) from None
            raise
        except OSError as error:
            if error.errno in _WRITE_ERRNOS:
                raise self._cannot_write(error) from None
            raise

    def _cannot_write(self, error: Exception) -> FaultcastError:
        cause = str(getattr(error, "strerror", None) or error).rsplit(": ", 1)[-1].strip()
        return FaultcastError(
            f"Cannot write to the warehouse at {self.path}: {cause}. It stands as at its last "
            "commit; free some space or correct the path or its permissions, and run again."
        )


_WRITE_ERRNOS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS, errno.EACCES)
_WRITE_FAILURES = ("No space left", "quota exceeded", "File too large", "Could not write")
