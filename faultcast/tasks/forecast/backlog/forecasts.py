"""The warehouse step that counts what is open, and forecasts it for each product and live line."""

from collections import Counter, defaultdict
from dataclasses import asdict
from functools import partial
from itertools import product as combinations
from typing import get_args

import numpy as np

from faultcast.models.backlog.forecast import QUARTER, Measure
from faultcast.models.backlog.heading import trend_of
from faultcast.models.forecast.forecaster import HORIZONS
from faultcast.models.obstacle import Obstacle
from faultcast.models.weeks import monday_of, mondays
from faultcast.tasks.forecast.backlog import obstacles
from faultcast.tasks.forecast.backlog.inflows import Inflows
from faultcast.tasks.forecast.backlog.inputs import Backlog, BacklogReader, ProductBacklogs
from faultcast.tasks.forecast.backlog.outlooks import backlog_outlooks
from faultcast.tasks.forecast.rows import Block, block, replace_source
from faultcast.tasks.running.context import StepContext
from faultcast.tasks.running.fingerprints import changed_sources
from faultcast.tasks.running.kept import recalled
from faultcast.warehouse.fetching import Row
from faultcast.warehouse.subjects import Subject
from faultcast.warehouse.tables.backlog import (
    BACKLOG_FORECASTS,
    BACKLOGS,
    RELEASE_BACKLOGS,
    WEEKLY_BACKLOGS,
)
from faultcast.warehouse.transaction import Transaction
from faultcast.words.backlogs import backlog_summary

_TABLES = (RELEASE_BACKLOGS, BACKLOGS, BACKLOG_FORECASTS, WEEKLY_BACKLOGS)
_COUNTS = ("open_faults", "open_severe_faults", "open_unrated_faults")
_OK = {"status": "ok", "reason": None}


def forecast_backlogs(context: StepContext) -> None:
    """Counts and forecasts the open faults of each source that has changed.

    A backlog takes milliseconds, so the mapper has nothing to spread.
    """

    def read(source: str) -> tuple[list[ProductBacklogs], Inflows, list[Row], bool]:
        reader = BacklogReader(context.tx.con, context.config, source, context.as_of)
        inflows = Inflows.shared(context, source, context.as_of)
        return reader.products(), inflows, reader.open_counts(), context.as_of is not None

    for source, inputs in changed_sources(context.tx, "backlog", read, _TABLES):
        products, inflows, releases, is_past_day = inputs
        replay = partial(backlog_outlooks, products, inflows)
        outlooks = recalled(context.tx, source, "backlog", (products, inflows), replay)
        _SourceBacklogs(products, outlooks, releases, is_past_day).store(context.tx, source)


