"""`faultcast import` as a user runs it."""

import subprocess
import sys
from datetime import datetime

from faultcast.warehouse.store import Warehouse
from tests.support.exports import saved

MAIN = "import sys; from faultcast.cli.app import main; main(); assert 'prefect' not in sys.modules"


def run(folder, *words):
    command = [sys.executable, "-c", MAIN, "import", "export.csv", "--source", "mine", *words]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


def test_a_refusal_names_the_options_that_then_import_the_file(tmp_path):
    saved(tmp_path, "Nr;Filed;component\n1;01/02/2023 10:00;Сеть\n2;soon;x".encode("cp1251"))
    mapping = ["--column", "bug_id=Nr", "--column", "opened_at=Filed", "--encoding", "cp1251"]
    refused = run(tmp_path, *mapping)
    assert (refused.returncode, refused.stdout) == (1, "")
    assert "--day-first or --month-first" in refused.stderr
    assert "Traceback" not in refused.stderr

    options = ["--month-first", "--timezone", "-05:00", "--product", "Widget", "--skip-bad-rows"]
    done = run(tmp_path, *mapping, *options)
    assert done.returncode == 0, done.stderr
    assert "row 3" in done.stderr
    with Warehouse(tmp_path / "warehouse").read() as con:
        bugs = con.execute("select source, product, component, opened_at from bugs").fetchall()
    assert bugs == [("mine", "Widget", "Сеть", datetime(2023, 1, 2, 15))]
