"""Remembers what each step was last given, so that unchanged work is not done again."""

import dataclasses
import hashlib
import json
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Self, TypeVar

from pydantic import BaseModel

from faultcast.warehouse.analysis_inputs import code_digest
from faultcast.warehouse.schema import Table
from faultcast.warehouse.subjects import source_names
from faultcast.warehouse.tables.bookkeeping import FINGERPRINTS
from faultcast.warehouse.transaction import Transaction

WorkKey = tuple[str, ...]
Inputs = TypeVar("Inputs")


def fingerprint(*inputs: Any) -> str:
    """A hash of arrays, dataclasses, settings and plain values, and of the code that uses them."""
    digest = hashlib.blake2b(code_digest().encode(), digest_size=16)
    for chunk in _chunks(inputs):
        digest.update(chunk)
    return digest.hexdigest()


class Digested:
    """Something large that many steps rest on, and that therefore keeps its own fingerprint."""

    digest: str


class Fingerprints:
    """Remembers a step's inputs, so that it repeats only the work whose inputs changed.

    Inside a `with`, ask `changed` of every unit of work that exists. At its end the answers are
    saved, and the units that no longer exist lose their rows in `tables`. For that, a unit must be
    the values of the tables' columns `key`.
    """

    def __init__(
        self, tx: Transaction, step: str, tables: Sequence[Table] = (), key: Sequence[str] = ()
    ) -> None:
        self._tx, self._step, self._tables, self._key = tx, step, tables, key
        rows = tx.con.execute("select unit, fingerprint from fingerprints where step = ?", [step])
        self._stored = {tuple(json.loads(unit)): value for unit, value in rows.fetchall()}
        self._seen: dict[WorkKey, str] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        if error is None and self._seen != self._stored:
            self._clear_vanished()
            rows = [
                {"step": self._step, "unit": json.dumps(unit), "fingerprint": value}
                for unit, value in self._seen.items()
            ]
            self._tx.replace(FINGERPRINTS, rows, scope=[{"step": self._step}])

    def changed(self, unit: WorkKey, *inputs: Any) -> bool:
        self._seen[unit] = fingerprint(*inputs)
        return self._seen[unit] != self._stored.get(unit)

    def mark_failed(self, unit: WorkKey) -> None:
        """Has the unit count as changed next time, whatever its inputs."""
        self._seen[unit] = "failed"

    def vanished(self) -> list[WorkKey]:
        return sorted(self._stored.keys() - self._seen.keys())

    def _clear_vanished(self) -> None:
        if self._tables and self.vanished():
            scope = [dict(zip(self._key, unit, strict=True)) for unit in self.vanished()]
            for table in self._tables:
                self._tx.replace(table, [], scope=scope)


def changed_sources(
    tx: Transaction, step: str, read: Callable[[str], Inputs], tables: Sequence[Table]
) -> Iterator[tuple[str, Inputs]]:
    """Each source for which `read` gives something else than last time, with what it gives.

    A step that works from those inputs alone can never miss a change. `tables` are those that it
    fills: a source that is gone loses its rows there.
    """
    with Fingerprints(tx, step, tables, ("source",)) as memory:
        for source in source_names(tx.con):
            inputs = read(source)
            if memory.changed((source,), inputs):
                yield source, inputs


def _chunks(value: Any) -> Iterator[bytes]:
    # A run with nothing to do has no arrays, and need not import numpy to learn that.
    is_array = "numpy" in sys.modules and isinstance(value, sys.modules["numpy"].ndarray)
    if is_array and value.dtype != object:
        yield f"{value.dtype}{value.shape}".encode() + value.tobytes()
    elif isinstance(value, Digested):
        yield value.digest.encode()
    elif isinstance(value, BaseModel):
        yield value.model_dump_json().encode()
    elif dataclasses.is_dataclass(value):
        yield from _chunks([getattr(value, field.name) for field in dataclasses.fields(value)])
    elif isinstance(value, dict):
        yield from _chunks(list(value.items()))
    elif is_array or isinstance(value, list | tuple):
        yield f"[{len(value)}".encode()
        for item in value:
            yield from _chunks(item)
    else:
        yield ascii(value).encode() + b","
