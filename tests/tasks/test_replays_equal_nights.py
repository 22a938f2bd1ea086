"""Each kind of backtest row is what an analysis gives on an export that was made at its origin."""

import csv
from datetime import date

import pytest

from faultcast.config import Config
from faultcast.models.forecast.replay import replay_at
from faultcast.models.weeks import week_of
from faultcast.tasks.backtest import backtest
from faultcast.tasks.forecast.inputs import load_source
from faultcast.warehouse.subjects import LINE
from tests.support.imports import imported_with_dates
from tests.support.shortcuts import analysed_without_papers
from tests.support.warehouses import select

BAND = "median, lower_80, upper_80"
OURS = "method = 'faultcast'"
# What is replayed: the width of its key, its rows in the backtest, and those of a night.
KINDS = {
    "releases": (2, f"release, horizon_weeks, {BAND} from backtests where {OURS}", "forecasts"),
    "products": (
        1,
        f"horizon_weeks, {BAND} from product_backtests where {OURS}",
        "product_forecasts",
    ),
    "components": (
        2,
        f"component, horizon_weeks, {BAND} from component_backtests where {OURS}",
        "component_forecasts",
    ),
    "product backlogs": (
        2,
        f"measure, horizon_weeks, {BAND} from backlog_backtests where {OURS}",
        "(from backlog_forecasts where line is null)",
    ),
    "line backlogs": (
        3,
        f"line, measure, horizon_weeks, {BAND} from line_backlog_backtests where {OURS}",
        "backlog_forecasts",
    ),
    "plans": (
        1,
        f"line, chosen_weeks from plan_backtests where {OURS}",
        "(select *, coalesce(maintain_weeks, 52) as chosen_weeks from line_plans)",
    ),
}


def exported_on(day, tracker, folder):
    """The tracker's files as they would have been on that day."""

    def rewrite(name, change):
        with (tracker / name).open() as old, (folder / name).open("w", newline="") as new:
            rows = csv.DictReader(old)
            writer = csv.DictWriter(new, rows.fieldnames)
            writer.writeheader()
            writer.writerows(filter(None, map(change, rows)))

    def as_it_stood(bug):
        if bug["created"] >= str(day):
            return None
        if bug["resolved"] >= str(day):
            later = {"status": "Open", "resolution": "", "resolved": "", "fix_version": ""}
            return bug | {name: value for name, value in later.items() if name in bug}
        return bug

    folder.mkdir(parents=True)
    rewrite("bugs.csv", as_it_stood)
    rewrite("releases.csv", lambda row: row if row["released_on"] < str(day) else None)
    return folder


def pairs(whole, tracker, day, folder):
    """For each kind, the replayed rows of that origin, each beside the night's."""
    export = exported_on(day, tracker, folder / tracker.name)
    night = analysed_without_papers(imported_with_dates(folder, export), as_of=day)
    found = {}
    for kind, (width, replayed, live) in KINDS.items():
        columns = replayed.partition(" from ")[0]
        then = select(night, f"select {columns} from {live} where as_of = ?", day)
        by_key = {row[:width]: row[width:] for row in then}
        rows = select(whole, f"select {replayed} and as_of = ?", day)
        found[kind] = [(row[:width], row[width:], by_key.get(row[:width])) for row in rows]

    # The lines' replays are not stored, but make their track record and their plans.
    with whole.read() as con:
        lines = load_source(con, Config(), tracker.name, LINE)
    totals = replay_at(lines.forecaster, week_of(day))
    faults = (
        "select line, median from line_forecasts where series = 'faults' and horizon_weeks = 26"
    )
    then = dict(select(night, faults))
    found["lines"] = [
        (name, (median,), (then.get(name),))
        for number, median in zip(totals.release, totals.band.median[:, -1], strict=True)
        for name in [lines.history.names[number]]
    ]
    return found


@pytest.mark.parametrize(
    ("name", "day"), [("hadoop", date(2012, 6, 4)), ("storm", date(2017, 3, 6))]
)
def test_no_replay_sees_anything_from_after_its_origin(shared, tmp_path, name, day):
    tracker = shared / "data/trackers" / name
    whole = imported_with_dates(tmp_path / "whole", tracker)
    backtest(whole, Config())
    for kind, rows in pairs(whole, tracker, day, tmp_path).items():
        assert rows, kind
        for key, replayed, on_the_night in rows:
            assert replayed == pytest.approx(on_the_night, rel=1e-6, abs=1e-9), (kind, key)
