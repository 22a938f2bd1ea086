import random

import pytest

from faultcast.config.sources import GitHubSource
from faultcast.connectors.github.versions import VersionReader


def versions(body="", labels=(), **settings):
    source = GitHubSource(products=["acme/go"], **settings)
    return VersionReader("acme/go", source).affected_versions(body, labels)


@pytest.mark.parametrize(
    ("answer", "expected"),
    [
        ("1.10", "1.10"),
        ("v2.4.1", "2.4.1"),
        ("`3.0.0-rc.1`", "3.0.0-rc.1"),
        ("1.0.2 (Default)", "1.0.2"),
        ("I am on 2.3.1.", "2.3.1"),
        ("latest (4.2)", "4.2"),
        ("2.1.x", "2.1.x"),
        ("17", "17"),
        ("6.16.2-linux-x64", "6.16.2"),
        ("1.2.3+build.7", "1.2.3"),
        ("1.0, 1.1 (beta), main", "1.0 1.1 main"),
        ("1.0, on Windows 10.0", "1.0"),
        ("- [ ] 1.0\n- [X] 1.1\n- [x] 2.0", "1.1 2.0"),
        ("```shell\n$ go version\n# a note\ngo version go1.7rc6 linux/amd64\n```", "go1.7rc6"),
        ("go version devel +4e1f2a7 Mon Jan 4 10:00:01 2016", "devel"),
        ("```\nclang: 17.0.1\ngo: 1.22.0\n```", "1.22.0"),
        ("<!-- such as\n1.2.3 -->\n2.0", "2.0"),
        ("Main", "main"),
        ("_No response_", ""),
        ("None", ""),
        ("- [ ] 1.0", ""),
        ("no idea", ""),
        ("4e1f2a7", ""),
        ("", ""),
    ],
)
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_an_answer_is_read(answer, expected, newline):
    body = f"### What happened?\n\n0.5 s\n\n### Version\n\n{answer}\n\n### Logs\n\n9.9.9"
    assert versions(body.replace("\n", newline)) == tuple(expected.split())


@pytest.mark.parametrize(
    ("heading", "is_the_products"),
    [
        ("### Affected version(s)", True),
        ("### What version of Go are you using (`go version`)?", True),
        ("## Go Version:", True),
        ("**Version**", True),
        ("### Python version", False),
        ("### Operating system and version", False),
        ("### Last working version", False),
        ("### Does this happen with the latest release?", False),
        ("Version", False),
    ],
)
def test_only_a_heading_that_asks_for_the_products_version_counts(heading, is_the_products):
    assert versions(f"{heading}\n\n1.2") == (("1.2",) if is_the_products else ())


def test_the_heading_that_names_the_product_wins_unless_one_is_configured():
    body = "### Version\n\n11.0\n\n### Go version\n\n1.2\n\n### Engine build\n\n7.5"
    assert versions(body) == ("1.2",)
    assert versions(body, version_headings=["engine build"]) == ("7.5",)


def test_labels_name_versions_but_plans_do_not():
    named = ["affects/1.1", "version: v1.2", "affected-version:1.3", "found in 1.4", "v1.5", "2.x"]
    others = ["backport-1.0", "fixed-in/1.9", "target/2.0", "versioning", "affects-arm64", "Go2"]
    assert versions(labels=named + others) == ("1.1", "1.2", "1.3", "1.4", "1.5", "2.x")
    assert versions(labels=["v1.5", "seen:3"], version_labels=[r"seen:(.+)"]) == ("3",)


def test_whatever_a_body_holds_its_versions_are_short_words_from_it():
    rng = random.Random(0)
    pieces = ["### Version\n", "\n", "```", "<!--", "-->", "- [x] ", "1.", "2", "v", "(", ")", ", "]
    for _ in range(2000):
        body = "".join(rng.choices([*pieces, "a" * 400, "\x1b", "٣."], k=rng.randrange(30)))
        for version in versions(body):
            assert 0 < len(version) <= 40
            assert version.isascii() and version.isprintable() and " " not in version


def of_widget(body, tags=(), repository="acme/widget", **settings):
    reader = VersionReader(repository, GitHubSource(products=[repository], **settings), tags)
    return " ".join(reader.affected_versions(body, ()))


