import operator
import os
import subprocess
import sys
import time
from contextlib import ExitStack, closing
from functools import partial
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

# Few releases, since each is a batch, but enough to fill every table that more of them would.
RECORDS = [
    record(bug.opened_at, version=bug.version, component=bug.component)
    for bug in simulate([Product("Widget", 3, 26, 80, 15)], NOW)
]


@pytest.fixture(autouse=True)
def _a_batch_a_release(monkeypatch):
    monkeypatch.setattr(refit, "BATCH_WEEKS", 1)


def wait_for(path):
    deadline = time.monotonic() + 120
    while not path.exists():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def analysed(folder, mapper):
    warehouse = filled(folder, RECORDS, NOW)
    analyze(warehouse, Config(), mapper)
    backtest(warehouse, Config(), mapper)
    return results(warehouse)


@pytest.fixture(scope="module")
def in_one_process(tmp_path_factory):
    return analysed(tmp_path_factory.mktemp("local"), map)


@pytest.fixture(scope="module")
def with_a_helper():
    with closing(spreading.workers_for(ComputeSettings(workers=2))) as mapper:
        mapper.expect_work()
        yield mapper


def test_a_pool_gives_the_same_results(tmp_path, with_a_helper, in_one_process):
    assert analysed(tmp_path, with_a_helper) == in_one_process


def test_a_pool_only_starts_where_it_pays(tmp_path, monkeypatch):
    with closing(spreading.workers_for(ComputeSettings(workers=2))) as mapper:
        assert list(mapper(operator.call, [os.getpid] * 6)) == [os.getpid()] * 6
        monkeypatch.setattr(spreading, "SECONDS_WORTH_A_POOL", 0)
        monkeypatch.setattr(spreading, "SECONDS_WORTH_SENDING", 0)
        results = mapper(operator.call, [os.getpid, os.getpid, (tmp_path / "last").touch])
        assert next(results) == os.getpid()
        wait_for(tmp_path / "last")
        second, last = results
        assert second not in (os.getpid(), None)
        assert last is None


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


def test_running_workers_begin_before_the_results_are_read(with_a_helper, tmp_path):
    files = [tmp_path / name for name in "abc"]
    results = with_a_helper(Path.touch, files)
    wait_for(files[-1])
    assert list(results) == [None] * 3


def test_a_helpers_error_arrives_in_its_turn(with_a_helper, tmp_path):
    batches = [partial(int, "1"), partial(int, "two"), (tmp_path / "last").touch]
    results = with_a_helper(operator.call, batches)
    wait_for(tmp_path / "last")
    assert next(results) == 1
    with pytest.raises(ValueError, match="two"):
        next(results)


def test_this_process_does_what_a_busy_helper_cannot_and_keeps_its_error_for_its_turn(
    with_a_helper, tmp_path
):
    begun, freed = tmp_path / "begun", tmp_path / "freed"
    script = (
        "import pathlib, time\n"
        f"pathlib.Path({str(begun)!r}).touch()\n"
        "for _ in range(6000):\n"
        f"    if not pathlib.Path({str(freed)!r}).exists(): time.sleep(0.01)"
    )
    # As text, since the helper cannot import this module.
    busy_until_freed = partial(exec, script)
    batches = [busy_until_freed, os.getpid, partial(int, "two"), freed.touch]
    results = with_a_helper(operator.call, batches)
    wait_for(begun)
    assert [next(results), next(results)] == [None, os.getpid()]
    with pytest.raises(ValueError, match="two"):
        next(results)


def test_one_worker_is_this_process_alone(monkeypatch):
    monkeypatch.setattr(spreading, "SECONDS_WORTH_A_POOL", 0)
    monkeypatch.setattr(spreading, "SECONDS_WORTH_SENDING", 0)
    with closing(spreading.workers_for(ComputeSettings(workers=1))) as mapper:
        mapper.expect_work()
        assert list(mapper(operator.call, [os.getpid] * 6)) == [os.getpid()] * 6
