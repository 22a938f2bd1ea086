"""The warehouse step that forecasts each live release and gives its verdict."""

import logging
from collections import defaultdict
from dataclasses import asdict
from typing import Any

import numpy as np
import pyarrow as pa

from faultcast.config import Config
from faultcast.models.arrays import Ints
from faultcast.models.forecast.forecaster import HORIZONS, Forecaster, Outlook
from faultcast.models.forecast.history import Quantity, week_of
from faultcast.models.forecast.replay import track_record
from faultcast.models.forecast.signs import surprises_in
from faultcast.models.obstacle import Obstacle
from faultcast.tasks.forecast.inputs import SourceInputs, load_source, source_names
from faultcast.tasks.forecast.rows import grid_rows, mondays, named, stacked
from faultcast.tasks.forecast.verdict_words import summary, track_record_words
from faultcast.tasks.forecast.verdicts import findings
from faultcast.tasks.papers.inputs.loading import NO_RESOLVED_TIMES
from faultcast.tasks.running.fingerprints import Fingerprints
from faultcast.tasks.running.mapper import Mapper
from faultcast.warehouse.queries import query
from faultcast.warehouse.schema import Table
from faultcast.warehouse.tables import forecasts as tables
from faultcast.warehouse.tables.verdicts import VERDICTS, VERDICTS_HISTORY
from faultcast.warehouse.transaction import Transaction

log = logging.getLogger(__name__)

SURPRISE_WEEKS = 4

_BY_ORIGIN: dict[Quantity, tuple[Table, str]] = {
    "faults": (tables.FORECASTS, "{}"),
    "severe_faults": (tables.SEVERE_FORECASTS, "{}"),
    "effort_days": (tables.EFFORT_FORECASTS, "{}_days"),
}
_LATEST_ONLY = (tables.FORECAST_WEEKS, tables.FORECAST_RATES, tables.SURPRISES)
_NO_RECENT_FAULT = Obstacle(
    "too_little_data", "None of its last 26 whole weeks has a fault, so there is nothing to go on."
)


def forecast_releases(tx: Transaction, config: Config, mapper: Mapper) -> None:
    """A source is learnt as a whole and in seconds, so the mapper has nothing to spread."""
    memory = Fingerprints(tx, "forecast")
    for source in source_names(tx.con):
        inputs = load_source(tx.con, config, source)
        context = tx.con.sql(query("forecast/verdict_context")).to_arrow_table().to_pylist()
        numbers = np.array([row["number"] for row in context], np.int64)
        live = [row | more for row, more in zip(inputs.rows(numbers), context, strict=True)]
        if memory.changed((source,), inputs.history, repr(live), config.forecast):
            log.info("Forecasting %s (live releases: %d)", source, len(live))
            _SourceForecasts(inputs, live, config).store(tx, source)
    for (source,) in memory.vanished():
        for table in (*_LATEST_ONLY, VERDICTS):
            tx.replace(table, [], scope=[{"source": source}])
    memory.save()


