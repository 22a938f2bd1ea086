"""The commands that run pipelines, as a user runs them."""

from datetime import timedelta
from pathlib import Path

import pytest

from faultcast.demo.bugzilla.server import StandInBugzilla
from faultcast.demo.project import Product, simulate
from faultcast.warehouse.store import Warehouse
from tests.support.configuration import configure
from tests.support.trackers import NOW, closed_port_url, go_down_after
from tests.support.warehouses import column, results, select

KEY = "kEy0123456789secret"
BUGS = simulate([Product("Widget", 3, 26, 200, 20)], NOW)


@pytest.fixture
def server():
    with StandInBugzilla(BUGS, now=NOW, api_key=KEY) as server:
        yield server


@pytest.fixture
def warehouse(tmp_path):
    return Warehouse(tmp_path / "warehouse")


def test_run_goes_from_the_tracker_to_the_report_and_repeats_itself(faultcast, server, warehouse):
    configure(main={"url": server.url})
    first = faultcast("run", "--backtest")
    assert first.code == 0
    assert "Widget in main" in first.out and "\n1.2 " in first.out
    assert Path(first.out.splitlines()[-1].removeprefix("Report: ")).is_file()
    before = results(warehouse)
    assert len(before["bugs"]) == len(BUGS)
    assert faultcast("run").code == 0
    assert results(warehouse) == before

    [steps] = column(
        warehouse,
        "select list(step order by started_at) from runs group by run_id "
        "order by max(started_at) desc limit 1",
    )
    assert steps == ["ingest", "analyze", "backtest"]
    assert "best_curve" in faultcast("backtest").out
    status = faultcast("status").out
    assert f"{NOW:%Y-%m-%d %H:%M}" in status and "\n1.2 " in status


def test_backfill_then_analyze_as_of(faultcast, server, warehouse):
    configure(main={"url": server.url})
    assert faultcast("backfill", "--source", "main", "--release", "1.1").code == 0
    assert column(warehouse, "select distinct release from model_fits") == ["1.1"]
    day = NOW.date() - timedelta(weeks=25)
    assert faultcast("analyze", "--as-of", day).code == 0
    assert column(warehouse, "select max(week_start) from weekly_faults")[0] < day
    assert f"as of {day}" in faultcast("status").out


@pytest.mark.parametrize(
    ("mistake", "named"),
    [
        ({"url": closed_port_url()}, "127.0.0.1"),
        ({"products": ["Wigdet"]}, "Wigdet"),
        ({"prodcts": ["Widget"]}, "prodcts"),
    ],
    ids=["unreachable", "mistyped product", "misspelt key"],
)
def test_a_mistake_is_one_message_and_changes_no_data(faultcast, server, warehouse, mistake, named):
    configure(main={"url": server.url} | mistake)
    failed = faultcast("run")
    assert (failed.code, failed.out, warehouse.exists()) == (1, "", False)
    assert failed.err.count("Error:") == 1 and named in failed.err.splitlines()[-1]

    configure(main={"url": server.url})
    assert faultcast("ingest").out.startswith(f"main: {len(BUGS)} bugs new or changed\n")
    before = results(warehouse), warehouse.state()
    configure(main={"url": server.url} | mistake)
    assert faultcast("ingest").code == 1
    assert (results(warehouse), warehouse.state()) == before


def test_a_failing_source_stops_no_other_and_its_key_is_nowhere(
    faultcast, server, warehouse, monkeypatch, tmp_path, without_papers
):
    monkeypatch.setenv("TRACKER_KEY", KEY)
    with StandInBugzilla(BUGS, now=NOW, api_key=KEY) as failing:
        go_down_after(failing, 1)
        keyed = {"api_key_env": "TRACKER_KEY", "api_key_style": "query"}
        configure(
            gone={"url": closed_port_url()} | keyed,
            flaky={"url": failing.url, "page_size": 50} | keyed,
            main={"url": server.url} | keyed,
        )
        run = faultcast("run")
        assert any(KEY in request.target for request in failing.requests)
    assert run.code == 1
    assert "Report: " in run.out
    assert "main" in column(warehouse, "select source from verdicts")
    status = faultcast("status").out
    assert "gone failed" in status and "flaky failed" in status

    with warehouse.read() as con:
        tables = [name for (name,) in con.execute("show tables").fetchall()]
        stored = repr([con.execute(f"from {table}").fetchall() for table in tables])
    assert KEY not in run.out + run.err + status + stored
    files = b"".join(path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())
    assert KEY.encode() not in files


def test_release_dates_go_to_the_source_that_is_named(faultcast, server, warehouse, without_papers):
    configure(main={"url": server.url}, other={"url": closed_port_url()})
    Path("dates.csv").write_text("version,released_on\n1.1,2024-07-04\n")
    unsure = faultcast("run", "--releases", "dates.csv")
    assert (unsure.code, server.requests) == (1, [])
    assert "--source one of main, other" in unsure.err
    assert faultcast("run", "--releases", "dates.csv", "--source", "main").code == 0
    dated = select(
        warehouse, "select source, release from releases where released_on = '2024-07-04'"
    )
    assert dated == [("main", "1.1")]


def test_the_demo_never_touches_real_bugs(faultcast, server, warehouse):
    configure(main={"url": server.url})
    faultcast("ingest")
    assert "real bugs" in faultcast("demo", "--warehouse", warehouse.path).err
    assert "not the demo's" in faultcast("demo", "--out", ".").err
    assert column(warehouse, "select count(*) from bugs") == [len(BUGS)]
