"""The warehouse step that counts what is open, and forecasts it for each product and live line."""

from collections import Counter, defaultdict
from dataclasses import asdict
from datetime import date
from itertools import product as combinations
from typing import get_args

import numpy as np
import pyarrow as pa

from faultcast.config import Config
from faultcast.models.backlog.forecast import QUARTER, Measure
from faultcast.models.backlog.heading import trend_of, weeks_to_clear
from faultcast.models.backlog.replay import Misses, Replay
from faultcast.models.forecast.forecaster import HORIZONS
from faultcast.models.forecast.history import monday_of
from faultcast.models.obstacle import Obstacle
from faultcast.tasks.forecast.backlog import obstacles
from faultcast.tasks.forecast.backlog.inputs import BacklogReader, ProductBacklog
from faultcast.tasks.forecast.backlog.words import summary, track_record_words
from faultcast.tasks.forecast.batches import block, replace_source
from faultcast.tasks.forecast.inputs import source_names
from faultcast.tasks.forecast.rows import mondays
from faultcast.tasks.running.fingerprints import Fingerprints
from faultcast.tasks.running.mapper import Mapper
from faultcast.warehouse.fetching import Row
from faultcast.warehouse.tables.backlog import (
    BACKLOG_FORECASTS,
    BACKLOGS,
    RELEASE_BACKLOGS,
    WEEKLY_BACKLOGS,
)
from faultcast.warehouse.transaction import Transaction

_COUNTS = ("open_faults", "open_severe_faults")
_WEEKS_SHOWN = 52
_OK = {"status": "ok", "reason": None}


def forecast_backlogs(tx: Transaction, config: Config, mapper: Mapper) -> None:
    """Counts and forecasts the open faults of each source that has changed.

    A backlog takes milliseconds, so the mapper has nothing to spread.
    """
    as_of = date.fromisoformat(tx.state["as_of"]) if tx.state["as_of"] else None
    memory = Fingerprints(tx, "backlog")
    for source in source_names(tx.con):
        reader = BacklogReader(tx.con, config, source, as_of)
        products, releases = reader.products(), reader.open_counts()
        if memory.changed((source,), products, repr(releases), as_of):
            _SourceBacklogs(source, products, releases, is_past_day=as_of is not None).store(tx)
    for (source,) in memory.vanished():
        for table in (RELEASE_BACKLOGS, BACKLOGS, BACKLOG_FORECASTS, WEEKLY_BACKLOGS):
            tx.replace(table, [], scope=[{"source": source}])
    memory.save()


