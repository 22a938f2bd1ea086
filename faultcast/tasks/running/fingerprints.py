"""Remembers what each step was last given, so that unchanged work is not done again."""

import dataclasses
import hashlib
import json
from collections.abc import Iterator
from typing import Any

import numpy as np
from pydantic import BaseModel

from faultcast.warehouse.analysis_inputs import code_digest
from faultcast.warehouse.tables.bookkeeping import FINGERPRINTS
from faultcast.warehouse.transaction import Transaction

WorkKey = tuple[str, ...]


def fingerprint(*inputs: Any) -> str:
    """A hash of arrays, dataclasses, settings and plain values, and of the code that uses them."""
    digest = hashlib.blake2b(code_digest().encode(), digest_size=16)
    for chunk in _chunks(inputs):
        digest.update(chunk)
    return digest.hexdigest()


class Fingerprints:
    """Remembers a step's inputs, so that it repeats only the work whose inputs changed.

    Ask `changed` of every unit that exists, clear the results of `vanished`, then `save`.
    """

    def __init__(self, tx: Transaction, step: str) -> None:
        self._tx = tx
        self._step = step
        rows = tx.con.execute("select unit, fingerprint from fingerprints where step = ?", [step])
        self._stored = {tuple(json.loads(unit)): value for unit, value in rows.fetchall()}
        self._seen: dict[WorkKey, str] = {}

    def changed(self, unit: WorkKey, *inputs: Any) -> bool:
        self._seen[unit] = fingerprint(*inputs)
        return self._seen[unit] != self._stored.get(unit)

    def mark_failed(self, unit: WorkKey) -> None:
        """Has the unit count as changed next time, whatever its inputs."""
        self._seen[unit] = "failed"

    def vanished(self) -> list[WorkKey]:
        return sorted(self._stored.keys() - self._seen.keys())

    def save(self) -> None:
        if self._seen != self._stored:
            rows = [
                {"step": self._step, "unit": json.dumps(unit), "fingerprint": value}
                for unit, value in self._seen.items()
            ]
            self._tx.replace(FINGERPRINTS, rows, scope=[{"step": self._step}])


def _chunks(value: Any) -> Iterator[bytes]:
    if isinstance(value, np.ndarray) and value.dtype != object:
        yield f"{value.dtype}{value.shape}".encode() + value.tobytes()
    elif isinstance(value, BaseModel):
        yield value.model_dump_json().encode()
    elif dataclasses.is_dataclass(value):
        yield from _chunks([getattr(value, field.name) for field in dataclasses.fields(value)])
    elif isinstance(value, dict):
        yield from _chunks(list(value.items()))
    elif isinstance(value, list | tuple | np.ndarray):
        yield f"[{len(value)}".encode()
        for item in value:
            yield from _chunks(item)
    else:
        yield ascii(value).encode() + b","
