"""The warehouse step that stores the forecasts of each live release and line."""

import logging
from collections import defaultdict
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from faultcast.config import Config
from faultcast.models.arrays import Ints
from faultcast.models.forecast.forecaster import HORIZONS, Outlook
from faultcast.models.forecast.history import Quantity
from faultcast.models.forecast.signs import surprises_in
from faultcast.models.obstacle import Obstacle
from faultcast.tasks.forecast.inputs import (
    SourceInputs,
    obstacle_of,
    shared_source,
    source_names,
)
from faultcast.tasks.forecast.loading import Unit
from faultcast.tasks.forecast.rows import grid_rows, mondays, named, stacked
from faultcast.tasks.papers.inputs.loading import NO_RESOLVED_TIMES
from faultcast.tasks.running.fingerprints import Fingerprints
from faultcast.tasks.running.history import origin_basis, store_by_origin
from faultcast.tasks.running.mapper import Mapper
from faultcast.warehouse.queries import literal
from faultcast.warehouse.schema import Table
from faultcast.warehouse.tables import forecasts as tables
from faultcast.warehouse.transaction import Transaction

log = logging.getLogger(__name__)

SURPRISE_WEEKS = 4


@dataclass(frozen=True)
class _Layout:
    """Where the forecasts of releases, or of lines, are stored.

    `totals` gives each series its table, and the pattern of the names of its band's columns.
    """

    unit: Unit
    totals: dict[Quantity, tuple[Table, str]]
    weeks: Table
    weeks_stored: int
    rates: Table
    surprises: Table | None

    @property
    def by_origin(self) -> list[Table]:
        return list(dict.fromkeys(table for table, _ in self.totals.values()))

    @property
    def latest_only(self) -> list[Table]:
        return [table for table in (self.weeks, self.rates, self.surprises) if table]


_RELEASES = _Layout(
    unit="release",
    totals={
        "faults": (tables.FORECASTS, "{}"),
        "severe_faults": (tables.SEVERE_FORECASTS, "{}"),
        "effort_days": (tables.EFFORT_FORECASTS, "{}_days"),
    },
    weeks=tables.FORECAST_WEEKS,
    weeks_stored=26,
    rates=tables.FORECAST_RATES,
    surprises=tables.SURPRISES,
)
_LINES = _Layout(
    unit="line",
    totals=dict.fromkeys(_RELEASES.totals, (tables.LINE_FORECASTS, "{}")),
    weeks=tables.LINE_FORECAST_WEEKS,
    weeks_stored=52,
    rates=tables.LINE_FORECAST_RATES,
    surprises=None,
)


def forecast_releases(tx: Transaction, config: Config, mapper: Mapper) -> None:
    """Forecasts the live releases and lines of each source whose history has changed.

    A source is learnt as a whole and in moments, so the mapper has nothing to spread.
    """
    _forecast(tx, config, _RELEASES, Fingerprints(tx, "forecast"))
    _forecast(tx, config, _LINES, Fingerprints(tx, "forecast of lines"))


def _forecast(tx: Transaction, config: Config, layout: _Layout, memory: Fingerprints) -> None:
    for source in source_names(tx.con):
        inputs = shared_source(tx, config, source, layout.unit)
        live = [row for numbers in inputs.live.values() for row in inputs.rows(numbers)]
        if memory.changed((source,), inputs.history, repr(live), origin_basis(tx, source)):
            log.info("Forecasting %s (live %ss: %d)", source, layout.unit, len(live))
            _SourceForecasts(inputs, layout).store(tx, source)
            if live:  # the verdicts will need it: made now, it runs beside the fits, not after them
                _ = inputs.track_record
    for (source,) in memory.vanished():
        for table in layout.latest_only:
            tx.replace(table, [], scope=[{"source": source}])
    memory.save()


