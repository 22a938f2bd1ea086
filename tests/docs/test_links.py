"""Every relative link in the README and the docs leads to a file, and to a heading that it has."""

import re

import pytest

from tests.support.docs import DOCS, PAGES, ROOT


def prose(page):
    return re.sub(r"(?ms)^ *```.*?^ *```", "", page.read_text("utf-8"))


def anchors(page):
    """The headings as GitHub spells them in a link."""
    headings = re.findall(r"(?m)^#+ (.+)", prose(page))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def dead_links(page):
    dead = []
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", re.sub("`[^`]*`", "", prose(page))):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            dead.append(link)
    return dead


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_no_link_is_dead(page):
    assert dead_links(page) == []


def test_the_index_leads_to_every_page():
    links = re.findall(r"\]\((.+?)\)", prose(DOCS / "README.md"))
    assert {DOCS / link for link in links} == {page for page in PAGES if page.name != "README.md"}


def test_each_page_that_the_code_names_is_there():
    folders = ("faultcast", "benchmarks", "deployments", "tools")
    files = [file for folder in folders for file in (ROOT / folder).rglob("*.*")]
    texts = [file.read_text("utf-8") for file in files if file.suffix not in (".pyc", ".png")]
    named = {name for text in texts for name in re.findall(r"docs/[\w/-]+\.md", text)}
    assert named
    assert [name for name in named if not (ROOT / name).exists()] == []


def test_a_missing_file_and_a_missing_heading_are_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# The papers' `fit`\n```sh\n# a comment\n```\n[a](#the-papers-fit) [b](page.md) "
        "[c](https://example.org/x) [d](gone.md) [`e`](page.md#a-comment)"
    )
    assert dead_links(page) == ["gone.md", "page.md#a-comment"]
