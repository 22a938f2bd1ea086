import atexit
import gc
import logging
import os
import shutil
import tempfile
from pathlib import Path
from types import SimpleNamespace

import pytest

from faultcast.cli.app import main
from tests.support import shortcuts

SHARED = Path(__file__).resolve().parents[2] / "shared"

# The tests must not reach a Prefect server, a configuration or a warehouse of whoever runs them.
for name in [name for name in os.environ if name.startswith(("PREFECT_", "FAULTCAST_"))]:
    del os.environ[name]
os.environ["PREFECT_HOME"] = tempfile.mkdtemp(prefix="faultcast-tests-")
atexit.register(shutil.rmtree, os.environ["PREFECT_HOME"], ignore_errors=True)
os.environ["DO_NOT_TRACK"] = "1"
os.environ["PREFECT_SERVER_ANALYTICS_ENABLED"] = "false"
os.environ["PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"] = "CRITICAL"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# The longest files start first and the quickest folders last, so that the workers end together.
FIRST = ("test_backtest.py", "test_crashes.py", "test_pages.py", "test_on_a_server.py")
LAST = ("tests/models/", "tests/connectors/files/", "tests/config/", "tests/stand_ins/")
# Tests here, and no others, find the descriptions on every view of a catalog.
DESCRIBED = ("tests/warehouse/", "tests/released/", "tests/flows/", "tests/cli/test_sql.py")
# Tests here hold that results repeat or that writers keep apart, so DuckDB has all its threads.
THREADED = (
    *("tests/warehouse/", "tests/released/", "tests/flows/", "tests/pipelines/"),
    *(f"tests/tasks/test_{name}.py" for name in ("analyze", "any_order", "backtest")),
    "tests/report/test_folder.py",
)


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail a test that would be skipped")


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: (item.path.name not in FIRST, item.nodeid.startswith(LAST)))


def pytest_collection_finish():
    """As in the command, keeps the collector from walking the libraries again and again."""
    gc.set_threshold(50_000)
    gc.freeze()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome = "failed"
        report.longrepr = f"Not allowed to skip: {report.longrepr[-1]}"
    return report


@pytest.fixture(scope="session")
def shared():
    """The folder of public reference data that may lie beside the checkout."""
    if not SHARED.is_dir():
        pytest.skip("the reference data is not at ../shared")
    return SHARED


@pytest.fixture(scope="session")
def hive(shared, tmp_path_factory):
    """A warehouse of Hive's export and release dates. Tests may only read it."""
    from tests.support.imports import imported_with_dates

    def hive(folder):
        return imported_with_dates(folder, shared / "data/trackers/hive")

    return shortcuts.built_once(tmp_path_factory, hive)


@pytest.fixture
def without_papers(monkeypatch):
    """The test's analyses leave out the papers' methods."""
    shortcuts.leave_out_the_papers(monkeypatch)


@pytest.fixture(scope="module", autouse=True)
def _shortcuts_where_they_hide_nothing(request):
    with pytest.MonkeyPatch.context() as patch:
        if not request.node.nodeid.startswith(DESCRIBED):
            shortcuts.leave_out_descriptions(patch)
        if not request.node.nodeid.startswith(THREADED):
            shortcuts.keep_to_one_thread(patch)
        yield


@pytest.fixture(autouse=True)
def _logging_as_found():
    """The command and the flows take over our logger, which would blind `caplog` afterwards."""
    logger = logging.getLogger("faultcast")
    yield
    logger.handlers.clear()
    logger.propagate = True
    logger.setLevel(logging.NOTSET)


@pytest.fixture
def faultcast(tmp_path, monkeypatch, capsys):
    """Runs a command line in an empty folder, and gives its `code`, `out` and `err`."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        capsys.readouterr()
        try:
            main([str(word) for word in words])
            code = 0
        except SystemExit as stop:
            code = stop.code or 0
        return SimpleNamespace(code=code, **capsys.readouterr()._asdict())

    return run
