"""Replays the releases' forecasts of every method from past origins, and scores them."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from faultcast.models.arrays import Floats, Ints
from faultcast.models.forecast.bands import Band, Totals
from faultcast.models.forecast.baselines import Baseline, baseline_forecasts, smoothed_forecasts
from faultcast.models.forecast.forecaster import HORIZONS, Forecaster
from faultcast.models.forecast.history import History
from faultcast.models.forecast.replay import actuals, backtest_origins, cases_at, replay
from faultcast.models.weeks import monday_of, mondays
from faultcast.progress import counting
from faultcast.tasks.forecast.inputs import SourceInputs, shared_source
from faultcast.tasks.forecast.replaying import Backtest, Columns, case_rows
from faultcast.tasks.forecast.rows import Block, append_blocks
from faultcast.tasks.running.context import StepContext
from faultcast.tasks.running.fingerprints import Fingerprints
from faultcast.tasks.running.mapper import Mapper, batched
from faultcast.warehouse.subjects import RELEASE
from faultcast.warehouse.tables.forecasts import BACKTEST_SCORES, BACKTESTS

log = logging.getLogger(__name__)

ByOrigin = dict[int, Totals]

CASES_PER_BATCH = 500
_BACKTEST = Backtest("backtest", {"release": BACKTESTS}, BACKTEST_SCORES, ["best_curve"])
_REPLAYED_METHODS = ("faultcast", "faultcast_hindsight", "damped_smoothing", "product_share")
_NO_CURVE = "The curve could not be fitted, so the mean rate since the onset stands in for it."


@dataclass(frozen=True)
class _Case:
    release: int
    origin: int
    weekly: Floats
    actual: Floats


def backtest_releases(context: StepContext, source: str) -> int:
    """Replays and scores one source. Returns the number of cases that were new or had changed.

    Fitting the growth curves is costly, and rests on a case's own weeks alone. So unlike the other
    backtests, this one keeps the baselines' rows of each case that has not changed.
    """
    tx, inputs = context.tx, shared_source(context, source, RELEASE)
    history, products = inputs.history, inputs.subjects["product"].to_pylist()
    cases = {
        (products[case.release], history.names[case.release], str(monday_of(case.origin))): case
        for case in _cases(history)
    }
    if not cases:
        log.warning("No release of %s has 20 faults and then 26 known weeks to test on", source)
    with Fingerprints(tx, f"backtest of {source}") as memory:
        stale = [
            key for key, case in cases.items() if memory.changed(key, case.weekly, case.actual)
        ]
        # Our method learns from every release, so that any change reaches all of its later cases.
        has_changed = memory.changed((), inputs)
        log.info(
            "Backtesting %s: %d cases, %d of them new or changed", source, len(cases), len(stale)
        )
        scope = [
            {
                "source": source,
                "product": product,
                "release": name,
                "as_of": date.fromisoformat(day),
            }
            for product, name, day in (*stale, *memory.vanished())
        ]
        tx.replace(BACKTESTS, [], scope=scope)
        if has_changed or stale:
            blocks = _blocks(context.mapper, source, inputs, [cases[key] for key in stale])
            replayed = [{"source": source, "method": method} for method in _REPLAYED_METHODS]
            tx.replace(BACKTESTS, [], scope=replayed)
            append_blocks(tx, [BACKTESTS], blocks)
        if has_changed or scope:
            _BACKTEST.score(tx)
    return len(stale)


def _cases(history: History) -> Iterator[_Case]:
    for origin in backtest_origins(history):
        releases = cases_at(history, origin)
        outcomes = actuals(history, releases, origin)
        for release, actual in zip(releases.tolist(), outcomes, strict=True):
            yield _Case(release, origin, history.faults.until(release, origin), actual)


def _blocks(
    mapper: Mapper, source: str, inputs: SourceInputs, stale: Sequence[_Case]
) -> Iterator[Block]:
    """Replays our method here, while the mapper's workers begin on the rest.

    Ours is replayed on what the tracker showed at each origin. Where bugs were withdrawn later, it
    is also replayed on today's labels, which are what every baseline is given.
    """
    history = inputs.history
    on_todays_labels = [history.in_hindsight()] if "faults" in history.withdrawn else []
    hindsights = mapper(_replayed_afresh, on_todays_labels)
    batches = batched(stale, CASES_PER_BATCH)
    fits = mapper(baseline_forecasts, [[case.weekly for case in batch] for batch in batches])

    live = {}
    with counting(f"Replaying the forecasts of {source}") as count:
        for origin, totals in replay(inputs.forecaster):
            live[origin] = totals
            count.advance()
    with counting(f"Fitting growth curves to the past of {source}", len(stale)) as count:
        for batch, baselines in zip(batches, fits, strict=True):
            releases, origins = np.array([(case.release, case.origin) for case in batch]).T
            methods = {method: _fitted(baseline) for method, baseline in baselines.items()}
            yield from _rows(inputs, releases, origins, methods)
            count.advance(len(batch))
    if live:
        methods = {"faultcast": _ours(inputs, live)} | _smoothed(history, live)
        yield from _rows(inputs, *_releases_and_origins(live), methods)
        for replayed in hindsights:
            methods = {"faultcast_hindsight": _ours(inputs, replayed)}
            yield from _rows(inputs, *_releases_and_origins(replayed), methods)


def _replayed_afresh(history: History) -> ByOrigin:
    return dict(replay(Forecaster(history)))


def _fitted(baseline: Baseline) -> Columns:
    return baseline.band.columns() | {
        "status": np.where(baseline.is_unfitted, "no_curve", "ok"),
        "reason": np.where(baseline.is_unfitted, np.array(_NO_CURVE, object), np.array(None)),
    }


def _ours(inputs: SourceInputs, replayed: ByOrigin) -> Columns:
    return Band.stacked([totals.band for totals in replayed.values()]).columns() | {
        "is_calibrated": np.vstack([totals.is_calibrated for totals in replayed.values()]),
        "forecaster_version": inputs.forecaster.experience.version,
    }


def _smoothed(history: History, replayed: ByOrigin) -> dict[str, Columns]:
    """The smoothed baselines, on the cases that were replayed."""
    bands = defaultdict(list)
    for origin, totals in replayed.items():
        for method, band in smoothed_forecasts(history, totals.release, origin).items():
            bands[method].append(band)
    return {method: Band.stacked(parts).columns() for method, parts in bands.items()}


def _releases_and_origins(replayed: ByOrigin) -> tuple[Ints, Ints]:
    releases = [totals.release for totals in replayed.values()]
    return np.concatenate(releases), np.repeat(list(replayed), list(map(len, releases)))


def _rows(
    inputs: SourceInputs, releases: Ints, origins: Ints, methods: dict[str, Columns]
) -> Iterator[Block]:
    """The methods' columns have a row for each case, and a column for each horizon."""
    known = inputs.columns(releases) | {
        "as_of": mondays(origins[:, None]),
        "horizon_weeks": HORIZONS,
        "actual": actuals(inputs.history, releases, origins[:, None]),
        "status": "ok",
    }
    return case_rows(BACKTESTS, known, methods)