@pytest.mark.parametrize("tags", [(), ("v8.0.0", "v8.1.0", "v3.9.0")])
@pytest.mark.parametrize(
    "body",
    [
        "It hangs at the start. **Widget version:** 8.1 and **Python version:** 3.9",
        "### Environment\n\n- OS: Ubuntu 22.04\n- Python: 3.9\n- Widget: 8.1",
        "### Tested versions\n\n- Not reproducible in: 8.0\n- Reproducible in: v8.1.stable",
        "### Version\n\nUbuntu 22.04\nWidget 8.1",
        "### Version\n\nUbuntu 22.04\n8.1",
        "### Widget version\n\n```\nPython 3.9\nwidget, version 8.1\n```",
        "### Versions\n\n```\nwidget-utils==2.2\ngizmo-widget==3.9\nwidget==8.1\n```",
        '```json\n"@types/widget": "^3.9",\n"widget": "^8.1",\n```',
        "| Q | A |\n|---|---|\n| PHP version | 3.9 |\n| Widget version | 8.1 |",
        "| Python | Widget |\n|---|---|\n| 3.9 | 8.1 |",
        "* **Version**: v8.1\n* **Platform**: Linux 5.4",
        "Widget version\n--------------\n8.1",
        "**Which version of Widget do you run?** 8.1",
        "1. What version are you using?\n\n8.1\n\n2. Which system?\n\nDebian 12.1",
        "- Widget version (see `widget -V`): 8.1\n- Node version: 20.1",
        "- Widget version [8.1]\n- OS [e.g. Widget 1.0]",
        "Last good Widget version: 8.0\nWidget Server version: 8.1",
        "Widget 8.0 works, but Widget 8.1 loses my files on macOS 14.2.",
        "**Smartphone**\n- OS: Android 14\n- App version: 8.1",
        "### Version and where you got it\n\n8.1 from the store",
        "I run `widget@8.1` with Python 3.9.",
        "<details><summary>Widget version</summary>\n\n8.1\n</details>",
    ],
)
def test_the_products_number_is_found_among_others_in_any_layout(body, tags):
    assert of_widget(body, tags) == "8.1"


@pytest.mark.parametrize("tags", [(), ("v8.1.0", "v3.9.0")])
@pytest.mark.parametrize(
    "body",
    [
        "### Version\n\nUbuntu 22.04",
        "### Widget version\n\nPython 3.8 and 3.9",
        "### Version\n\nmacOS Big Sur 11.2",
        "### Version\n\npython3.9",
        "### Version\n\nGizmo 2.5",
        "**Desktop:**\n - OS: Linux\n - Browser: Firefox\n - Version: 9.2",
        "### Gizmo version\n\nVersion: 7.5",
        "- Widget version:\n- Python version: 3.9",
        "- Widget version: [e.g. 1.0]",
        "### Last working Widget version\n\nWidget 8.0",
        "The widget 2.5 seconds later is at widget 127.0.0.1:80.",
        "See https://example.org/widget/3.9/guide and gizmo-widget 3.9.",
    ],
)
def test_another_programs_number_is_never_taken(body, tags):
    assert of_widget(body, tags) == ""


def test_pasted_output_is_read_without_a_heading():
    pasted = "$ widget version\nwidget version widget1.7.1 linux/amd64"
    assert of_widget(f"It fails with gcc 4.8.\n\n{pasted}") == "widget1.7.1"
    assert of_widget("widget version widget1 linux/amd64") == "widget1"
    assert of_widget("widget version devel +4e1f2a7 Mon Jan 4") == "devel"


def test_where_the_words_leave_a_doubt_the_releases_settle_it():
    tags = ["v8.0.0", "v8.1.0"]
    assert of_widget("### Version\n\n9.4\n8.1", tags) == "8.1"
    assert of_widget("### Version\n\n22.04", tags) == ""
    assert of_widget("### Version\n\n8.2-dev", tags) == "8.2-dev"
    assert of_widget("### Version\n\nwdg 8.1", tags) == "8.1"
    assert of_widget("Server version: 8.0\nPlugin version: 8.1", tags) == "8.1"
    assert of_widget("No idea why. I'm running v8.1 here.", tags) == "8.1"
    assert of_widget("No idea why. I'm running v7.7 here.", tags) == ""
    assert of_widget("- Browser: Firefox\n- Version: 8.1", tags) == "8.1"


@pytest.mark.parametrize(
    ("repository", "body"),
    [
        ("acme/widget-js", "Widget version: 8.1"),
        ("acme/core", "Core: 2.0 GHz\nAcme version: 8.1"),
        ("acme/gizmo-plugin-sql", "Gizmo version: 3.9\nPlugin version: 8.1"),
        ("acme/python-widget", "Python version: 3.9\nWidget version: 8.1"),
        ("acme/bigtool", "Big Tool version: 8.1"),
        ("acme/bigtool", "Big Tool version: Tool 8.1"),
        ("acme/widget-cli", "### CLI version\n\n8.1"),
    ],
)
def test_a_product_goes_by_the_telling_part_of_its_repositorys_name(repository, body):
    assert of_widget(body, ["3.9", "8.1"], repository) == "8.1"


def test_other_names_can_be_configured():
    assert of_widget("- WDG: 8.1") == ""
    assert of_widget("- WDG: 8.1", version_names=["wdg"]) == "8.1"


def test_no_order_or_layout_of_a_list_gives_another_programs_number():
    rng = random.Random(0)
    layouts = [
        "- {}: {}",
        "{} {}",
        "**{} version:** {}",
        "{} v{}",
        "| {} | {} |",
        "### {} version\n{}",
    ]
    for _ in range(500):
        programs = {"Ubuntu": "22.04", "Python": "3.9", "Gizmo": "5.5", "widget-kit": "0.4"}
        programs |= rng.choice([{}, {"Widget": "8.1"}])
        layout = rng.choice(layouts)
        lines = [layout.format(*pair) for pair in rng.sample(list(programs.items()), len(programs))]
        heading = rng.choice(["", "### Version", "## Environment", "**Widget version**"])
        table = ["| a | b |", "|--|--|"] if "|" in layout else []
        body = "\n".join([heading, *table, *lines])
        assert of_widget(body, rng.choice([[], ["8.1"]])) == programs.get("Widget", ""), body