class _SourceBacklogs:
    """The rows of one source. `releases` holds those of open_counts.sql."""

    def __init__(
        self,
        products: list[ProductBacklogs],
        outlooks: list[Row],
        releases: list[Row],
        is_past_day: bool,
    ) -> None:
        self._is_past_day = is_past_day
        self._releases: list[Row] = []
        self._backlogs: list[Row] = []
        self._forecasts: list[Row] = []
        self._weeks: list[Block] = []
        self._outlooks = {Subject.of(row): row for row in outlooks}
        self._counts: defaultdict[Subject, Counter[str]] = defaultdict(Counter)
        by_name = {product.whole.subject.product: product for product in products}
        for release in releases:
            self._add_release(by_name[release["product"]], release)
        for product in products:
            self._add_product(product)

    def store(self, tx: Transaction, source: str) -> None:
        scope = [{"source": source}]
        tx.replace(RELEASE_BACKLOGS, self._releases, scope=scope)
        tx.replace(BACKLOGS, self._backlogs, scope=scope)
        tx.replace(BACKLOG_FORECASTS, self._forecasts, scope=scope)
        replace_source(tx, source, [WEEKLY_BACKLOGS], self._weeks)

    def _add_release(self, product: ProductBacklogs, release: Row) -> None:
        counts = {name: release[name] for name in _COUNTS}
        key = product.whole.subject.key
        for line in {None, release["line"]}:
            self._counts[Subject(**key, line=line)].update(counts)
        is_whole = release["status"] != "incomplete"
        if release["is_rolling"]:
            is_whole = product.whole.is_whole
        missing = (product.lines[0] if release["line"] else product.whole).missing
        obstacle = obstacles.to_counting(product, is_whole, self._is_past_day)
        obstacle = obstacle or obstacles.to_all_clear(missing, counts["open_faults"])
        row = key | {"line": release["line"], "release": release["release"]}
        self._releases.append(
            row | (asdict(obstacle) if obstacle else _as_far_as_known(counts) | _OK)
        )

    def _add_product(self, product: ProductBacklogs) -> None:
        for backlog in (product.whole, *product.lines):
            found = {name: self._counts[backlog.subject][name] for name in _COUNTS}
            obstacle = obstacles.to_counting(product, backlog.is_whole, self._is_past_day)
            obstacle = obstacle or obstacles.to_all_clear(backlog.missing, found["open_faults"])
            counts = dict.fromkeys(_COUNTS) if obstacle else _as_far_as_known(found)
            outcome = obstacles.to_forecasting(product, backlog) or self._outlooks[backlog.subject]
            self._add_backlog(backlog, counts, outcome)

    def _add_backlog(self, backlog: Backlog, counts: Row, outlook: Row | Obstacle) -> None:
        """Adds a row of `backlogs` with its forecast, or with why it has none."""
        key = backlog.subject.key | {"as_of": monday_of(backlog.origin)}
        row: Row = key | counts
        if isinstance(outlook, Obstacle):
            open_at_origin = None
            row |= asdict(outlook) | {"trend": "clear" if row["open_faults"] == 0 else None}
            forecasts = [
                {"horizon_weeks": weeks, "measure": measure} | asdict(outlook)
                for weeks, measure in combinations(HORIZONS, get_args(Measure))
            ]
        else:
            open_at_origin, weekly = outlook["open_at_origin"], outlook["weekly_open"]
            known = _OK | {"open_at_origin": open_at_origin}
            forecasts = [known | forecast for forecast in outlook["forecasts"]]
            weeks = mondays(backlog.origin + np.arange(1 - len(weekly), 1))
            last_year = {"week_start": weeks, "open_faults": np.array(weekly)}
            self._weeks.append(block(WEEKLY_BACKLOGS, key | last_year))
            row |= _OK | _heading(outlook, backlog.origin, row["open_faults"])
            row["track_record"] = outlook["track_record"]
        self._backlogs.append(row | {"summary": backlog_summary(row, open_at_origin)})
        if backlog.is_live:
            self._forecasts += [key | forecast for forecast in forecasts]


def _as_far_as_known(counts: Row) -> Row:
    """Where no open fault has a severity, how many are severe is not zero but unknown."""
    if 0 < counts["open_faults"] == counts["open_unrated_faults"]:
        return counts | {"open_severe_faults": None}
    return counts


def _heading(outlook: Row, origin: int, open_now: int) -> Row:
    """The columns of `backlogs` that say where it is heading."""
    quarter = {
        row["measure"]: row for row in outlook["forecasts"] if row["horizon_weeks"] == QUARTER
    }
    median, lower, upper = (quarter["open"][name] for name in ("median", "lower_80", "upper_80"))
    columns = {
        "expected_open": median,
        "lower_80": lower,
        "upper_80": upper,
        "expected_cleared": quarter["cleared"]["median"],
        "trend": trend_of(open_now, median, lower, upper),
        "clear_on": None,
    }
    if open_now == 0:
        return columns
    if _has_moved_far(outlook["open_at_origin"], open_now):
        return columns | {"trend": None}
    if weeks := outlook["weeks_to_clear"]:
        return columns | {"trend": "shrinking", "clear_on": monday_of(origin + weeks)}
    if columns["trend"] != trend_of(outlook["open_at_origin"], median, lower, upper):
        return columns | {"trend": "steady"}
    return columns


def _has_moved_far(open_at_origin: float, open_now: int) -> bool:
    """Whether the days since the origin, say with a mass closure, have overtaken the forecast."""
    return abs(open_now - open_at_origin) > 5 + 0.2 * open_at_origin
