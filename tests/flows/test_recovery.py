"""What Prefect is told of a run that was killed, and of a tracker that is down."""

from datetime import timedelta
from pathlib import Path

import pytest
import yaml
from prefect.client.orchestration import get_client
from prefect.flow_engine import run_flow
from prefect.logging.loggers import flow_run_logger
from prefect.states import Pending, Running

from faultcast.config import Config
from faultcast.demo.bugzilla.server import StandInBugzilla
from faultcast.errors import FaultcastError
from faultcast.flows import runner, serving
from faultcast.flows.ingest import ingest
from faultcast.flows.nightly import nightly
from faultcast.flows.recovery import close_killed_flow_runs
from faultcast.pipelines import commands
from faultcast.pipelines.runner import Runner
from faultcast.warehouse.store import Warehouse
from tests.flows.test_on_a_server import client  # noqa: F401
from tests.support.configuration import configure
from tests.support.trackers import OUTAGE, bugs

DEPLOYMENTS = Path(__file__).parents[2] / "deployments" / "prefect.yaml"

on_the_server = pytest.mark.usefixtures("client")


def state_of(run):
    with get_client(sync_client=True) as prefect:
        return prefect.read_flow_run(run.id).state_name


def test_no_deployment_has_a_slot_that_a_killed_run_could_keep():
    for deployment in yaml.safe_load(DEPLOYMENTS.read_text())["deployments"]:
        assert deployment["concurrency_limit"] is None
    assert serving._deployment(nightly, "nightly", {}, None).concurrency_limit is None


@on_the_server
def test_the_next_flow_closes_a_killed_run_and_no_other(faultcast):
    config = Config(warehouse=Path("warehouse").absolute())
    config.warehouse.mkdir()
    with get_client(sync_client=True) as prefect:
        killed, alive, elsewhere = (prefect.create_flow_run(ingest, state=Running()) for _ in "123")
    with pytest.raises(KeyboardInterrupt), Runner(config, str(killed.id)):
        raise KeyboardInterrupt
    with StandInBugzilla(bugs(3, "Widget")) as tracker, Runner(config, str(alive.id)):
        configure(main={"url": tracker.url})
        assert faultcast("ingest").code == 0
    assert list(map(state_of, (killed, alive, elsewhere))) == ["Crashed", "Running", "Running"]


@on_the_server
def test_a_run_that_died_while_it_started_is_closed_once_it_has_had_its_time(tmp_path):
    deployment = serving._deployment(nightly, "starting", {}, None).apply()
    with get_client(sync_client=True) as prefect:
        run = prefect.create_flow_run_from_deployment(deployment, state=Pending())
    close_killed_flow_runs(Warehouse(tmp_path), [deployment])
    assert state_of(run) == "Pending"
    close_killed_flow_runs(Warehouse(tmp_path), [deployment], timedelta(0))
    assert state_of(run) == "Crashed"


def run_logs(caplog):
    return [record for record in caplog.records if record.name.endswith("_runs")]


@on_the_server
def test_a_tracker_that_is_down_is_one_line_of_the_runs_log(faultcast, monkeypatch, caplog):
    monkeypatch.setattr(runner, "PULL_RETRY_SECONDS", [0.01, 0.01])
    with StandInBugzilla() as tracker:
        tracker.intercept = lambda _: OUTAGE
        configure(main={"url": tracker.url, "retries": 1, "retry_wait_seconds": 0})
        with get_client(sync_client=True) as prefect:
            run = prefect.create_flow_run(ingest, state=Pending())
        with pytest.raises(FaultcastError):  # as a deployment's process runs it
            run_flow(ingest, run, error_logger=flow_run_logger(run))
    [told] = (record for record in run_logs(caplog) if "HTTP 503" in record.getMessage())
    assert told.getMessage().startswith("Source main failed.")
    assert not any(record.exc_info for record in run_logs(caplog))


@on_the_server
def test_a_failure_that_nobody_foresaw_keeps_its_traceback(faultcast, monkeypatch, caplog):
    monkeypatch.setattr(commands, "ingest", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        ingest()
    assert [record.exc_info[0] for record in run_logs(caplog) if record.exc_info] == [
        ZeroDivisionError
    ]
