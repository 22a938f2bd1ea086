"""The flows, against a real Prefect server on loopback."""

import os
import subprocess
import sys
import time
from datetime import timedelta
from pathlib import Path

import pytest
import yaml
from distributed import LocalCluster
from prefect.blocks.notifications import CustomWebhookNotificationBlock
from prefect.blocks.system import Secret
from prefect.client.orchestration import get_client
from prefect.flow_engine import run_flow
from prefect.logging.loggers import flow_run_logger
from prefect.states import Pending, Running

from faultcast.config import Config
from faultcast.demo.bugzilla.server import StandInBugzilla
from faultcast.demo.project import Product, simulate
from faultcast.errors import FaultcastError
from faultcast.flows import api, runner, serving
from faultcast.flows.ingest import ingest
from faultcast.flows.nightly import nightly
from faultcast.flows.recovery import close_killed_flow_runs
from faultcast.pipelines import commands
from faultcast.pipelines.runner import Runner
from faultcast.warehouse.store import Warehouse
from tests.support.configuration import configure
from tests.support.trackers import NOW, OUTAGE, bugs, closed_port_url, is_search
from tests.support.warehouses import column, results

KEY = "kEy0123456789secret"
BUGS = simulate([Product("Widget", 2, 26, 120, 20)], NOW)
AUTOMATION = Path(__file__).parents[2] / "deployments" / "automation.py"


@pytest.fixture(scope="module")
def client():
    """Of a server with the services that run automations."""
    with (
        api.local_server(api._free_port(), lasting=True) as url,
        api.pointed_at(url),
        get_client(sync_client=True) as client,
    ):
        yield client
        api.deliver_history()


def eventually(find):
    """The server records tasks and runs automations in the background."""
    deadline = time.monotonic() + 90
    while not (found := find()):
        assert time.monotonic() < deadline
        time.sleep(0.3)
    return found


def test_a_night_is_tasks_an_artifact_and_a_notification(faultcast, client, monkeypatch, tmp_path):
    monkeypatch.setattr(runner, "PULL_RETRY_SECONDS", [0.1, 0.1])
    Secret(value=KEY).save("tracker-key")
    with StandInBugzilla(BUGS, now=NOW, api_key=KEY) as tracker, StandInBugzilla() as receiver:
        address = f"{receiver.url}/rest/version"
        hook = CustomWebhookNotificationBlock(
            name="hook", url=address, method="GET", params={"text": "{{body}}"}
        )
        hook.save("hook")
        subprocess.run([sys.executable, AUTOMATION, "custom-webhook/hook"], check=True)

        outages = [OUTAGE, OUTAGE]  # one more than a request's own retry outlasts
        tracker.intercept = lambda _: outages.pop() if outages else None
        keyed = {"url": tracker.url, "api_key_env": "TRACKER_KEY", "api_key_style": "query"}
        configure(main=keyed | {"retries": 1}, typo=keyed | {"products": ["Wigdet"], "retries": 1})
        run = faultcast("run")
        assert run.code == 1 and "Source typo failed" in run.err
        assert any(KEY in request.target for request in filter(is_search, tracker.requests))

        heard = "only+until+2025-06-02"
        eventually(
            lambda: any(heard in each.target.replace("%20", "+") for each in receiver.requests)
        )

    def ended_tasks():
        ended = {task.name: task for task in client.read_task_runs() if task.state.is_final()}
        return "write report" in ended and ended

    tasks = eventually(ended_tasks)
    assert {"build series", "fit releases", "forecast releases"} <= tasks.keys()
    assert (tasks["pull main"].state_name, tasks["pull main"].run_count) == ("Completed", 2)
    assert (tasks["pull typo"].state_name, tasks["pull typo"].run_count) == ("Failed", 1)
    warehouse = Warehouse("warehouse")
    [run_id] = column(warehouse, "select distinct run_id from runs")
    assert client.read_flow_run(run_id).state.is_failed()
    [artifact] = (each for each in client.read_artifacts() if each.key == "faultcast-verdicts")
    assert "## Widget in main" in artifact.data and "| 1.1 |" in artifact.data

    api.deliver_history()
    folders = (tmp_path, Path(os.environ["PREFECT_HOME"]))
    files = b"".join(p.read_bytes() for folder in folders for p in folder.rglob("*") if p.is_file())
    assert b"Source typo failed" in files  # so Prefect's database was among them
    assert KEY.encode() not in files and KEY not in run.out + run.err


def test_a_flow_on_dask_and_behind_a_proxy_gives_what_a_local_run_does(faultcast, client):
    rows = [f"{bug.id},{bug.opened_at},{bug.version}" for bug in BUGS]
    Path("bugs.csv").write_text("\n".join(["id,created,version", *rows]))
    assert faultcast("run", "bugs.csv", "--no-prefect", "--warehouse", "local").code == 0

    behind_a_proxy = {k: v for k, v in os.environ.items() if not k.lower().endswith("_proxy")}
    behind_a_proxy["http_proxy"] = closed_port_url()
    command = [sys.executable, "-m", "faultcast", "run", "bugs.csv", "--timezone", "UTC"]
    on_loopback = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **on_loopback) as dask:
        Path("faultcast.toml").write_text(f'compute.dask_address = "{dask.scheduler_address}"')
        subprocess.run(command, env=behind_a_proxy, check=True)
    eventually(lambda: any(task.name.startswith("batch") for task in client.read_task_runs()))
    assert results(Warehouse("warehouse")) == results(Warehouse("local"))


# Runs that were killed, and a tracker that is down.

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
