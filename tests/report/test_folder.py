import json

import pytest

from faultcast.config import Config
from faultcast.errors import FaultcastError
from faultcast.report import overview
from faultcast.report.folder import page_path
from faultcast.report.site import write_report
from faultcast.tasks.analyze import analyze
from tests.support.pages import read_page
from tests.support.shortcuts import analysed_without_papers, copied
from tests.support.warehouses import filled, record, week, weekly

OLD, NEW = (page_path("tracker", "Widget", release) for release in ("1.0", "2.0"))
NEW_LINE = page_path("tracker", "Widget", line="2.0")
PRODUCT = page_path("tracker", "Widget")


@pytest.fixture(scope="module")
def two_releases(tmp_path_factory):
    records = [*weekly([9, 7, 5, 4, 2, 1]), *weekly([8, 6, 5, 3], first=36, version="2.0")]
    return filled(tmp_path_factory.mktemp("two_releases"), records, week(40))


@pytest.fixture
def warehouse(two_releases, tmp_path):
    return copied(two_releases, tmp_path / "warehouse")


def files(folder):
    """A file that is written again is a new file."""
    found = (path for path in folder.rglob("[!.]*") if path.is_file())
    return {str(p.relative_to(folder)): (p.stat().st_ino, p.stat().st_mtime_ns) for p in found}


def test_a_new_week_rewrites_only_the_pages_that_it_changes(warehouse, tmp_path):
    out = tmp_path / "report"
    analyze(warehouse, Config())
    write_report(warehouse, out)
    before = files(out)
    filled(warehouse.path, [record(week(40), version="2.0")], week(41))
    analyze(warehouse, Config())
    write_report(warehouse, out)
    rewritten = {name for name, stamp in files(out).items() if stamp != before[name]}
    assert rewritten == {"index.html", NEW, NEW_LINE, PRODUCT}
    fresh = write_report(warehouse, tmp_path / "fresh").parent
    for name in (OLD, NEW, NEW_LINE, PRODUCT):
        assert (out / name).read_bytes() == (fresh / name).read_bytes()


def test_only_its_own_pages_are_removed(warehouse, tmp_path):
    out = write_report(warehouse, tmp_path / "report").parent
    mine = [out / "releases" / "notes.html", tmp_path / "outside.html"]
    for path in mine:
        path.write_text("mine")
    listing = out / ".faultcast-report.json"
    listing.write_text(json.dumps(json.loads(listing.read_text()) | {"../outside.html": ""}))
    (out / OLD).unlink()
    analysed_without_papers(warehouse, as_of=week(20).date())
    write_report(warehouse, out)
    assert (out / OLD).exists() and not (out / NEW).exists() and not (out / NEW_LINE).exists()
    assert [path.read_text() for path in mine] == ["mine", "mine"]


def test_a_report_that_was_cut_off_leaves_no_stale_page(warehouse, tmp_path, monkeypatch):
    out = write_report(warehouse, tmp_path / "report").parent
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        filled(warehouse.path, [], None, as_of=week(3).date())
        patch.setattr(overview, "overview_page", lambda *_: 1 / 0)
        write_report(warehouse, out)
    assert "As of" in read_page(out / OLD).text
    write_report(filled(warehouse.path, [], None), out)
    assert "As of" not in read_page(out / OLD).text


def test_someone_elses_index_is_never_replaced(warehouse, tmp_path):
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(FaultcastError, match="not part of a Faultcast report"):
        write_report(warehouse, tmp_path)
    with pytest.raises(FaultcastError, match="Cannot write the report"):
        write_report(warehouse, tmp_path / "index.html")
    assert (tmp_path / "index.html").read_text() == "mine"


def test_names_that_look_alike_get_pages_of_their_own():
    names = ["1.0", "1-0", "1 0", "A", "a", "", "..", "版本", "発行", "x" * 999, "x" * 1000]
    paths = {page_path("s", "p", name) for name in names}
    assert len(paths) == len(names) and max(map(len, paths)) < 100
