from datetime import date, datetime, timedelta

import pytest

from faultcast.config import Config
from faultcast.demo.bugzilla.server import StandInBugzilla
from faultcast.demo.launchpad.server import StandInLaunchpad
from faultcast.errors import FaultcastError
from faultcast.tasks.backfill import backfill_source
from faultcast.tasks.ingest import ingest_source
from faultcast.tasks.series.build import build_series
from tests.support.trackers import (
    NOW,
    START,
    bug,
    bugs,
    go_down_after,
    quick_warehouse,
    recover,
    rows,
    source_for,
)

MINOR = {"release_patterns": {r"(\d+\.\d+)\..*": r"\1"}}
on_both_trackers = pytest.mark.parametrize("tracker", [StandInBugzilla, StandInLaunchpad])


@pytest.fixture
def warehouse(tmp_path, monkeypatch):
    return quick_warehouse(tmp_path, monkeypatch)


def daily_bugs(count, **fields):
    """Bug n is opened at the midnight n days after 2 January 2023."""
    return [bug(n, opened_at=START + timedelta(days=n), **fields) for n in range(1, count + 1)]


def held_ids(warehouse):
    return [number for (number,) in rows(warehouse, "select bug_id::int from held order by 1")]


def statuses(warehouse, source):
    with warehouse.transaction() as tx:
        build_series(tx, Config(sources={"site": source}))
    return dict(rows(warehouse, "select release, status from releases"))


@pytest.mark.parametrize(
    ("tracker", "label"),
    [(StandInBugzilla, "version"), (StandInBugzilla, "milestone"), (StandInLaunchpad, "milestone")],
)
def test_a_release_is_all_the_labels_that_its_pattern_groups(warehouse, tracker, label):
    names = ("2.4.1", "2.4.2", "2.40.0", "3.0.0")
    with tracker([bug(n, **{label: name}) for n, name in enumerate(names, 1)], now=NOW) as server:
        source = source_for(server, release_by=label, **MINOR)
        assert backfill_source(warehouse, "site", source, releases=["2.4"]) == 2
        assert backfill_source(warehouse, "site", source, releases=["2.4"]) == 0
    assert held_ids(warehouse) == [1, 2]
    assert statuses(warehouse, source) == {"2.4": "ok"}


@pytest.mark.parametrize("dated_by", ["tracker", "configuration"])
def test_a_window_runs_from_its_start_to_the_next(warehouse, dated_by):
    dates = {"a": date(2023, 1, 5), "b": date(2023, 1, 8), "c": date(2023, 1, 11)}
    on_tracker, configured = (dates, {}) if dated_by == "tracker" else ({}, dates)
    with StandInLaunchpad(daily_bugs(10), releases={"widget": on_tracker}, now=NOW) as server:
        source = source_for(server, releases=configured)
        backfill_source(warehouse, "site", source, releases=["a", "c"])
    assert held_ids(warehouse) == [3, 4, 5, 9, 10]
    assert statuses(warehouse, source) == {"a": "ok", "b": "incomplete", "c": "ok"}


@on_both_trackers
def test_a_span_of_days_includes_both_ends_and_its_gaps_are_not_zeros(warehouse, tracker):
    with tracker(daily_bugs(60, milestone="1.0"), now=NOW) as server:
        source = source_for(server, release_by="milestone")
        backfill_source(warehouse, "site", source, since=date(2023, 2, 1), until=date(2023, 2, 10))
        assert held_ids(warehouse) == list(range(30, 40))
        assert statuses(warehouse, source) == {"1.0": "incomplete"}

        backfill_source(warehouse, "site", source, until=date(2023, 1, 31))
    assert statuses(warehouse, source) == {"1.0": "ok"}
    assert rows(warehouse, "select known_until from releases") == [(datetime(2023, 2, 11),)]


def test_a_day_still_to_come_is_not_claimed_as_known(warehouse):
    with StandInBugzilla(bugs(1), now=NOW) as server:
        backfill_source(warehouse, "site", source_for(server), until=date.max)
    assert rows(warehouse, "select known_until from coverage") == [(NOW,)]


def test_an_interrupted_backfill_is_incomplete_and_then_resumes(warehouse):
    served = [*bugs(20, version="1.0.1"), *bugs(60, first=21, version="1.0.2")]
    with StandInBugzilla(served, now=NOW) as server:
        source = source_for(server, page_size=10, **MINOR)
        go_down_after(server, searches=6)
        with pytest.raises(FaultcastError):
            backfill_source(warehouse, "site", source, releases=["1.0"])
        assert statuses(warehouse, source) == {"1.0": "incomplete"}

        recover(server)
        server.now += timedelta(days=30)
        backfill_source(warehouse, "site", source, releases=["1.0"])
    assert [r.value("v1") for r in server.requests if "v1" in r.query] == ["50", "60", "70", "80"]
    assert held_ids(warehouse) == list(range(1, 81))
    assert rows(warehouse, "select known_until from coverage") == [(NOW,)]


def test_a_backfill_leaves_the_nightly_watermark_alone(warehouse):
    with StandInBugzilla([bug(1, version="1.0"), bug(2, version="2.0")], now=NOW) as server:
        source = source_for(server)
        backfill_source(warehouse, "site", source, releases=["1.0"])
        assert ingest_source(warehouse, "site", source) == 1
        server.edit(2, severity="major")
        server.now += timedelta(days=5)
        backfill_source(warehouse, "site", source, releases=["1.0"])
        assert ingest_source(warehouse, "site", source) == 1


@pytest.mark.parametrize(
    ("wanted", "message"),
    [
        ({"releases": ["1.0", "9.9"]}, "no release '9.9' by version. Its releases are 1.0"),
        ({"since": date(2024, 1, 2), "until": date(2024, 1, 1)}, "is after"),
        ({"since": date(2030, 1, 1)}, "in the future"),
    ],
)
def test_a_backfill_that_cannot_be_meant_writes_nothing(warehouse, wanted, message):
    with (
        StandInBugzilla(bugs(1, version="1.0"), now=NOW) as server,
        pytest.raises(FaultcastError, match=message),
    ):
        backfill_source(warehouse, "site", source_for(server), **wanted)
    assert not warehouse.path.exists()
