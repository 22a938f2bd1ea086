"""The benchmarks take any folder of exports, and say what they need where it has none."""

import importlib
import json
import subprocess
import sys
from datetime import date
from types import SimpleNamespace

import pytest

from benchmarks.trackers import find_exports, opened, require_exports
from faultcast.warehouse.tables.raw import COVERAGE

ON_TRACKERS = ["forecasts", "products", "stages", "backlog", "components", "plans", "learn"]


@pytest.fixture
def stop_of(monkeypatch):
    """Runs a benchmark, and gives the message or the code with which it stops."""

    def run(name, *words):
        monkeypatch.setattr(sys, "argv", [name, *map(str, words)])
        with pytest.raises(SystemExit) as stop:
            importlib.import_module(f"benchmarks.{name}").main()
        return stop.value.code

    return run


@pytest.fixture(scope="module")
def cache(tmp_path_factory):
    return tmp_path_factory.mktemp("cache")


@pytest.fixture
def data(tmp_path):
    """A tracker as a file, another as a folder, and files that are no tracker."""
    bugs = [{"id": n, "version": "2.0", "created": f"2024-03-1{n}"} for n in (1, 2, 3)]
    files = {
        "shop.json": json.dumps(bugs),
        "old/till/bugs.csv": "id,version,created\n1,1.0,2024-01-15\n2,1.0,2024-02-20\n",
        "old/till/releases.csv": "version,released_on\n1.0,2024-01-13\n",
        "old/till/history.csv": "",
        "targets/till/items.csv": "",
        "README.md": "",
        "LICENSE": "",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    return tmp_path


@pytest.mark.parametrize("name", [*ON_TRACKERS, "one_command", "engine"])
@pytest.mark.parametrize("folder", ["", "absent"])
def test_without_data_a_benchmark_says_what_it_needs(stop_of, tmp_path, name, folder):
    message = stop_of(name, "--data", tmp_path / folder)
    assert f"there is none in {tmp_path / folder}" in message
    assert "--data" in message
    assert ("SwReliab/Rsrat" if name == "engine" else "tidev/jira-archive") in message


def test_all_that_need_no_data_are_run_even_after_one_fails(stop_of, tmp_path, monkeypatch, capsys):
    ran = []

    def run(command):
        ran.append(command[2])
        return SimpleNamespace(returncode=command[2] == "benchmarks.startup")

    monkeypatch.setattr(subprocess, "run", run)
    message = stop_of("__main__", "--data", tmp_path, "startup", "plans", "stages", "year")
    assert ran == ["benchmarks.startup", "benchmarks.year"]
    assert message == "These did not finish: startup."
    assert "Skipping plans, stages. This needs exports" in capsys.readouterr().err


def test_a_tracker_is_a_file_or_a_folder(data, cache):
    held = {}
    for export in require_exports(data):
        with opened(export, cache) as tx:
            [(bugs,)] = tx.con.sql("select count(*) from bugs").fetchall()
            dates = tx.con.sql("select release, released_on from release_dates").fetchall()
        held[export.name] = bugs, dates
    assert held == {"shop": (3, []), "till": (2, [("1.0", date(2024, 1, 13))])}


def test_a_file_of_dates_belongs_to_the_export_of_its_name(data):
    (data / "shop.releases.csv").touch()
    shop, _ = find_exports(data)
    assert shop.releases == data / "shop.releases.csv"


def test_a_trackers_own_folder_is_one_tracker(data):
    assert [export.name for export in find_exports(data / "old" / "till")] == ["till"]


def test_two_trackers_of_one_name_are_refused(data):
    (data / "till.xml").touch()
    with pytest.raises(SystemExit, match="both the tracker till"):
        find_exports(data)


def test_a_file_that_is_no_export_is_named(stop_of, data):
    (data / "notes.txt").write_text("Ask for a newer export.\n")
    assert "The tracker notes cannot be loaded" in stop_of("backlog", "--data", data)


def test_the_cache_keeps_neither_a_benchmarks_writes_nor_an_outdated_export(data, cache):
    shop, _ = find_exports(data)
    with opened(shop, cache) as tx:
        tx.replace(COVERAGE, [])
    with opened(shop, cache) as tx:
        assert tx.con.sql("select product from coverage").fetchall() == [("shop",)]
    shop.bugs.write_text('[{"id": 9, "created": "2024-05-20"}]')
    with opened(shop, cache) as tx:
        assert tx.con.sql("select bug_id from bugs").fetchall() == [("9",)]


@pytest.mark.parametrize("name", ["products", "backlog", "components", "learn"])
def test_trackers_without_a_case_are_named(stop_of, data, cache, capsys, name):
    out = ["--out", data / "experience.toml"] if name == "learn" else []
    assert "No tracker has a case" in stop_of(name, "--data", data, "--cache", cache, *out)
    printed = capsys.readouterr().out
    assert "shop: no cases" in printed
    assert "till: no cases" in printed
