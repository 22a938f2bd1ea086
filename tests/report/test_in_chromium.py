import shutil

import pytest
from playwright.sync_api import sync_playwright

from faultcast.report.folder import page_path
from tests.support.pages import read_page
from tests.support.warehouses import select

OFFLINE = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]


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

    def opened(path, width=1280):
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
def key(site):
    query = "select source, product, release from releases where release like '2.1%'"
    return select(site.warehouse, query)[0]


@pytest.mark.parametrize("depth", [2, 3], ids=["product", "release"])
def test_every_chart_is_drawn_and_markup_in_its_labels_is_text(visit, site, key, depth):
    path = page_path(*key[:depth])
    page = visit(path)
    charts = page.locator(".chart").all()
    assert len(charts) == sum(bool(f.chart) for f in read_page(site.folder / path).figures) > 2
    for chart in charts:
        assert chart.locator(".trace path").count() and chart.locator(".ytitle").text_content()
    labels = page.locator(".legendtext, .ytick").all_text_contents()
    assert any(label.startswith(site.markup if depth == 2 else "<img src=x") for label in labels)
    assert page.locator("img, b, svg a").count() == 0


def test_the_first_screen_has_the_answer_and_leads_to_the_release(visit, key):
    page = visit("index.html")
    first = page.locator(".cards tbody tr").first
    box = first.bounding_box()
    assert key[2] in first.inner_text() and box["y"] + box["height"] < 800
    assert "ago" in page.locator("time").inner_text()
    first.locator("th a").click()
    page.wait_for_selector("body[data-drawn]")
    assert key[2] in page.locator("h1").inner_text()


def test_the_search_box_narrows_the_rows(visit):
    page = visit("index.html")
    page.fill("input[type=search]", "widget TRUNK")
    assert page.locator("tr[data-name]:visible").count() == 1


def test_no_page_is_wider_than_a_phone(visit, key):
    for path in ("index.html", page_path(*key), page_path(*key[:2])):
        assert visit(path, width=375).evaluate("document.documentElement.scrollWidth") <= 375
