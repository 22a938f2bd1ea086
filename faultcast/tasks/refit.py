"""Runs the release steps on the releases whose inputs changed, and stores what they give."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import pyarrow as pa

from faultcast.config import Config
from faultcast.progress import counting
from faultcast.tasks import steps
from faultcast.tasks.papers.inputs.loading import load_releases
from faultcast.tasks.papers.inputs.release import ReleaseInputs
from faultcast.tasks.papers.outputs.rows import Rows
from faultcast.tasks.running.failures import describe
from faultcast.tasks.running.fingerprints import Fingerprints
from faultcast.tasks.running.mapper import Mapper
from faultcast.warehouse.schema import RELEASE_KEY
from faultcast.warehouse.tables import all_tables
from faultcast.warehouse.tables.bookkeeping import STEP_FAILURES
from faultcast.warehouse.transaction import Transaction

# A round is held in memory whole; a batch is one task.
ROUND_RELEASES = 512
BATCH_WEEKS = 1000

_NOT_READ_BY_RELEASE_STEPS = {
    *("warehouse", "report", "sources", "compute", "schedule", "forecast", "shares"),
}


class _Round(NamedTuple):
    keys: list[dict[str, str]]
    batches: list[list[ReleaseInputs]]
    outcomes: Iterable[dict[str, pa.Table]]


class Refit:
    """Hands the first round of changed releases to the mapper. `finish` does all the rest."""

    def __init__(self, tx: Transaction, config: Config, mapper: Mapper) -> None:
        self._tx, self._config, self._mapper = tx, config, mapper
        self._memory = Fingerprints(tx, "releases")
        settings = config.model_dump_json(exclude=_NOT_READ_BY_RELEASE_STEPS)
        self._changed = (
            release
            for release in load_releases(tx.con, config)
            if self._memory.changed(tuple(release.key.values()), release, settings)
        )
        self._next_round = self._start_round()

    def finish(self) -> int:
        """Stores the results, and returns the number of releases that were refitted."""
        tx = self._tx
        with self._memory as memory, counting("Fitting releases") as count:
            while self._next_round.keys:
                keys, batches, outcomes = self._next_round
                if len(keys) < ROUND_RELEASES:  # the last round, so the total is known
                    count.total = count.done + len(keys)
                results = []
                for batch, result in zip(batches, outcomes, strict=True):
                    results.append(result)
                    count.advance(len(batch))
                self._next_round = self._start_round()
                _store(tx, keys, results)
            if vanished := memory.vanished():
                _store(tx, [dict(zip(RELEASE_KEY, key, strict=True)) for key in vanished], [])
            failed = "select source, product, release from step_failures where release is not null"
            for key in tx.con.execute(failed).fetchall():
                memory.mark_failed(key)
        return count.done

    def _start_round(self) -> _Round:
        releases = list(islice(self._changed, ROUND_RELEASES))
        batches = list(_batches(releases))
        outcomes = self._mapper(partial(run_steps, self._config), batches)
        return _Round([release.key for release in releases], batches, outcomes)


def run_steps(config: Config, releases: Sequence[ReleaseInputs]) -> dict[str, pa.Table]:
    """The rows of a batch, by table. A release that breaks a step does not stop the others."""
    out = Rows()
    for step in steps.RELEASE_STEPS:
        try:
            step(releases, config, out)
        except Exception as error:
            if len(releases) > 1:
                half = len(releases) // 2
                halves = (releases[:half], releases[half:])
                return _merged([run_steps(config, part) for part in halves])
            out.add(STEP_FAILURES, releases[0], step=step.__name__, reason=describe(error))
    return out.to_arrow()


def _batches(releases: Iterable[ReleaseInputs]) -> Iterator[list[ReleaseInputs]]:
    batch: list[ReleaseInputs] = []
    weeks = 0
    for release in releases:
        batch.append(release)
        weeks += len(release.faults)
        if weeks >= BATCH_WEEKS:
            yield batch
            batch, weeks = [], 0
    if batch:
        yield batch


def _merged(results: Sequence[dict[str, pa.Table]]) -> dict[str, pa.Table]:
    names = sorted({name for result in results for name in result})
    return {name: pa.concat_tables(r[name] for r in results if name in r) for name in names}


def _store(
    tx: Transaction,
    keys: Sequence[dict[str, Any]],
    results: Sequence[dict[str, pa.Table]],
) -> None:
    merged, tables = _merged(results), all_tables()
    # A table that got no rows tonight may still hold old ones of these releases.
    tx.state["release_tables"] = sorted({*tx.state.get("release_tables", []), *merged})
    for name in tx.state["release_tables"]:
        tx.replace(tables[name], merged.get(name, []), scope=keys)