class _SourceBacklogs:
    """The rows of one source. `releases` holds those of open_counts.sql."""

    def __init__(
        self, source: str, products: list[ProductBacklog], releases: list[Row], is_past_day: bool
    ) -> None:
        self._source = source
        self._is_past_day = is_past_day
        self._releases: list[Row] = []
        self._backlogs: list[Row] = []
        self._forecasts: list[Row] = []
        self._weeks: list[pa.Table] = []
        self._product_misses, self._line_misses = Misses(), Misses()
        self._counts: defaultdict[tuple[str, str | None], Counter[str]] = defaultdict(Counter)
        by_name = {product.name: product for product in products}
        for release in releases:
            self._add_release(by_name[release["product"]], release)
        for product in products:
            self._add_product(product)
            self._add_lines(product)

    def store(self, tx: Transaction) -> None:
        of_products = track_record_words(self._product_misses.record(), "products")
        of_lines = track_record_words(self._line_misses.record(), "lines")
        for row in self._backlogs:
            if row["status"] == "ok":
                row["track_record"] = of_products if row["line"] is None else of_lines
        scope = [{"source": self._source}]
        tx.replace(RELEASE_BACKLOGS, self._releases, scope=scope)
        tx.replace(BACKLOGS, self._backlogs, scope=scope)
        tx.replace(BACKLOG_FORECASTS, self._forecasts, scope=scope)
        replace_source(tx, WEEKLY_BACKLOGS, self._source, self._weeks)

    def _add_release(self, product: ProductBacklog, release: Row) -> None:
        counts = {name: release[name] for name in _COUNTS}
        for line in {None, release["line"]}:
            self._counts[product.name, line].update(counts)
        is_whole = product.is_whole if release["is_rolling"] else release["status"] != "incomplete"
        obstacle = obstacles.to_counting(product, is_whole, self._is_past_day)
        key = self._key(product, release["line"]) | {"release": release["release"]}
        self._releases.append(key | (asdict(obstacle) if obstacle else counts | _OK))

    def _add_product(self, product: ProductBacklog) -> None:
        outcome = obstacles.to_forecasting_product(product) or product.replay()
        if isinstance(outcome, Replay):
            self._product_misses.add(outcome)
        row = self._counted(product, None, product.origin, product.is_whole)
        self._add_backlog(row, outcome, is_live=True)

    def _add_lines(self, product: ProductBacklog) -> None:
        replays = product.line_replays() if product.has_times else {}
        for line in product.lines:
            if line.is_whole and replays:
                self._line_misses.add(replays[line.name])
            outcome = obstacles.to_forecasting_line(product, line) or replays[line.name]
            row = self._counted(product, line.name, line.origin, line.is_whole)
            self._add_backlog(row, outcome, line.is_live)

    def _key(self, product: ProductBacklog, line: str | None) -> Row:
        return {"source": self._source, "product": product.name, "line": line}

    def _counted(
        self, product: ProductBacklog, line: str | None, origin: int, is_whole: bool
    ) -> Row:
        """The start of a row of `backlogs`: its key and its counts."""
        row = self._key(product, line) | {"as_of": monday_of(origin)}
        if obstacles.to_counting(product, is_whole, self._is_past_day):
            return row | dict.fromkeys(_COUNTS)
        return row | {name: self._counts[product.name, line][name] for name in _COUNTS}

    def _add_backlog(self, row: Row, outcome: Replay | Obstacle, is_live: bool) -> None:
        """Completes a row of `backlogs` with its forecast, or with why it has none."""
        key = {name: row[name] for name in ("source", "product", "line")}
        if isinstance(outcome, Obstacle):
            open_at_origin = None
            row |= asdict(outcome) | {"trend": "clear" if row["open_faults"] == 0 else None}
            forecasts = dict.fromkeys(combinations(HORIZONS, get_args(Measure)), asdict(outcome))
        else:
            open_at_origin = int(outcome.open_now[-1])
            forecasts = _latest_forecasts(outcome)
            self._weeks.append(block(WEEKLY_BACKLOGS, key | _last_year(outcome)))
            row |= _OK | _heading(outcome, forecasts, row["open_faults"])
        self._backlogs.append(row | {"summary": summary(row, open_at_origin)})
        if is_live:
            self._forecasts += [
                key | {"as_of": row["as_of"], "horizon_weeks": weeks, "measure": measure} | forecast
                for (weeks, measure), forecast in forecasts.items()
            ]


def _last_year(replay: Replay) -> Row:
    """The columns of `weekly_backlogs`."""
    turnover = replay.turnover
    weeks = np.arange(turnover.first, turnover.end + 1)[-_WEEKS_SHOWN:]
    return {"week_start": mondays(weeks), "open_faults": turnover.open_at(weeks).astype(np.int32)}


def _latest_forecasts(replay: Replay) -> dict[tuple[int, Measure], Row]:
    """The columns of `backlog_forecasts` at the last origin, by horizon and measure."""
    known = _OK | {"open_at_origin": int(replay.open_now[-1])}
    return {
        (weeks, measure): known | {name: values[-1] for name, values in vars(interval).items()}
        for weeks in HORIZONS
        for measure, interval in replay.forecasts(weeks).items()
    }


def _heading(replay: Replay, forecasts: dict[tuple[int, Measure], Row], open_now: int) -> Row:
    """The columns of `backlogs` that say where it is heading."""
    median, lower, upper = (
        forecasts[QUARTER, "open"][name] for name in ("median", "lower_80", "upper_80")
    )
    columns = {
        "expected_open": median,
        "lower_80": lower,
        "upper_80": upper,
        "expected_cleared": forecasts[QUARTER, "cleared"]["median"],
        "trend": trend_of(open_now, median, lower, upper),
        "clear_on": None,
    }
    if open_now == 0:
        return columns
    if _has_moved_far(replay.open_now[-1], open_now):
        return columns | {"trend": None}
    if weeks := weeks_to_clear(replay):
        return columns | {"trend": "shrinking", "clear_on": monday_of(replay.turnover.end + weeks)}
    if columns["trend"] != trend_of(replay.open_now[-1], median, lower, upper):
        return columns | {"trend": "steady"}
    return columns


def _has_moved_far(open_at_origin: float, open_now: int) -> bool:
    """Whether the days since the origin, say with a mass closure, have overtaken the forecast."""
    return abs(open_now - open_at_origin) > 5 + 0.2 * open_at_origin
