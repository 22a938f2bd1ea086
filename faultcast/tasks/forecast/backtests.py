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
from faultcast.models.forecast.baselines import baseline_forecasts, smoothed_forecasts
from faultcast.models.forecast.forecaster import HORIZONS, Forecaster
from faultcast.models.forecast.history import History, monday_of
from faultcast.models.forecast.replay import actuals, backtest_origins, cases_at, replay_at
from faultcast.progress import counting
from faultcast.tasks.forecast.inputs import SourceInputs, shared_source
from faultcast.tasks.forecast.rows import grid_rows, mondays, stacked
from faultcast.tasks.running.fingerprints import Fingerprints
from faultcast.tasks.running.mapper import Mapper
from faultcast.warehouse.queries import query
from faultcast.warehouse.tables.forecasts import BACKTEST_SCORES, BACKTESTS
from faultcast.warehouse.transaction import Transaction

log = logging.getLogger(__name__)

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
    if stale:
        with counting(f"Fitting growth curves to the past of {source}", len(stale)) as count:
            for fitted, rows in _baseline_rows(inputs, list(stale.values()), mapper):
                tx.append(BACKTESTS, rows)
                count.advance(fitted)
    if has_changed or stale:
        replayed = [{"source": source, "method": method} for method in _REPLAYED_METHODS]
        tx.replace(BACKTESTS, _replayed_rows(inputs, source), scope=replayed)
    tx.replace(BACKTEST_SCORES, query("forecast/backtest_scores"))
    memory.save()
    return len(stale)


def _cases(history: History) -> Iterator[_Case]:
    for origin in backtest_origins(history):
        releases = cases_at(history, origin)
        outcomes = actuals(history, releases, origin)
        for release, actual in zip(releases.tolist(), outcomes, strict=True):
            yield _Case(release, origin, history.faults.until(release, origin), actual)


def _baseline_rows(
    inputs: SourceInputs, cases: Sequence[_Case], mapper: Mapper
) -> Iterator[tuple[int, pa.Table]]:
    """For each batch, the number of its cases and their rows."""
    batches = [cases[at : at + CASES_PER_BATCH] for at in range(0, len(cases), CASES_PER_BATCH)]
    results = mapper(baseline_forecasts, [[case.weekly for case in batch] for batch in batches])
    for batch, baselines in zip(batches, results, strict=True):
        numbers = np.array([case.release for case in batch])
        known = {
            "as_of": mondays(np.array([[case.origin] for case in batch])),
            "horizon_weeks": HORIZONS,
            "actual": np.array([case.actual for case in batch]),
        }
        parts = []
        for method, baseline in baselines.items():
            failed = baseline.is_unfitted
            outcome = {
                "method": method,
                "status": np.where(failed, "no_curve", "ok"),
                "reason": np.where(failed, np.array(_NO_CURVE, object), np.array(None)),
            }
            columns = known | outcome | baseline.band.columns()
            parts.append(grid_rows(BACKTESTS, inputs.releases, numbers, columns))
        yield len(batch), stacked(parts)


def _replayed_rows(inputs: SourceInputs, source: str) -> pa.Table:
    """The rows of the methods that look at all of a source's releases.

    Ours is replayed on what the tracker showed at each origin. Where bugs were withdrawn later, it
    is also replayed on today's labels, which are what every baseline is given.
    """
    history = inputs.history
    forecasters = {"faultcast": inputs.forecaster}
    if "faults" in history.withdrawn:
        forecasters["faultcast_hindsight"] = Forecaster(history.in_hindsight())
    cases = {origin: cases_at(history, origin) for origin in backtest_origins(history)}
    cases = {origin: releases for origin, releases in cases.items() if len(releases)}
    parts = defaultdict(list)
    with counting(f"Replaying the forecasts of {source}", total=len(cases)) as count:
        for origin, releases in cases.items():
            known = {
                "as_of": mondays(np.full((len(releases), 1), origin)),
                "actual": actuals(history, releases, origin),
            }
            for method, columns in _replayed_columns(history, forecasters, releases, origin):
                parts[method].append(known | columns)
            count.advance()

    def rows_of(method: str) -> pa.Table:
        columns: dict[str, Any] = {"horizon_weeks": HORIZONS, "method": method, "status": "ok"}
        for name in parts[method][0]:
            columns[name] = np.vstack([part[name] for part in parts[method]])
        if method in forecasters:
            columns["forecaster_version"] = forecasters[method].experience.version
        return grid_rows(BACKTESTS, inputs.releases, np.concatenate([*cases.values()]), columns)

    return stacked([rows_of(method) for method in parts])


def _replayed_columns(
    history: History, forecasters: dict[str, Forecaster], releases: Ints, origin: int
) -> Iterator[tuple[str, dict[str, Any]]]:
    for method, forecaster in forecasters.items():
        totals = replay_at(forecaster, origin)
        yield method, totals.band.columns() | {"is_calibrated": totals.is_calibrated}
    for method, band in smoothed_forecasts(history, releases, origin).items():
        yield method, band.columns()