class _SourceForecasts:
    """Each release is forecast from its own last known week, which is usually everyone's."""

    def __init__(self, inputs: SourceInputs, live: list[dict[str, Any]], config: Config) -> None:
        self._inputs = inputs
        self._config = config
        self._forecaster = Forecaster(inputs.history)
        self._verdicts = {row["number"]: dict(row) for row in live}
        self._rows: defaultdict[str, list[pa.Table]] = defaultdict(list)
        self._origins = sorted({row["as_of"] for row in live})
        for as_of in self._origins:
            numbers = np.array([row["number"] for row in live if row["as_of"] == as_of])
            self._forecast(week_of(as_of), numbers)

    def store(self, tx: Transaction, source: str) -> None:
        at_origins = [{"source": source, "as_of": as_of} for as_of in self._origins]
        for table, _ in _BY_ORIGIN.values():
            tx.replace(table, stacked(self._rows[table.name]), scope=at_origins)
        for table in _LATEST_ONLY:
            tx.replace(table, stacked(self._rows[table.name]), scope=[{"source": source}])
        record = track_record_words(track_record(self._forecaster)) if self._verdicts else None
        verdicts = [
            {name: row.get(name) for name in VERDICTS.column_names}
            | {"summary": summary(row), "track_record": record}
            for row in self._verdicts.values()
        ]
        tx.replace(VERDICTS, verdicts, scope=[{"source": source}])
        tx.replace(VERDICTS_HISTORY, verdicts, scope=at_origins)

    def _add(self, table: Table, numbers: Ints, **columns: Any) -> None:
        self._rows[table.name].append(grid_rows(table, self._inputs.releases, numbers, columns))

    def _forecast(self, origin: int, numbers: Ints) -> None:
        history = self._inputs.history
        now = self._forecaster.situations(origin)
        now = now.take(np.isin(now.release, numbers))
        for number in np.setdiff1d(numbers, now.release):
            self._refuse(origin, int(number))
        if not len(now.release):
            return
        outlook = self._forecaster.outlook(now)
        self._add_outlook(origin, "faults", outlook)
        self._add_outlook(origin, "severe_faults", self._forecaster.outlook(now, "severe_faults"))
        timed = history.has_effort[now.release]
        if timed.any():
            effort = self._forecaster.outlook(now.take(timed), "effort_days")
            self._add_outlook(origin, "effort_days", effort)
        self._add_status(tables.EFFORT_FORECASTS, origin, now.release[~timed], NO_RESOLVED_TIMES)
        self._add(
            tables.FORECAST_RATES,
            now.release,
            as_of=mondays(origin),
            week_start=mondays(origin + np.arange(outlook.rate.median.shape[1])),
            **named("{}_per_week", outlook.rate.columns()),
        )
        verdicts = [self._verdicts[number] for number in now.release]
        found = findings(history, origin, outlook, verdicts, self._config.forecast)
        for verdict, more in zip(verdicts, found, strict=True):
            verdict.update(more)
        self._add_surprises(origin, now.release)

    def _refuse(self, origin: int, number: int) -> None:
        row = self._verdicts[number]
        is_explained = row["status"] in ("incomplete", "not_started", "no_faults")
        obstacle = Obstacle(row["status"], row["reason"]) if is_explained else _NO_RECENT_FAULT
        row.update(asdict(obstacle))
        for table, _ in _BY_ORIGIN.values():
            self._add_status(table, origin, np.array([number]), obstacle)

    def _add_status(self, table: Table, origin: int, numbers: Ints, obstacle: Obstacle) -> None:
        self._add(table, numbers, as_of=mondays(origin), horizon_weeks=HORIZONS, **asdict(obstacle))

    def _add_outlook(self, origin: int, series: Quantity, outlook: Outlook) -> None:
        table, pattern = _BY_ORIGIN[series]
        totals = outlook.totals
        self._add(
            table,
            totals.release,
            as_of=mondays(origin),
            horizon_weeks=HORIZONS,
            **named(pattern, totals.band.columns()),
            is_calibrated=totals.is_calibrated,
            past_cases=totals.past_cases,
            status="ok",
        )
        weeks = np.arange(HORIZONS[-1])
        self._add(
            tables.FORECAST_WEEKS,
            totals.release,
            series=series,
            as_of=mondays(origin),
            week_start=mondays(origin + weeks),
            weeks_ahead=weeks + 1,
            **outlook.weekly[:, weeks].columns(),
            **named("cumulative_{}", outlook.cumulative[:, weeks].columns()),
        )

    def _add_surprises(self, origin: int, numbers: Ints) -> None:
        for week in range(origin - SURPRISE_WEEKS, origin):
            found = surprises_in(self._forecaster, week, numbers)
            direction = np.where(found.faults > found.forecast.median, "above", "below")
            self._add(
                tables.SURPRISES,
                found.release,
                week_start=mondays(week),
                direction=direction[:, None],
                faults=found.faults[:, None],
                **found.forecast[:, None].columns(),
            )
        for number, last_week in zip(found.release, direction.tolist(), strict=True):
            self._verdicts[number]["surprise"] = last_week
