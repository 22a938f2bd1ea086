import re
from collections import Counter
from datetime import datetime, timedelta
from pathlib import Path
from types import SimpleNamespace as Row

import pytest

from faultcast.config import Config
from faultcast.config.load import load_config
from faultcast.report.facts import Facts
from faultcast.report.figures import plans
from faultcast.report.folder import page_path
from faultcast.report.site import write_report
from faultcast.tasks.analyze import analyze
from faultcast.tasks.backtest import backtest
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.subjects import Subject
from tests.support.pages import read_page
from tests.support.warehouses import filled, select, week, weekly

NO_WORDS = re.compile(r"\b(None|nan|inf|null|Undefined)\b")


@pytest.fixture(scope="module")
def newest(site):
    """The key and the page of the live release with the most faults."""
    busiest = "from releases where is_live and line is not null order by faults desc"
    key = select(site.warehouse, f"select source, product, release {busiest}")[0]
    return key, read_page(site.folder / page_path(*key))


def test_every_release_is_reached_by_links_that_stay_in_the_folder(site):
    reached, waiting = set(), [site.index]
    while waiting:
        reached.add(path := waiting.pop())
        assert path.is_file() and path.is_relative_to(site.folder)
        if path.suffix == ".html":
            elsewhere = ("#", "data:", "http://", "https://")  # the last two lead to the tracker
            links = [link for link in read_page(path).links if not link.startswith(elsewhere)]
            waiting += {
                (path.parent / link.partition("#")[0]).resolve() for link in links
            } - reached
    assert reached == {path for path in site.folder.rglob("[!.]*") if path.is_file()}
    versions = {record.version for record in site.records}
    assert len(list(site.folder.glob("releases/*"))) == len(versions)


def test_each_figure_that_the_docs_promise_is_drawn_from_its_tables(site):
    pages = [read_page(path) for path in site.folder.glob("[pr]*/*.html")]
    methods = (Path(__file__).parents[2] / "docs/methods/papers.md").read_text("utf-8")
    section = methods.partition("| Paper | Figure or table")[2].partition("\n\n")[0]
    promised = [line.split("|")[3:5] for line in section.splitlines()[2:]]
    assert len(promised) > 20
    for title, tables in promised:
        title = title.strip().replace("'", "’")
        drawn = [each for page in pages for each in page.figures if each.title.startswith(title)]
        for table in re.findall("`(.*?)`", tables):
            assert any(f"from {table}" in figure.sql for figure in drawn), (title, table)


def test_the_predicted_relative_error_has_both_weightings_of_the_sde(site):
    names = {
        trace["name"].removesuffix(", free")
        for path in site.folder.glob("releases/*")
        for figure in read_page(path).figures
        if figure.title.startswith("Predicted relative error")
        for trace in figure.chart["data"]
    }
    assert {"SDE by component", "SDE by severity", "log Poisson"} <= names


def test_a_products_page_has_its_forecast_and_its_record(site):
    busiest = "from product_verdicts order by expected_faults desc"
    [(*key, expected, record), *_] = select(
        site.warehouse, f"select source, product, expected_faults, track_record {busiest}"
    )
    page = read_page(site.folder / page_path(*key))
    assert f"Expect {expected:,.0f} faults" in page.text and record in page.text
    assert len(page.figure("Faults each week").trace("Forecast")["y"]) == 27
    assert page.figure("Its past forecasts").trace("Came")["y"]