class _SourceForecasts:
    """The rows of one source, gathered by table."""

    def __init__(self, inputs: SourceInputs, layout: _Layout) -> None:
        self._inputs = inputs
        self._layout = layout
        self._version = inputs.forecaster.experience.version
        self._rows: defaultdict[str, list[pa.Table]] = defaultdict(list)
        for origin, numbers in inputs.live.items():
            outlook = inputs.outlooks().get(origin)
            if outlook is None:
                self._add_refusals(origin, numbers)
                continue
            forecast = outlook.totals.release
            self._add_refusals(origin, np.setdiff1d(numbers, forecast))
            for series in layout.totals:
                self._add_series(origin, series)
            self._add_rates(origin, outlook)
            if layout.surprises:
                self._add_surprises(layout.surprises, origin, forecast)

    def store(self, tx: Transaction, source: str) -> None:
        """Stores the rows. What another forecaster said on a night stands, even at this origin."""
        by_another = f"forecaster_version is distinct from {literal(self._version)}"
        for table in self._layout.by_origin:
            store_by_origin(tx, table, source, stacked(self._rows[table.name]), by_another)
        for table in self._layout.latest_only:
            tx.replace(table, stacked(self._rows[table.name]), scope=[{"source": source}])

    def _add(self, table: Table, numbers: Ints, **columns: Any) -> None:
        columns["forecaster_version"] = self._version
        self._rows[table.name].append(grid_rows(table, self._inputs.releases, numbers, columns))

    def _add_refusals(self, origin: int, numbers: Ints) -> None:
        for row in self._inputs.rows(numbers):
            for series in self._layout.totals:
                self._add_status(series, origin, np.array([row["number"]]), obstacle_of(row))

    def _add_status(self, series: Quantity, origin: int, numbers: Ints, obstacle: Obstacle) -> None:
        table, _ = self._layout.totals[series]
        self._add(
            table,
            numbers,
            series=series,
            as_of=mondays(origin),
            horizon_weeks=HORIZONS,
            **asdict(obstacle),
        )

    def _add_series(self, origin: int, series: Quantity) -> None:
        outlook = self._inputs.outlooks(series)[origin]
        if series == "effort_days" and self._layout.unit == "release":
            is_timed = self._inputs.history.has_effort[outlook.totals.release]
            self._add_status(series, origin, outlook.totals.release[~is_timed], NO_RESOLVED_TIMES)
            outlook = outlook.take(is_timed)
        table, pattern = self._layout.totals[series]
        totals = outlook.totals
        effort_basis = None
        if series == "effort_days":
            effort_basis = np.array(self._inputs.releases["effort_basis"])[totals.release, None]
        self._add(
            table,
            totals.release,
            series=series,
            as_of=mondays(origin),
            horizon_weeks=HORIZONS,
            **named(pattern, totals.band.columns()),
            is_calibrated=totals.is_calibrated,
            past_cases=totals.past_cases,
            status="ok",
            effort_basis=effort_basis,
        )
        weeks = np.arange(self._layout.weeks_stored)
        self._add(
            self._layout.weeks,
            totals.release,
            series=series,
            as_of=mondays(origin),
            week_start=mondays(origin + weeks),
            weeks_ahead=weeks + 1,
            effort_basis=effort_basis,
            **outlook.weekly[:, weeks].columns(),
            **named("cumulative_{}", outlook.cumulative[:, weeks].columns()),
        )

    def _add_rates(self, origin: int, outlook: Outlook) -> None:
        self._add(
            self._layout.rates,
            outlook.totals.release,
            as_of=mondays(origin),
            week_start=mondays(origin + np.arange(outlook.rate.median.shape[1])),
            **named("{}_per_week", outlook.rate.columns()),
        )

    def _add_surprises(self, table: Table, origin: int, numbers: Ints) -> None:
        for week in range(origin - SURPRISE_WEEKS, origin):
            found = surprises_in(self._inputs.forecaster, week, numbers)
            direction = np.where(found.faults > found.forecast.median, "above", "below")
            self._add(
                table,
                found.release,
                week_start=mondays(week),
                direction=direction[:, None],
                faults=found.faults[:, None],
                **found.forecast[:, None].columns(),
            )
