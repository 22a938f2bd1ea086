"""Which of a repository's tags date its releases, and in which order."""

import random
from collections import Counter
from datetime import date, timedelta

import pytest

from faultcast.config import Config
from faultcast.config.rules import ReleaseRules
from faultcast.models.releases.grouping import usual_spellings
from faultcast.models.releases.tags import lines_out_of_order
from faultcast.tasks.ingest import ingest_source
from faultcast.tasks.series.build import build_series
from faultcast.tasks.series.dates import dates_for
from tests.stand_ins.github.server import StandInGitHub
from tests.support.trackers import START, bug, quick_warehouse, source_for
from tests.support.warehouses import select

REPO = "acme/widget"


def day(weeks):
    return START.date() + timedelta(weeks=weeks)


PACKAGES = {f"cli-v2.{n}.0": day(n) for n in range(6)}
PACKAGES |= {"core-v5.0.0": day(-4), "core-v5.1.0": day(8)}


@pytest.fixture
def pulled(tmp_path, monkeypatch):
    """Pulls a repository with these releases and one bug a week, with these versions."""

    def pull(releases, versions):
        served = [
            bug(n + 1, REPO, opened_at=START + timedelta(weeks=n), version=version)
            for n, version in enumerate(versions)
        ]
        warehouse = quick_warehouse(tmp_path, monkeypatch)
        now = START + timedelta(weeks=len(versions))
        with StandInGitHub(served, releases={REPO: releases}, now=now) as server:
            ingest_source(warehouse, "tracker", source_for(server))
        with warehouse.transaction() as tx:
            build_series(tx, Config())
        return warehouse

    return pull


def test_an_old_tag_that_is_published_late_does_not_become_the_current_line(pulled, caplog):
    warehouse = pulled({"v1.1.0": day(0), "v2.0.0": day(5), "v1.0.0": day(15)}, [""] * 20)
    lines = select(warehouse, "select line, stage, faults from lines order by line")
    assert lines == [("v1.1.0", "older", 5), ("v2.0.0", "current", 15)]
    assert "v1.0.0 of acme/widget is dated 2023-04-17, after the higher v2.0.0" in caplog.text


def test_where_bugs_name_versions_a_late_date_is_doubted_until_a_later_one_comes():
    dates, bugs = {"2.0.0": day(5), "1.0.0": day(15)}, Counter({"2.0.0": 9})
    assert "1.0.0" in dates_for(REPO, dates, ReleaseRules(), bugs=bugs).doubts[0]
    assert dates_for(REPO, dates | {"2.0.1": day(16)}, ReleaseRules(), bugs=bugs).doubts == ()


@pytest.mark.parametrize(
    ("names", "late"),
    [
        ("1.0.0 2.0.0 1.0.1 2.1.0", ""),
        ("2.0.0 3.0.0 2.1.0 3.1.0", "2.1.0"),
        ("2014.2 2015.1 12.0.0 13.0.0", ""),
        ("9.0 1.0 1.1 1.2 1.3", ""),
        ("a-2.0 b-1.0 a-1.9", "a-1.9"),
    ],
)
def test_a_patch_or_a_new_numbering_is_not_out_of_order(names, late):
    dates = {name: day(20 * at) for at, name in enumerate(names.split())}
    assert list(lines_out_of_order(dates)) == late.split()


def test_whichever_pages_are_published_late_the_last_window_is_the_highest_line():
    rng = random.Random(0)
    for _ in range(100):
        dates = {f"v1.{n}.0": day(10 * n) for n in range(12)}
        dates |= {f"v1.{n}.0": day(rng.randrange(111, 130)) for n in rng.sample(range(11), 4)}
        starts = dates_for(REPO, dates, ReleaseRules(release_by="window")).starts
        assert max(starts, key=lambda name: starts[name].day) == "v1.11.0"


def test_of_several_packages_the_one_that_the_bugs_name_gives_the_dates(pulled):
    warehouse = pulled(PACKAGES, ["5.0.0"] * 9 + ["5.1.0"] * 5)
    found = select(warehouse, "select release, released_on from releases order by release")
    assert found == [("5.0.0", day(-4)), ("5.1.0", day(8))]


def test_where_the_bugs_do_not_tell_no_packages_dates_are_used(pulled, caplog):
    warehouse = pulled(PACKAGES, [""] * 14)
    assert select(warehouse, "select release from releases") == [("unspecified",)]
    assert "`tag_prefix`" in caplog.text


@pytest.mark.parametrize("prefix", ["core", "core-", "core-v"])
def test_the_setting_chooses_the_package(prefix):
    tags = PACKAGES | {"core-utils-v9.0.0": day(9), "v0.1.0": day(-50)}
    found = dates_for(REPO, tags, ReleaseRules(tag_prefix=prefix), bugs=Counter({None: 9}))
    assert (list(found.starts), found.doubts) == (["core-v5.0.0", "core-v5.1.0"], ())


@pytest.mark.parametrize("own", ["v1.0.0", "widget-v1.0.0"])
def test_tags_with_no_name_or_the_products_are_its_own_however_few(own):
    found = dates_for(
        REPO, PACKAGES | {own: date(2022, 1, 1)}, ReleaseRules(), bugs=Counter([None])
    )
    assert list(found.starts) == [own]


def test_of_two_spellings_the_products_usual_one_is_kept():
    bugs = {
        "go1.6": 9,
        "go1.7.1": 1,
        "1.7.1": 2,
        "Go 1.7.1": 1,
        "1.8": 1,
        "gccgo1.6": 1,
        "1.6.0": 1,
    }
    assert usual_spellings("golang/go", bugs) == {"1.7.1": "go1.7.1", "Go 1.7.1": "go1.7.1"}