def test_a_lines_page_has_its_forecast_plan_backlog_releases_and_components(site):
    busiest = "from line_verdicts where stage = 'older' order by expected_faults desc"
    key = select(site.warehouse, f"select source, product, line {busiest}")[0]
    page = read_page(site.folder / page_path(*key[:2], line=key[2]))
    for title in ("Faults each week", "What to expect", "Faults by component"):
        assert page.figure(title)
    own = [each for each in site.records if each.version.startswith(key[2])]
    opened = page.figure("Open faults").trace("Open")
    mondays = map(datetime.fromisoformat, opened["x"])
    assert opened["y"] == [
        sum(each.opened_at < monday <= (each.resolved_at or datetime.max) for each in own)
        for monday in mondays
    ]
    threshold = page.figure("Effort against").trace("Threshold")["y"][0]
    # At the default rates the threshold is half the weekly cost.
    for name, times in (("At the assumed cost", 1), ("At half", 0.5), ("At double", 2)):
        _, cost, shown, _ = page.row(name)
        assert (float(cost), float(shown)) == pytest.approx(
            (2 * times * threshold, times * threshold), abs=0.01
        )
    assert "assumed effort" in page.text and "assumed costs" in page.text
    assert all(page.row(version) for version in {each.version for each in own})


def test_a_replaced_release_says_by_what_and_how_many_fixes_it_lacks(tmp_path):
    fixed = {"resolution": "FIXED", "resolved_at": week(9), "fix_versions": ("1.0.1",)}
    records = [
        *weekly([4, 3], version="1.0.0", **fixed),
        *weekly([2], 2, version="1.0.0", severity="blocker", **fixed),
        *weekly([3, 2, 2], 12, version="1.0.1"),
    ]
    dates = tmp_path / "releases.csv"
    dates.write_text("version,released_on\n1.0.0,2024-01-01\n1.0.1,2024-03-11\n")
    config = {"sources": {"tracker": {"kind": "export", "release_dates": dates}}}
    folder = write_report(filled(tmp_path / "w", records, week(60), config), tmp_path / "r").parent
    line = read_page(folder / page_path("tracker", "Widget", line="1.0"))
    assert line.row("1.0.0")[1:5] == ["replaced", "2024-01-01", "1.0.1", "9 (2 severe)"]
    assert line.row("1.0.1")[1] == "newest"
    text = read_page(folder / page_path("tracker", "Widget", "1.0.0")).text
    assert "replaced by 1.0.1, and lacks the fixes of 9 faults, 2 of them severe" in text


def test_the_charts_show_the_bugs_and_continue_them_with_the_forecast(site, newest):
    key, page = newest
    counts = Counter(
        str(each.opened_at.date() - timedelta(days=each.opened_at.weekday()))
        for each in site.records
        if each.version == key[2] and each.resolution in (None, "FIXED", "WONTFIX")
    )
    bars = page.figure("Faults each week").trace("Faults")
    assert bars["y"] == [counts[monday] for monday in bars["x"]]
    total = page.figure("Faults in total")
    [(expected,)] = select(
        site.warehouse, "select expected_faults from verdicts where release = ?", key[2]
    )
    assert total.trace("Reported")["y"][-1] == sum(bars["y"]) > 100
    assert total.trace("Forecast")["y"][-1] == pytest.approx(sum(bars["y"]) + expected, rel=1e-4)


def test_each_figure_has_units_and_sql_that_gives_its_pages_rows_alone(site, newest):
    key, page = newest
    product = read_page(site.folder / page_path(*key[:2]))
    [line] = select(site.warehouse, "select source, product, max(line) from lines group by all")
    pages = {
        key: page,
        key[:2]: product,
        line: read_page(site.folder / page_path(*line[:2], line=line[2])),
    }
    with site.warehouse.read() as con:
        for own, shown in pages.items():
            assert len(shown.figures) > 5
            for figure in shown.figures:
                for statement in con.extract_statements(figure.sql):
                    assert {row[: len(own)] for row in con.execute(statement).fetchall()} == {own}
                if figure.chart:
                    layout = figure.chart["layout"]
                    assert layout["xaxis"]["title"]["text"] and layout["yaxis"]["title"]["text"]


