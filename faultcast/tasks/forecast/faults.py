"""The warehouse step that forecasts the faults and the effort of each live release and line."""

import logging
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any, get_args

import numpy as np

from faultcast.models.arrays import Ints
from faultcast.models.forecast.forecaster import HORIZONS, Outlook
from faultcast.models.forecast.history import Quantity
from faultcast.models.forecast.signs import surprises_in
from faultcast.models.obstacle import Obstacle
from faultcast.models.weeks import mondays
from faultcast.tasks.forecast.inputs import SourceInputs, obstacle_of, shared_source
from faultcast.tasks.forecast.rows import Block, block, stacked
from faultcast.tasks.papers.inputs.loading import NO_RESOLVED_TIMES
from faultcast.tasks.running.context import StepContext
from faultcast.tasks.running.fingerprints import changed_sources
from faultcast.tasks.running.history import OriginBasis, origin_basis, store_by_origin
from faultcast.warehouse.queries import literal
from faultcast.warehouse.subjects import LINE, RELEASE, SubjectKind

log = logging.getLogger(__name__)

SURPRISE_WEEKS = 4

_SERIES: tuple[Quantity, ...] = get_args(Quantity)
_WEEKS_STORED = {RELEASE: 26, LINE: 52}
_NO_SEVERITIES = Obstacle(
    "no_severities",
    "Which of its new faults are severe is not known. Set severe, synonyms or unrated in [faults].",
)
# The column that must be true for a series to be forecast. A line makes do with reporters' effort.
_NEEDS = {
    ("effort_days", RELEASE): ("has_resolved_times", NO_RESOLVED_TIMES),
    ("severe_faults", RELEASE): ("has_severities", _NO_SEVERITIES),
    ("severe_faults", LINE): ("has_severities", _NO_SEVERITIES),
}
_OF_THE_LATEST_ORIGIN = ("forecast_weeks", "forecast_rates", "surprises")


def forecast_releases(context: StepContext) -> None:
    """Forecasts the live subjects of each source whose history has changed.

    A source is learnt as a whole and in moments, so the mapper has nothing to spread.
    """
    _forecast(context, RELEASE, "forecast")
    _forecast(context, LINE, "forecast of lines")


def _forecast(context: StepContext, kind: SubjectKind, step: str) -> None:
    tx = context.tx
    latest_only = [kind.tables[role] for role in _OF_THE_LATEST_ORIGIN if role in kind.tables]
    by_origin = dict.fromkeys(kind.tables[f"{series}_forecasts"] for series in _SERIES)

    def read(source: str) -> tuple[SourceInputs, OriginBasis]:
        return shared_source(context, source, kind), origin_basis(tx, source)

    for source, (inputs, _) in changed_sources(tx, step, read, latest_only):
        live = sum(map(len, inputs.live.values()))
        log.info("Forecasting %s (live %ss: %d)", source, kind.name, live)
        blocks = [each for origin in inputs.live for each in _blocks(inputs, origin)]
        # What another forecaster said on a night stands, even at this origin.
        version = literal(inputs.forecaster.experience.version)
        by_another = f"forecaster_version is distinct from {version}"
        for table in by_origin:
            store_by_origin(tx, table, source, stacked(blocks, table), keep_where=by_another)
        for table in latest_only:
            tx.replace(table, stacked(blocks, table), scope=[{"source": source}])
        if live:  # the verdicts will need it: made now, it runs beside the fits, not after them
            _ = inputs.track_record


def _blocks(inputs: SourceInputs, origin: int) -> Iterator[Block]:
    """All the rows of the subjects whose origin this is."""
    outlook = inputs.outlooks().get(origin)
    forecast = outlook.totals.release if outlook else np.array([], np.int64)
    for row in inputs.rows(np.setdiff1d(inputs.live[origin], forecast)):
        for series in _SERIES:
            yield _refusal(inputs, origin, series, np.array([row["number"]]), obstacle_of(row))
    if outlook is None:
        return
    for series in _SERIES:
        yield from _of_series(inputs, origin, series)
    yield _rates(inputs, origin, outlook)
    if "surprises" in inputs.kind.tables:
        for week in range(origin - SURPRISE_WEEKS, origin):
            yield _surprises(inputs, week, forecast)


def _block(inputs: SourceInputs, role: str, numbers: Ints, **columns: Any) -> Block:
    version = {"forecaster_version": inputs.forecaster.experience.version}
    return block(inputs.kind.tables[role], inputs.columns(numbers) | version | columns)


def _refusal(
    inputs: SourceInputs, origin: int, series: Quantity, numbers: Ints, obstacle: Obstacle
) -> Block:
    when = {"as_of": mondays(origin), "horizon_weeks": HORIZONS}
    return _block(inputs, f"{series}_forecasts", numbers, series=series, **when, **asdict(obstacle))


def _of_series(inputs: SourceInputs, origin: int, series: Quantity) -> Iterator[Block]:
    """The totals at each horizon, and the weekly path."""
    outlook = inputs.outlooks(series)[origin]
    if (series, inputs.kind) in _NEEDS:
        column, obstacle = _NEEDS[series, inputs.kind]
        is_met = inputs.subjects[column].to_numpy()[outlook.totals.release]
        yield _refusal(inputs, origin, series, outlook.totals.release[~is_met], obstacle)
        outlook = outlook.take(is_met)
    totals = outlook.totals
    known = {"series": series, "as_of": mondays(origin)}
    if series == "effort_days":
        known |= inputs.columns(totals.release, "effort_basis")
    yield _block(
        inputs,
        f"{series}_forecasts",
        totals.release,
        **known,
        horizon_weeks=HORIZONS,
        **totals.band.columns(),
        **_named("{}_days", totals.band.columns()),  # as `effort_forecasts` calls them
        is_calibrated=totals.is_calibrated,
        past_cases=totals.past_cases,
        status="ok",
    )
    weeks = np.arange(_WEEKS_STORED[inputs.kind])
    yield _block(
        inputs,
        "forecast_weeks",
        totals.release,
        **known,
        week_start=mondays(origin + weeks),
        weeks_ahead=weeks + 1,
        **outlook.weekly[:, weeks].columns(),
        **_named("cumulative_{}", outlook.cumulative[:, weeks].columns()),
    )


def _rates(inputs: SourceInputs, origin: int, outlook: Outlook) -> Block:
    return _block(
        inputs,
        "forecast_rates",
        outlook.totals.release,
        as_of=mondays(origin),
        week_start=mondays(origin + np.arange(outlook.rate.median.shape[1])),
        **_named("{}_per_week", outlook.rate.columns()),
    )


def _surprises(inputs: SourceInputs, week: int, numbers: Ints) -> Block:
    found = surprises_in(inputs.forecaster, week, numbers)
    direction = np.where(found.faults > found.forecast.median, "above", "below")
    return _block(
        inputs,
        "surprises",
        found.release,
        week_start=mondays(week),
        direction=direction[:, None],
        faults=found.faults[:, None],
        **found.forecast[:, None].columns(),
    )


def _named(pattern: str, columns: Mapping[str, Any]) -> dict[str, Any]:
    return {pattern.format(name): value for name, value in columns.items()}
