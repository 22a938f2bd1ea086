import operator
import os
import subprocess
import sys
import time
from contextlib import ExitStack, closing
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

from faultcast.config import Config
from faultcast.config.operation import ComputeSettings
from faultcast.demo.project import Product, simulate
from faultcast.errors import FaultcastError
from faultcast.pipelines import spreading
from faultcast.tasks import refit
from faultcast.tasks.analyze import analyze
from faultcast.tasks.backtest import backtest
from tests.support.trackers import NOW, closed_port_url
from tests.support.warehouses import filled, record, results

RECORDS = [
    record(bug.opened_at, version=bug.version, component=bug.component)
    for bug in simulate([Product("Widget", 6, 20, 150, 15)], NOW)
]


@pytest.fixture(autouse=True)
def _a_batch_a_release(monkeypatch):
    monkeypatch.setattr(refit, "BATCH_WEEKS", 1)


def analysed(folder, mapper):
    warehouse = filled(folder, RECORDS, NOW)
    analyze(warehouse, Config(), mapper)
    backtest(warehouse, Config(), mapper)
    return results(warehouse)


@pytest.fixture(scope="module")
def in_one_process(tmp_path_factory):
    return analysed(tmp_path_factory.mktemp("local"), map)


def test_a_pool_gives_the_same_results_and_only_starts_where_it_pays(
    tmp_path, monkeypatch, in_one_process
):
    six_times = [os.getpid] * 6

    with closing(spreading.workers_for(ComputeSettings(workers=2))) as mapper:
        assert set(mapper(operator.call, six_times)) == {os.getpid()}
        monkeypatch.setattr(spreading, "SECONDS_WORTH_A_POOL", 0)
        monkeypatch.setattr(spreading, "SECONDS_WORTH_SENDING", 0)
        assert len(set(mapper(operator.call, six_times))) == 2
        assert analysed(tmp_path, mapper) == in_one_process


@pytest.fixture
def cluster():
    """A scheduler on loopback and two worker processes, which nothing restarts."""
    with ExitStack() as stack:
        scheduler = stack.enter_context(
            LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0")
        )
        address = scheduler.scheduler_address
        command = [sys.executable, "-m", "dask", "worker", address, "--no-nanny", "--nthreads=1"]
        loopback = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
        workers = {}
        for name in ("first", "second"):
            workers[name] = subprocess.Popen([*command, *loopback, "--name", name])
            stack.callback(workers[name].wait)
            stack.callback(workers[name].kill)
        client = stack.enter_context(Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        yield address, client, workers


def test_dask_gives_the_same_results_when_a_worker_is_killed(tmp_path, cluster, in_one_process):
    address, client, workers = cluster

    def kill_a_busy_worker():
        deadline = time.monotonic() + 60
        while not (busy := [worker for worker, tasks in client.processing().items() if tasks]):
            assert time.monotonic() < deadline
        workers[client.scheduler_info()["workers"][busy[0]]["name"]].kill()

    with closing(spreading.workers_for(ComputeSettings(dask_address=address))) as on_dask:
        killed = []

        def disturbed(function, batches):
            results = on_dask(function, batches)
            if not killed:  # the first call hands out the releases' fits
                killed.append(kill_a_busy_worker())
            return results

        assert analysed(tmp_path, disturbed) == in_one_process
    assert [worker.poll() for worker in workers.values()].count(-9) == 1


def test_a_scheduler_that_is_down_is_one_clear_error(monkeypatch):
    monkeypatch.setattr(spreading, "DASK_TIMEOUT_SECONDS", 0.2)
    settings = ComputeSettings(dask_address=closed_port_url().replace("http", "tcp"))
    with pytest.raises(FaultcastError, match="No Dask scheduler"):
        list(spreading.workers_for(settings)(abs, [1]))


def test_running_workers_begin_before_the_results_are_read(tmp_path):
    files = [tmp_path / name for name in "abc"]
    with closing(spreading.workers_for(ComputeSettings(workers=2))) as mapper:
        mapper.expect_work()
        results = mapper(Path.touch, files)
        deadline = time.monotonic() + 120
        while not files[-1].exists():
            assert time.monotonic() < deadline
            time.sleep(0.05)
        assert list(results) == [None] * 3

        # An error arrives in its turn, whichever process met it.
        numbers = mapper(int, ["1", "two", "3"])
        assert next(numbers) == 1
        with pytest.raises(ValueError, match="two"):
            next(numbers)