def test_the_optimum_lies_in_the_shaded_region():
    kind = {"problem": "maintenance", "model": "sde_exponential"}
    plan = Row(**kind, status="ok", reason=None, optimal_week=6.0, optimal_on="", assumed=None)
    curve = [
        Row(**kind, week=float(at), cost_days=(at - 6.0) ** 2 + 5, is_feasible=at >= 4)
        for at in range(10)
    ]
    about = [Row(effort_basis="logged")]
    [figure] = plans.maintenance_costs(
        Facts(Subject("s", "p", "r"), {"about": about, "plans": [plan], "cost_curves": curve})
    )
    [region] = figure.chart["layout"]["shapes"]
    star = figure.chart["data"][-1]
    assert (region["x0"], region["x1"], star["x"], star["y"]) == (4, 9, [6], [5])
    assert figure.tag == "logged effort"


def test_markup_stays_text_and_every_page_says_that_it_is_simulated(site):
    for path in site.folder.rglob("*.html"):
        page = read_page(path)
        assert re.fullmatch("[a-z0-9-]+", path.stem)
        assert site.markup in page.text and not page.tags & {"img", "b"}
        assert "Simulated data." in page.text and not NO_WORDS.search(page.text)
        assert not re.search("upgrading|cheapest upgrade", page.text, re.IGNORECASE)


def test_a_reason_stands_in_for_each_missing_result(tmp_path):
    records = [*weekly([2, 1], version="1.0"), *weekly([3] * 40, version="trunk")]
    warehouse = filled(tmp_path / "warehouse", records, week(40))

    def page(*key):
        return read_page(tmp_path / page_path("tracker", *key))

    write_report(warehouse, tmp_path)
    assert "run faultcast analyze" in page("Widget", "1.0").text
    assert "Nothing has been analysed yet" in read_page(tmp_path / "index.html").text
    analyze(warehouse, Config())
    write_report(warehouse, tmp_path)
    for release in ("1.0", "trunk"):
        shown = page("Widget", release)
        reasons = select(
            warehouse, "select reason from maintenance_plans where release = ?", release
        )
        assert all(reason.replace("`", "") in shown.text for (reason,) in reasons)
        assert "faultcast analyze" not in shown.text
        assert not any(figure.title.startswith("Cost of") for figure in shown.figures)
    assert "run faultcast backtest" in page("Widget").text
    backtest(warehouse, Config())
    write_report(warehouse, tmp_path)
    assert "no past case" in page("Widget").text
    analyze(warehouse, Config(), as_of=week(20).date())
    write_report(warehouse, tmp_path)
    assert f"As of {week(20).date()}" in page("Widget", "trunk").text


@pytest.mark.parametrize(
    ("file", "options", "settings", "faults"),
    [
        ("cyrus/bugs.csv", (), "", 1559),
        (
            "firefox-2013/Firefox-2013-FINAL.csv",
            ("--product", "Firefox"),
            'release_by = "window"\nreleases = { 5 = 2011-06-21, 6 = 2011-08-16, 7 = 2011-09-27 }',
            None,
        ),
    ],
    ids=["cyrus", "firefox"],
)
def test_real_exports_go_from_import_to_report(
    faultcast, shared, tmp_path, file, options, settings, faults
):
    (tmp_path / "faultcast.toml").write_text(f'[sources.real]\nkind = "export"\n{settings}')
    assert faultcast("import", shared / "data" / file, "--source", "real", *options).code == 0
    config = load_config()
    warehouse = Warehouse(config.warehouse)
    analyze(warehouse, config)
    assert faultcast("report").out == f"Report: {tmp_path / 'report/index.html'}\n"
    releases = select(warehouse, "select source, product, release, faults from releases")
    pages = {key[-1]: read_page(config.report / page_path(*key)) for *key, _ in releases}
    for *key, count in releases:
        text = read_page(config.report / page_path(*key)).text
        assert f"{count:,} fault" in text and not NO_WORDS.search(text)
    if faults:
        assert sum(count for *_, count in releases) == faults
    else:
        weeks = pages["6"].figure("Faults each week").trace("Faults")["x"]
        assert (weeks[0], weeks[-1]) == ("2011-08-15", "2011-09-26")
