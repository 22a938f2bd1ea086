"""Runs the release steps on the releases whose inputs changed, and stores what they give."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from functools import partial
from itertools import islice
from typing import Any

import pyarrow as pa

from faultcast.config import Config
from faultcast.tasks import steps
from faultcast.tasks.papers.inputs.loading import load_releases
from faultcast.tasks.papers.inputs.release import ReleaseInputs
from faultcast.tasks.papers.outputs.rows import Rows
from faultcast.tasks.running.fingerprints import Fingerprints
from faultcast.tasks.running.mapper import Mapper
from faultcast.warehouse.schema import RELEASE_KEY
from faultcast.warehouse.tables import all_tables
from faultcast.warehouse.tables.bookkeeping import STEP_FAILURES
from faultcast.warehouse.transaction import Transaction

log = logging.getLogger(__name__)

# A round is held in memory whole; a batch is one task.
ROUND_RELEASES = 512
BATCH_WEEKS = 2500

_NOT_READ_BY_RELEASE_STEPS = {
    *("warehouse", "report", "sources", "compute", "schedule", "forecast", "shares"),
}


def refit_releases(tx: Transaction, config: Config, mapper: Mapper, at: datetime) -> int:
    """Returns the number of releases that were refitted."""
    memory = Fingerprints(tx, "releases")
    settings = config.model_dump_json(exclude=_NOT_READ_BY_RELEASE_STEPS)
    changed = (
        release
        for release in load_releases(tx.con, config)
        if memory.changed(tuple(release.key.values()), release, settings)
    )
    count = 0
    while releases := list(islice(changed, ROUND_RELEASES)):
        batches = list(_batches(releases))
        results = []
        for batch, result in zip(batches, mapper(partial(run_steps, config), batches), strict=True):
            results.append(result)
            count += len(batch)
            log.info("Releases fitted: %d", count)
        _store(tx, [release.key for release in releases], results, at)
    if vanished := memory.vanished():
        _store(tx, [dict(zip(RELEASE_KEY, key, strict=True)) for key in vanished], [], at)
    memory.save()
    _warn_of_failures(tx)
    return count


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
            reason = f"{type(error).__name__}: {error}"
            out.add(STEP_FAILURES, releases[0], step=step.__name__, reason=reason)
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
    at: datetime,
) -> None:
    merged, tables = _merged(results), all_tables()
    # A table that got no rows tonight may still hold old ones of these releases.
    tx.state["release_tables"] = sorted({*tx.state.get("release_tables", []), *merged})
    for name in tx.state["release_tables"]:
        tx.replace(tables[name], merged.get(name, []), scope=keys)
        if name in merged and (history := tables.get(f"{name}_history")):
            stamps = pa.repeat(pa.scalar(at, pa.timestamp("us")), len(merged[name]))
            tx.append(history, merged[name].append_column("analysed_at", stamps))


def _warn_of_failures(tx: Transaction) -> None:
    failures = tx.con.execute("select step, count(*) from step_failures group by all").fetchall()
    for step, count in failures:
        log.warning("The step %s failed on %d releases: see the table step_failures.", step, count)
