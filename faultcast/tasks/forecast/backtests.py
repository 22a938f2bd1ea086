"""Replays the releases' forecasts of every method from past origins, and scores them."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa

from faultcast.config import Config
from faultcast.models.arrays import Floats, Ints
from faultcast.models.forecast.bands import Band, Totals
from faultcast.models.forecast.baselines import Baseline, baseline_forecasts, smoothed_forecasts
from faultcast.models.forecast.forecaster import HORIZONS, Forecaster
from faultcast.models.forecast.history import History, monday_of
from faultcast.models.forecast.replay import actuals, backtest_origins, cases_at, replay
from faultcast.progress import counting
from faultcast.tasks.forecast.inputs import SourceInputs, shared_source
from faultcast.tasks.forecast.rows import grid_rows, mondays, stacked
from faultcast.tasks.running.fingerprints import Fingerprints
from faultcast.tasks.running.mapper import Mapper
from faultcast.warehouse.queries import query
from faultcast.warehouse.tables.forecasts import BACKTEST_SCORES, BACKTESTS
from faultcast.warehouse.transaction import Transaction

log = logging.getLogger(__name__)

Replayed = dict[int, Totals]  # by origin

CASES_PER_BATCH = 500
_REPLAYED_METHODS = ("faultcast", "faultcast_hindsight", "damped_smoothing", "product_share")
_NO_CURVE = "The curve could not be fitted, so the mean rate since the onset stands in for it."


@dataclass(frozen=True)
class _Case:
    release: int
    origin: int
    weekly: Floats
    actual: Floats


def backtest_releases(tx: Transaction, config: Config, mapper: Mapper, source: str) -> int:
    """Replays and scores one source. Returns the number of cases that were new or had changed."""
    inputs = shared_source(tx, config, source)
    memory = Fingerprints(tx, f"backtest of {source}")
    products = inputs.releases["product"].to_pylist()
    stale, cases = {}, 0
    for case in _cases(inputs.history):
        cases += 1
        unit = (
            products[case.release],
            inputs.history.names[case.release],
            str(monday_of(case.origin)),
        )
        if memory.changed(unit, case.weekly, case.actual):
            stale[unit] = case
    # Our method learns from every release, so that any change reaches all of its later cases.
    has_changed = memory.changed((), inputs.history)
    log.info("Backtesting %s: %d cases, %d of them new or changed", source, cases, len(stale))
    if not cases:
        log.warning("No release of %s has 20 faults and then 26 known weeks to test on", source)
    scope = [
        {"source": source, "product": product, "release": release, "as_of": date.fromisoformat(day)}
        for product, release, day in (*stale, *memory.vanished())
    ]
    tx.replace(BACKTESTS, [], scope=scope)
    if has_changed or stale:
        _store_forecasts(tx, mapper, source, inputs, list(stale.values()))
    tx.replace(BACKTEST_SCORES, query("forecast/backtest_scores"))
    memory.save()
    return len(stale)


def _cases(history: History) -> Iterator[_Case]:
    for origin in backtest_origins(history):
        releases = cases_at(history, origin)
        outcomes = actuals(history, releases, origin)
        for release, actual in zip(releases.tolist(), outcomes, strict=True):
            yield _Case(release, origin, history.faults.until(release, origin), actual)


def _store_forecasts(
    tx: Transaction, mapper: Mapper, source: str, inputs: SourceInputs, stale: Sequence[_Case]
) -> None:
    """Replays our method here, while the mapper's workers begin on the rest.

    Ours is replayed on what the tracker showed at each origin. Where bugs were withdrawn later, it
    is also replayed on today's labels, which are what every baseline is given.
    """
    history = inputs.history
    on_todays_labels = [history.in_hindsight()] if "faults" in history.withdrawn else []
    hindsights = mapper(_replayed_afresh, on_todays_labels)
    batches = [stale[at : at + CASES_PER_BATCH] for at in range(0, len(stale), CASES_PER_BATCH)]
    fits = mapper(baseline_forecasts, [[case.weekly for case in batch] for batch in batches])

    live = {}
    with counting(f"Replaying the forecasts of {source}") as count:
        for origin, totals in replay(inputs.forecaster):
            live[origin] = totals
            count.advance()
    parts: list[pa.Table] = []
    with counting(f"Fitting growth curves to the past of {source}", len(stale)) as count:
        for batch, baselines in zip(batches, fits, strict=True):
            parts += _baseline_rows(inputs, batch, baselines)
            count.advance(len(batch))
    if live:
        parts += [_our_rows(inputs, "faultcast", live), *_smoothed_rows(inputs, live)]
        parts += [_our_rows(inputs, "faultcast_hindsight", each) for each in hindsights]
    replayed = [{"source": source, "method": method} for method in _REPLAYED_METHODS]
    tx.replace(BACKTESTS, stacked(parts), scope=replayed)


def _replayed_afresh(history: History) -> Replayed:
    return dict(replay(Forecaster(history)))


def _baseline_rows(
    inputs: SourceInputs, cases: Sequence[_Case], baselines: dict[str, Baseline]
) -> Iterator[pa.Table]:
    releases = np.array([case.release for case in cases])
    origins = np.array([case.origin for case in cases])
    for method, baseline in baselines.items():
        failed = baseline.is_unfitted
        columns = baseline.band.columns() | {
            "method": method,
            "status": np.where(failed, "no_curve", "ok"),
            "reason": np.where(failed, np.array(_NO_CURVE, object), np.array(None)),
        }
        yield _rows(inputs, releases, origins, columns)


def _our_rows(inputs: SourceInputs, method: str, replayed: Replayed) -> pa.Table:
    columns = Band.stacked([totals.band for totals in replayed.values()]).columns() | {
        "method": method,
        "status": "ok",
        "is_calibrated": np.vstack([totals.is_calibrated for totals in replayed.values()]),
        "forecaster_version": inputs.forecaster.experience.version,
    }
    return _rows(inputs, *_releases_and_origins(replayed), columns)


def _smoothed_rows(inputs: SourceInputs, replayed: Replayed) -> Iterator[pa.Table]:
    """The smoothed baselines, on the cases that were replayed."""
    bands = defaultdict(list)
    for origin, totals in replayed.items():
        for method, band in smoothed_forecasts(inputs.history, totals.release, origin).items():
            bands[method].append(band)
    for method, parts in bands.items():
        columns = Band.stacked(parts).columns() | {"method": method, "status": "ok"}
        yield _rows(inputs, *_releases_and_origins(replayed), columns)


def _releases_and_origins(replayed: Replayed) -> tuple[Ints, Ints]:
    releases = [totals.release for totals in replayed.values()]
    return np.concatenate(releases), np.repeat(list(replayed), list(map(len, releases)))


def _rows(inputs: SourceInputs, releases: Ints, origins: Ints, columns: dict[str, Any]) -> pa.Table:
    """One method's `columns`, which have a row for each case, beside what came."""
    known = {
        "as_of": mondays(origins[:, None]),
        "horizon_weeks": HORIZONS,
        "actual": actuals(inputs.history, releases, origins[:, None]),
    }
    return grid_rows(BACKTESTS, inputs.releases, releases, known | columns)
