"""`faultcast run FILE`."""

import subprocess
import sys
from datetime import date, timedelta
from pathlib import Path

import pytest

from faultcast.tasks import steps
from faultcast.warehouse.store import Warehouse
from tests.support.warehouses import column

DAYS = [date(2024, 1, 1) + timedelta(days=int((number / 8) ** 2.1)) for number in range(120)]


def write_export(name, header="id,created,version", first_id=1):
    Path(name).parent.mkdir(exist_ok=True)
    rows = [f"{first_id + number},{day},1.0" for number, day in enumerate(DAYS)]
    Path(name).write_text("\n".join([header, *rows]))


def test_an_export_becomes_a_report_and_a_verdict_with_no_option(faultcast):
    write_export("widget-1.x.csv")
    run = faultcast("run", "widget-1.x.csv")
    assert run.code == 0
    assert "Read 120 bugs" in run.out and "1.0" in run.out
    assert run.out.splitlines()[-1] == f"Report: {Path('report/index.html').resolve()}"
    warehouse = Warehouse("warehouse")
    assert column(warehouse, "select source from verdicts") == ["widget-1.x"]
    ran = column(warehouse, "select step from runs order by started_at")
    assert ran == ["import", "analyze", "backtest"]

    write_export("other/widget-1.x.csv", first_id=1000)
    assert "--source" in faultcast("run", "other/widget-1.x.csv").err
    assert column(warehouse, "select count(*) from bugs") == [120]

    Path("dates.csv").write_text("version,released_on\n1.0,2024-02-01\n")
    assert faultcast("run", "--releases", "dates.csv").code == 0
    assert column(warehouse, "select released_on from releases") == [date(2024, 2, 1)]

    script = "import sys; from faultcast.cli.app import main\ntry: main(['analyze'])\n"
    script += "finally: print(*{'prefect', 'scipy'} & set(sys.modules), end='.')"
    idle = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert idle.stdout.splitlines()[-1] == "."


def test_a_failed_step_fails_the_run_after_the_report(faultcast, monkeypatch, without_papers):
    def explode(context):
        raise MemoryError

    monkeypatch.setattr(steps, "WAREHOUSE_STEPS", [*steps.WAREHOUSE_STEPS, explode])
    write_export("bugs.csv", header="id,Zeitpunkt X,version")
    options = ("--source", "mine", "--column", "opened_at=Zeitpunkt X", "--no-backtest")
    run = faultcast("run", "bugs.csv", *options)
    assert run.code == 1
    assert "explode failed" in run.err.splitlines()[-1]
    assert "Report: " in run.out
    assert column(Warehouse("warehouse"), "select distinct source from bugs") == ["mine"]
    assert "backtest" not in column(Warehouse("warehouse"), "select step from runs")


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ([], "faultcast run FILE"),
        (["missing.csv"], "missing.csv"),
        (["--sheet", "Bugs"], "--sheet"),
        (["bugs.csv", "--full"], "--full"),
        (["bugs.csv", "--releases", "missing.csv"], "missing.csv"),
    ],
)
def test_a_mistake_is_named_and_leaves_no_warehouse(faultcast, words, named):
    write_export("bugs.csv")
    run = faultcast("run", *words)
    assert (run.code, run.out) == (1, "")
    assert named in run.err.splitlines()[-1]
    assert not Path("warehouse").exists()


@pytest.mark.parametrize("is_configured", [False, True])
@pytest.mark.parametrize(("named", "is_used"), [("WIDGET", True), ("Acme Widget", False)])
def test_dates_that_are_all_for_other_products_get_a_warning(
    faultcast, without_papers, is_configured, named, is_used
):
    write_export("bugs.csv")
    Path("dates.csv").write_text(
        f"product,version,released_on\n{named},1.0,2024-02-01\nGadget,7.0,2024-03-01\n"
    )
    if is_configured:
        Path("faultcast.toml").write_text('[sources.bugs]\nrelease_dates = "dates.csv"\n')
    dates = () if is_configured else ("--releases", "dates.csv")
    run = faultcast("run", "bugs.csv", "--product", "Widget", "--no-backtest", *dates)
    assert run.code == 0
    used = faultcast("sql", "select released_on from releases").out
    assert ("2024-02-01" in used) == is_used
    assert run.err.count("such as 'Acme Widget', than the bugs', such as 'Widget'") == (not is_used)


def test_dates_for_other_products_get_the_warning_when_given_after_the_export(
    faultcast, without_papers
):
    write_export("bugs.csv")
    Path("dates.csv").write_text("product,version,released_on\nAcme Widget,1.0,2024-02-01\n")
    assert faultcast("run", "bugs.csv", "--product", "Widget", "--no-backtest").code == 0
    run = faultcast("run", "--releases", "dates.csv", "--no-backtest")
    assert run.code == 0
    assert run.err.count("such as 'Acme Widget', than the bugs', such as 'Widget'") == 1
