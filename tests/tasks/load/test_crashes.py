import random
import time
from types import SimpleNamespace

import pytest

from faultcast.config import Config
from faultcast.demo.bugzilla.server import StandInBugzilla
from faultcast.demo.project import Product, simulate
from faultcast.warehouse.store import Warehouse
from tests.support.nights import start_night
from tests.support.trackers import NOW, source_for
from tests.support.warehouses import results, select


def finish(process):
    process.join()
    return process.exitcode


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    with StandInBugzilla(simulate([Product("widget", 2, 26, 170, 20)], NOW), now=NOW) as server:

        def configured(folder):
            return Config(warehouse=folder, sources={"tracker": source_for(server, page_size=50)})

        config = configured(tmp_path_factory.mktemp("undisturbed"))
        process = start_night(config)
        start = time.monotonic()
        assert finish(process) == 0
        seconds = time.monotonic() - start
        expected = results(Warehouse(config.warehouse))
        assert len(expected["bugs"]) == len(server.bugs) and expected["forecasts"]
        yield SimpleNamespace(configured=configured, results=expected, seconds=seconds)


def assert_readable_and_whole(warehouse):
    warehouse.verify()
    analysed = "select exists (from model_fits), exists (from verdicts), exists (from runs)"
    assert len(set(*select(warehouse, analysed))) == 1


@pytest.mark.parametrize("seed", range(4))
def test_kills_at_random_moments_do_no_lasting_harm(project, tmp_path, seed):
    rng = random.Random(seed)
    config, warehouse = project.configured(tmp_path), Warehouse(tmp_path)
    kills, longest = 0, project.seconds
    while kills < 5:
        process = start_night(config)
        process.join(rng.uniform(0, longest))
        process.kill()
        if finish(process) == 0:
            longest /= 2  # it had ended: a night with less left to do is shorter
        else:
            assert process.exitcode == -9
            kills += 1
        assert_readable_and_whole(warehouse)
    assert finish(start_night(config)) == 0
    assert results(warehouse) == project.results


def test_a_full_disk_is_one_clear_error_and_does_no_lasting_harm(project, tmp_path):
    config, warehouse = project.configured(tmp_path), Warehouse(tmp_path)
    for largest_file in (2_000, 100_000):  # stops a Parquet file, and then a catalog
        assert finish(start_night(config, largest_file)) == 3
        assert_readable_and_whole(warehouse)
    assert finish(start_night(config)) == 0
    before = results(warehouse)
    assert finish(start_night(config, 100_000)) == 3
    assert results(warehouse) == before == project.results


def test_two_runs_at_once_end_like_one(project, tmp_path):
    runs = [start_night(project.configured(tmp_path)) for _ in range(2)]
    assert [finish(run) for run in runs] == [0, 0]
    assert results(Warehouse(tmp_path)) == project.results
