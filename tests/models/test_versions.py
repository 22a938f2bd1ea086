import random
from itertools import pairwise

import pytest

from faultcast.models.versions import parse_version


@pytest.mark.parametrize(
    ("name", "line", "prefix", "is_prerelease"),
    [
        ("2.4.18", "2.4", "", False),
        ("2.4.0-rc1", "2.4", "", True),
        ("370", "370", "", False),
        ("22.04 LTS", "22.04", "", False),
        ("Release 1.7.5", "1.7", "", False),
        ("rel/release-2.3.0", "2.3", "", False),
        ("go1.7rc3", "1.7", "go", True),
        ("log4j-2.17.1", "2.17", "log4j", False),
        ("FIREFOX_52_0_2_RELEASE", "52.0", "firefox", False),
        ("52 Branch", "52", "", False),
        ("1.1a", "1.1", "", True),
        ("1.0.2a", "1.0", "", False),
        ("2.2 Final", "2.2", "", False),
        ("0.9.2-incubating", "0.9", "", False),
        ("2.2 M3 Sprint 3", "2.2", "", True),
        ("6.3 (15.1)", "6.3", "", False),
        ("XI 9.99 (iOS 10 previews)", "9.99", "xi", True),
        ("2.5.x (next)", "2.5", "", True),
        ("ioslib 0.12.0", "0.12", "ioslib", False),
    ],
)
def test_a_name_gives_its_line(name, line, prefix, is_prerelease):
    version = parse_version(name)
    assert (version.line, version.prefix, version.is_prerelease) == (line, prefix, is_prerelease)


@pytest.mark.parametrize(
    "name",
    [
        "llap",
        "HDFS-7240",
        "HA branch (HDFS-1623)",
        "2012 Sprint 21",
        "Sprint 2012-06",
        "1d19a844",
        "",
    ],
)
def test_a_branch_a_sprint_and_a_commit_are_no_versions(name):
    assert parse_version(name) is None


@pytest.mark.parametrize(
    "names",
    [
        # The examples of Semantic Versioning 2.0.0 and of PEP 440.
        "1.0.0-alpha 1.0.0-alpha.1 1.0.0-beta 1.0.0-beta.2 1.0.0-beta.11 1.0.0-rc.1 1.0.0",
        "1.0.dev456 1.0a1 1.0a12 1.0b2 1.0rc1 1.0 1.0.post456 1.0.15 1.1.dev1",
        "0.9.0 0.9.0.1 0.9.1 0.10.0 0.20.2 0.20.205.0 1.0",
        "1.0.2 1.0.2a 1.0.2k 1.0.2z 1.0.2za 1.1.0",
        "4.0.0.M2 4.0.0.Beta1 4.0.0.CR1 4.0.0.GA 4.0.0.SP1 4.0.1",
    ],
)
def test_versions_sort_as_they_shipped(names):
    assert all(a < b for a, b in pairwise(parse_version(name).order for name in names.split()))


def test_spellings_of_one_version_sort_alike():
    names = ("2.3", "v2.3.0", "Release 2.3.0", "2.3.0.Final", "2.3 GA", "2_3_0", "2.3/3.1")
    assert len({parse_version(name).order for name in names}) == 1


def test_any_text_is_read_and_can_be_sorted():
    rng = random.Random(0)
    pieces = [*"0123456789..--_ ()x/٣²é\n", "rc", "beta", "v", "9" * 5000]
    names = ["".join(rng.choices(pieces, k=rng.randrange(9))) for _ in range(5000)]
    versions = sorted(filter(None, map(parse_version, names)), key=lambda version: version.order)
    assert len(versions) > 1000
    for version in versions:
        assert tuple(map(int, version.line.split("."))) == version.numbers[:2]
