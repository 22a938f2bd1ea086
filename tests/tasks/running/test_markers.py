"""A run that was killed is in `runs`, once, and one that is alive is not."""

import shutil

import pytest

from faultcast.config import Config
from faultcast.demo.bugzilla.server import StandInBugzilla
from faultcast.pipelines.runner import Runner
from faultcast.tasks.running import markers
from faultcast.tasks.running.ledger import Run
from faultcast.warehouse.store import Warehouse
from tests.support.configuration import configure
from tests.support.killing import pull_killed_at_the_end
from tests.support.trackers import bugs
from tests.support.warehouses import select

LEDGER = "select step, source, status, finished_at is null from runs order by started_at"


def as_a_reader_sees_it(warehouse):
    with warehouse.read() as con:
        markers.show_killed_runs(con, warehouse)
        return con.execute(LEDGER).fetchall()


@pytest.fixture
def warehouse(tmp_path):
    warehouse = Warehouse(tmp_path)
    with warehouse.transaction() as tx:
        Run("import", "file").record(tx)
    return warehouse


def test_a_killed_pull_is_seen_at_once_and_stored_by_the_next_run(faultcast):
    ok, killed = ("ingest", "main", "ok", False), ("ingest", "main", "failed", True)
    warehouse = Warehouse("warehouse")
    with StandInBugzilla(bugs(3, "Widget")) as tracker:
        configure(main={"url": tracker.url})
        assert faultcast("ingest").code == 0
        with pull_killed_at_the_end(tracker, "--no-prefect"):
            assert as_a_reader_sees_it(warehouse) == [ok]
        assert as_a_reader_sees_it(warehouse) == [ok, killed]
        assert select(warehouse, LEDGER) == [ok]
        assert faultcast("ingest").code == 0
    assert select(warehouse, LEDGER) == [ok, killed, ok]
    assert list((warehouse.path / markers.FOLDER).iterdir()) == []


def test_a_step_that_ended_before_the_interruption_keeps_its_row(faultcast, warehouse):
    with pytest.raises(KeyboardInterrupt), Runner(Config(warehouse=warehouse.path)) as runner:
        with warehouse.transaction() as tx:
            runner.start("analyze").record(tx)
        raise KeyboardInterrupt
    markers.record_killed_runs(warehouse)
    assert select(warehouse, LEDGER)[1:] == [
        ("analyze", None, "ok", False),
        ("run", None, "failed", True),
    ]
    assert "The last run failed" in faultcast("status", "--warehouse", warehouse.path).out


def test_a_marker_that_outlives_its_recording_adds_no_second_row(warehouse, tmp_path):
    with pytest.raises(KeyboardInterrupt), Runner(Config(warehouse=warehouse.path)) as runner:
        runner.start("ingest", "o'brien")
        raise KeyboardInterrupt
    shutil.copytree(warehouse.path / markers.FOLDER, tmp_path / "kept")
    markers.record_killed_runs(warehouse)
    shutil.copytree(tmp_path / "kept", warehouse.path / markers.FOLDER, dirs_exist_ok=True)
    markers.record_killed_runs(warehouse)
    assert select(warehouse, LEDGER)[1:] == [("ingest", "o'brien", "failed", True)]


def test_a_run_that_fails_by_itself_is_not_taken_for_killed(warehouse):
    with pytest.raises(ValueError), Runner(Config(warehouse=warehouse.path)):
        raise ValueError
    assert as_a_reader_sees_it(warehouse) == [("import", "file", "ok", False)]
