import shutil

import pytest
from playwright.sync_api import sync_playwright

from faultcast.report.folder import page_path
from faultcast.report.site import write_report
from tests.support.pages import read_page
from tests.support.shortcuts import analysed_without_papers
from tests.support.warehouses import filled, select, week, weekly

LAPTOP, PHONE = 1366, 375
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND",
]


@pytest.fixture(scope="module")
def browser():
    if not (program := shutil.which("chromium")):
        pytest.skip("chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=OFFLINE)


@pytest.fixture
def visit(browser, site):
    """Opens a page, and fails on any error, dialog, or request for more than the report's files."""
    trouble, pages = [], []

    def opened(path, width):
        pages.append(page := browser.new_page(viewport={"width": width, "height": 800}))
        own = (site.folder.as_uri(), "data:")
        page.on("request", lambda request: request.url.startswith(own) or trouble.append(request))
        for event in ("console", "pageerror", "dialog", "requestfailed"):
            page.on(event, lambda what: trouble.append(what))
        page.goto((site.folder / path).as_uri())
        if path != "index.html":
            page.wait_for_selector("body[data-drawn]")
        return page

    yield opened
    for page in pages:
        page.close()
    assert trouble == []


@pytest.fixture(scope="module")
def paths(site):
    busiest = "from releases where is_live and line is not null order by faults desc"
    *product, line, release = select(
        site.warehouse, f"select source, product, line, release {busiest}"
    )[0]
    return {
        "product": page_path(*product),
        "line": page_path(*product, line=line),
        "release": page_path(*product, release),
    }


@pytest.mark.parametrize("kind", ["product", "line", "release"])
def test_every_chart_is_drawn_within_a_phone_and_markup_is_text(visit, site, paths, kind):
    path = paths[kind]
    page = visit(path, PHONE)
    charts = page.locator(".chart").all()
    assert len(charts) == sum(bool(f.chart) for f in read_page(site.folder / path).figures) > 2
    for chart in charts:
        assert chart.locator(".trace path").count() and chart.locator(".ytitle").text_content()
    if kind != "line":
        labels = page.locator(".legendtext").all_text_contents()
        assert any(label.startswith(site.markup) for label in labels)
    assert page.locator("img, b, svg a").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE


def test_the_overview_suits_a_phone_and_leads_to_a_line(visit):
    page = visit("index.html", PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE
    assert "ago" in page.locator("time").inner_text()
    page.locator(".first-screen th a[href^=lines]").first.click()
    assert "/lines/" in page.url


def test_with_many_products_the_answers_fit_a_laptop_and_the_rest_can_be_found(browser, tmp_path):
    records = [
        bug
        for number in range(1, 13)
        for version in ("1.0", "trunk")
        for bug in weekly([number] * 6, product=f"Product {number}", version=version)
    ]
    warehouse = filled(tmp_path / "warehouse", records, week(6))
    analysed_without_papers(warehouse)
    page = browser.new_page(viewport={"width": LAPTOP, "height": 768})
    page.goto(write_report(warehouse, tmp_path / "report").as_uri())
    fold = page.locator(".first-screen").bounding_box()
    assert fold["y"] + fold["height"] < 768
    assert page.locator("tr[data-name]:visible").first.inner_text().startswith("Product 12")
    quiet = page.get_by_role("link", name="Product 1 trunk", include_hidden=True)
    assert not quiet.is_visible()
    page.fill("input[type=search]", "product 1 TRUNK")
    assert quiet.is_visible() and not page.get_by_text("Product 12").first.is_visible()
    page.close()
