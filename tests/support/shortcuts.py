"""Ways to leave out work that a test is not about, or to do it only once."""

import os
import pickle
import shutil

import pytest
from filelock import FileLock

from faultcast.config import Config
from faultcast.tasks.analyze import analyze, raise_step_failures
from faultcast.warehouse import catalog, store, views
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.tables import all_tables


def leave_out_the_papers(monkeypatch):
    """The papers' fits and samples are half of a small analysis, and no forecast needs them."""
    from faultcast.tasks import steps

    others = [step for step in steps.WAREHOUSE_STEPS if ".papers." not in step.__module__]
    monkeypatch.setattr(steps, "RELEASE_STEPS", [])
    monkeypatch.setattr(steps, "WAREHOUSE_STEPS", others)


def analysed_without_papers(warehouse, config=None, as_of=None):
    with pytest.MonkeyPatch.context() as patch:
        leave_out_the_papers(patch)
        analyze(warehouse, Config.model_validate(config or {}), as_of=as_of)
    raise_step_failures(warehouse)
    return warehouse


def leave_out_descriptions(monkeypatch):
    """A commit puts no comments on the views that it changes: they take a statement a column."""

    def describe_only_a_whole_catalog(con, tables):
        if len(tables) == len(all_tables()):  # the process keeps this one for later tests
            views.describe_views(con, tables)

    monkeypatch.setattr(catalog, "describe_views", describe_only_a_whole_catalog)


def keep_to_one_thread(monkeypatch):
    """On a few rows DuckDB's threads only wait for each other, and for the other worker's."""

    def connect(*args):
        return views.connect(*args).execute("set threads = 1")

    monkeypatch.setattr(store, "connect", connect)


def copied(warehouse, folder):
    """A copy that a test may change, already settled in its new place."""
    copy = Warehouse(shutil.copytree(warehouse.path, folder, symlinks=True, dirs_exist_ok=True))
    with copy.transaction():
        pass
    return copy


def built_once(tmp_path_factory, build):
    """What `build(folder)` gives, made by whichever of the run's workers asks first.

    Tests may only read it.
    """
    base = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        base = base.parent
    result = base / f"{build.__name__}.pickle"
    with FileLock(result.with_suffix(".lock")):
        if not result.exists():
            result.write_bytes(pickle.dumps(build(tmp_path_factory.mktemp(build.__name__))))
    return pickle.loads(result.read_bytes())
