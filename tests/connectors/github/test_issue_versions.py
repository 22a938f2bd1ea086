import random

import pytest

from faultcast.config.sources import GitHubSource
from faultcast.connectors.github.versions import affected_versions


def versions(body="", labels=(), **settings):
    source = GitHubSource(products=["acme/go"], **settings)
    return affected_versions(body, labels, "acme/go", source)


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
