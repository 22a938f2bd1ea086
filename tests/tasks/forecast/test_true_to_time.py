"""A forecast from a past day is the one that the tracker, as it then stood, would have given."""

from dataclasses import replace

import numpy as np
import pytest

from faultcast.config import Config
from faultcast.models.forecast.experience import METHOD
from faultcast.tasks.backtest import backtest
from faultcast.tasks.forecast.faults import forecast_releases
from faultcast.tasks.forecast.inputs import load_source
from faultcast.tasks.running.context import StepContext
from faultcast.warehouse.tables.forecasts import FORECASTS
from tests.support.warehouses import column, filled, record, select, week, weekly

ORIGIN = week(74)  # the first Monday of June 2025
VERSIONS = ["1.0.0", "1.0.1", "1.1.0", "1.1.1", "1.2.0", "1.2.1", "2.0.0", "2.0.1"]
SHIPPED = {version: week(14 * number + 5) for number, version in enumerate(VERSIONS)}
BAND = "median, lower_80, upper_80, upper_95"


def bugs():
    """A version is current for 14 weeks. A third of its bugs turn out to be duplicates, and the
    others are fixed in the next version."""
    rng = np.random.default_rng(0)
    found = []
    for day in rng.integers(0, 7 * 104, 700).tolist():
        number = min(6, max(0, (day - int(rng.exponential(25))) // 98))
        is_duplicate = rng.random() < 1 / 3
        found.append(
            record(
                week(0, days=day + 0.5),
                version=VERSIONS[number],
                severity=str(rng.choice(["normal", "critical"])),
                reporter=f"user{rng.integers(3)}",
                resolution="DUPLICATE" if is_duplicate else "FIXED",
                resolved_at=week(0, days=day + 0.6 + rng.exponential(40)),
                fix_versions=() if is_duplicate else (VERSIONS[number + 1],),
            )
        )
    return found


def as_it_stood(bug):
    if bug.resolved_at < ORIGIN:
        return bug
    return replace(bug, resolution=None, resolved_at=None, fix_versions=())


def forecast(folder, records, shipped, known_until, as_of=None):
    dates = folder / "dates.csv"
    dates.write_text("version,released_on\n" + "".join(f"{v},{d:%F}\n" for v, d in shipped.items()))
    settings = {"sources": {"tracker": {"kind": "export", "release_dates": str(dates)}}}
    warehouse = filled(folder / "warehouse", records, known_until, settings, as_of)
    config = Config.model_validate(settings)
    with warehouse.transaction() as tx:
        forecast_releases(StepContext(tx, config))
    return warehouse, config


@pytest.fixture(scope="module")
def that_night(tmp_path_factory):
    records = [as_it_stood(bug) for bug in bugs() if bug.opened_at < ORIGIN]
    shipped = {version: day for version, day in SHIPPED.items() if day < ORIGIN}
    return forecast(tmp_path_factory.mktemp("night"), records, shipped, ORIGIN)[0]


@pytest.fixture(scope="module")
def later(tmp_path_factory):
    return forecast(tmp_path_factory.mktemp("later"), bugs(), SHIPPED, week(104), ORIGIN.date())


@pytest.mark.parametrize(
    ("table", "unit"), [("forecast_weeks", "release"), ("line_forecast_weeks", "line")]
)
def test_as_of_sees_no_later_bug_resolution_fix_or_release_date(that_night, later, table, unit):
    rows = f"select {unit}, series, week_start, {BAND} from {table} order by all"
    then, replayed = select(that_night, rows), select(later[0], rows)
    assert {row[1] for row in then} == {"faults", "severe_faults", "effort_days"}
    assert [row[:3] for row in replayed] == [row[:3] for row in then]
    assert np.allclose([row[3:] for row in replayed], [row[3:] for row in then], rtol=1e-6)


def test_the_backtest_replays_that_night_and_scores_hindsight_beside_it(that_night, later):
    warehouse, config = later
    backtest(warehouse, config)
    rows = f"select release, {BAND} from {{}} where horizon_weeks = 26 and as_of = ?"
    then = {row[0]: row[1:] for row in select(that_night, rows.format("forecasts"), ORIGIN)}
    live, hindsight = (
        select(warehouse, rows.format("backtests") + " and method = ?", ORIGIN, method)
        for method in ("faultcast", "faultcast_hindsight")
    )
    assert live
    for (release, *band), (_, median, *_) in zip(sorted(live), sorted(hindsight), strict=True):
        assert band == pytest.approx(then[release])
        assert median != pytest.approx(band[0])


def test_a_duplicate_counts_until_it_is_closed(tmp_path):
    def duplicate(opened_at, resolved_at):
        return record(opened_at, resolution="DUPLICATE", resolved_at=resolved_at)

    records = [
        record(week(0)),
        duplicate(week(1), week(3, days=2)),
        duplicate(week(1), week(1, days=6)),
        duplicate(week(1), None),
        duplicate(week(4), week(6, days=1)),  # closed in the week that is still under way
    ]
    with filled(tmp_path, records, week(6, days=3)).read() as con:
        history = load_source(con, Config(), "tracker").history
    origins = history.known_until[0] - 6 + np.arange(1, 7)
    seen = [history.seen_at(origin).between(np.array([0]), 0, origin)[0] for origin in origins]
    assert seen == [1, 2, 2, 1, 2, 1]


def test_what_an_earlier_forecaster_stored_stands_and_new_rows_name_theirs(tmp_path):
    warehouse = filled(tmp_path, weekly([5] * 10), week(10))
    old = {"source": "tracker", "product": "Widget", "release": "1.0", "as_of": week(10).date()}
    with warehouse.transaction() as tx:
        tx.append(FORECASTS, [old | {"horizon_weeks": 26, "median": 197.0}])
        forecast_releases(StepContext(tx, Config()))
    assert select(warehouse, "select median, forecaster_version from forecasts") == [(197, None)]
    with filled(tmp_path, weekly([5], first=10), week(11)).transaction() as tx:
        forecast_releases(StepContext(tx, Config()))
    versions = "select distinct forecaster_version from forecasts order by 1 nulls first"
    first, second = column(warehouse, versions)
    assert first is None
    assert second.startswith(f"{METHOD}.")
