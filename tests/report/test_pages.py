import re
from collections import Counter
from datetime import timedelta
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
from tests.support.pages import read_page
from tests.support.warehouses import filled, select, week, weekly

NO_WORDS = re.compile(r"\b(None|nan|inf|null|Undefined)\b")


@pytest.fixture(scope="module")
def newest(site):
    key = select(site.warehouse, "select source, product, release from verdicts order by 3")[-2]
    assert key[2].startswith("2.1")
    return key, read_page(site.folder / page_path(*key))


def test_every_release_is_reached_by_links_that_stay_in_the_folder(site):
    reached, waiting = set(), [site.index]
    while waiting:
        reached.add(path := waiting.pop())
        assert path.is_file() and path.is_relative_to(site.folder)
        if path.suffix == ".html":
            links = [link for link in read_page(path).links if not link.startswith(("#", "data:"))]
            waiting += {(path.parent / link).resolve() for link in links} - reached
    assert reached == {path for path in site.folder.rglob("[!.]*") if path.is_file()}
    versions = {record.version for record in site.records}
    assert len(list(site.folder.glob("releases/*"))) == len(versions)


def test_the_overview_gives_each_verdict_and_the_datas_age(site):
    text = read_page(site.index).text
    verdicts = select(site.warehouse, "select release, expected_faults, upgrade_on from verdicts")
    assert any(upgrade_on for *_, upgrade_on in verdicts)
    for release, expected, _ in verdicts:
        assert re.search(rf"{re.escape(release)} [\d,]+ faults .*? {expected:.0f} \d+ to \d+", text)
    [(day,)] = select(site.warehouse, "select max(upgrade_on) from verdicts")
    [(known,)] = select(site.warehouse, "select known_until from coverage")
    assert str(day) in text and f"known until {known:%Y-%m-%d %H:%M} UTC" in text
    assert "at assumed costs" in text


def test_a_live_release_has_every_figure(newest):
    _, page = newest
    for title in (
        *("Faults each week", "Faults in total", "What to expect", "The fitted curves"),
        *("The models compared", "Mean time", "Predicted relative error", "Effort each week"),
        *("Effort still", "Cost performance", "Estimates at", "Cost of upgrade"),
        *("Cost of maintenance", "Transition", "Component weights", "Portability"),
    ):
        assert page.figure(title).sql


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
    assert len(product.figures) == 4
    with site.warehouse.read() as con:
        for own, figures in ((key, page.figures), (key[:2], product.figures)):
            for figure in figures:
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
    [figure] = plans.maintenance_costs(
        Facts("release", ("s", "p", "r"), {"plans": [plan], "cost_curves": curve})
    )
    [region] = figure.chart["layout"]["shapes"]
    star = figure.chart["data"][-1]
    assert (region["x0"], region["x1"], star["x"], star["y"]) == (4, 9, [6], [5])


def test_markup_stays_text_and_every_page_says_that_it_is_simulated(site):
    for path in site.folder.rglob("*.html"):
        page = read_page(path)
        assert re.fullmatch("[a-z0-9-]+", path.stem)
        assert site.markup in page.text and not page.tags & {"img", "b"}
        assert "Simulated data." in page.text and not NO_WORDS.search(page.text)


def test_a_reason_stands_in_for_each_missing_result(tmp_path):
    records = [*weekly([2, 1], version="1.0"), *weekly([3] * 40, version="trunk")]
    warehouse = filled(tmp_path / "warehouse", records, week(40))

    def page(*key):
        return read_page(write_report(warehouse, tmp_path).parent / page_path("tracker", *key))

    assert "run faultcast analyze" in page("Widget", "1.0").text
    assert "There are no verdicts yet" in read_page(tmp_path / "index.html").text
    analyze(warehouse, Config())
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
    assert "no past case" in page("Widget").text
    analyze(warehouse, Config(), as_of=week(20).date())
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
