"""`check`, `bugs` and the report on one small product, whose bugs are all listed here."""

import csv
import io
import json
import shlex
from datetime import date

import pytest

from faultcast.config import Config
from faultcast.report import facts
from faultcast.report.folder import page_path
from faultcast.report.site import write_report
from faultcast.tasks.analyze import analyze
from tests.support.pages import read_page
from tests.support.warehouses import filled, record, select, week

TITLE = "=1+1 <script>alert(1)</script>\x1b[2J\nsecond line"
LINK = "https://tracker.example/browse/1"
DATES = "version,released_on\n1.0.0,2024-01-01\n1.0.1,2024-02-05\n2.0.0,2024-03-04\n"


def bug(name, opened, version, fix=(), severity="Major", fixed=None, **more):
    usual = {"bug_type": "Bug", "status": "Open" if fixed is None else "Closed"}
    return record(
        week(opened),
        bug_id=name,
        version=version,
        affects_versions=(version,) if version else (),
        fix_versions=fix,
        priority=severity,
        resolution=None if fixed is None else "Fixed",
        resolved_at=None if fixed is None else week(fixed),
        **usual | more,
    )


BUGS = [
    bug("both", 0, "1.0.0", ("1.0.2", "3.0.0"), url="javascript:alert(1)"),
    bug("blocker", 2, "1.0.0", ("3.0.0",), "Blocker", title=TITLE, url=LINK),
    bug("patched", 1, "1.0.0", ("1.0.1", "2.0.0"), "Blocker", fixed=3),
    bug("unported", 2, "1.0.1", ("2.0.0",), "Critical", fixed=8),
    bug("left-over", 3, None, ("1.0.1",), component="Gears"),
    bug("feature", 4, None, ("3.0.0",), "Blocker", bug_type="New Feature"),
    bug("milestone", 5, None, milestone="v3.0"),
    bug("preview", 6, None, ("3.0.0-rc1",)),
    bug("unrated", 9, "2.0.0", severity=None, milestone="Sprint 4"),
    bug("done", 10, "2.0.0", milestone="Sprint 3", fixed=11),
    bug("waiting", 10, "2.0.0", ("Backlog",)),
]


def analysed(folder, bugs=BUGS, as_of=None):
    (folder / "dates.csv").write_text(DATES)
    source = {"kind": "export", "release_dates": folder / "dates.csv"}
    config = {"sources": {"tracker": source}}
    warehouse = filled(folder / "warehouse", bugs, week(15), config)
    analyze(warehouse, Config.model_validate(config), as_of=as_of)
    return warehouse


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    return analysed(tmp_path_factory.mktemp("bugs"))


@pytest.fixture
def run(faultcast, warehouse):
    return lambda words: faultcast(*shlex.split(words), "--warehouse", warehouse.path)


def ids(done):
    assert done.code == 0, done.err
    return [row["bug_id"] for row in csv.DictReader(io.StringIO(done.out))]


@pytest.mark.parametrize(
    ("options", "listed"),
    [
        ("--target 3.0.0 --open", "blocker both"),
        ("--target 3.0.0 --open --all-types", "blocker feature both"),
        ("--target 2.0.0", "patched unported"),
        ("--release 3.0 --open", "blocker both milestone preview"),
        ("--line 1.0 --open", "blocker both left-over"),
        ("--line 1.0 --open --why affects", "blocker both"),
        ("--line 1.0 --open --why planned", "both left-over"),
        ("--open --severe", "blocker"),
        ("--component Gears", "left-over"),
        ("--release 1.0.0 --missing", "patched"),
        ("--release 1.0.1 --missing", ""),
        ("--line 1.0 --not-backported", "unported"),
    ],
)
def test_the_severe_come_first_and_then_the_oldest(run, options, listed):
    assert ids(run(f"bugs {options} --format csv")) == listed.split()


def test_each_list_is_as_long_as_its_count(run, warehouse):
    counts = select(
        warehouse,
        """
        select '--open ' || coalesce('--why affects --line ' || line, ''), open_faults,
            open_severe_faults from backlogs
        union all select '--open --why affects --release ' || release, open_faults,
            open_severe_faults from release_backlogs
        union all select '--missing --release ' || release, fixes_missing, severe_fixes_missing
            from releases where fixes_missing is not null
        union all select '--not-backported --line ' || line, not_backported, severe_not_backported
            from lines
        """,
    )
    assert len(counts) > 10
    for options, faults, severe in counts:
        assert len(ids(run(f"bugs {options} --format csv"))) == faults, options
        assert len(ids(run(f"bugs {options} --severe --format csv"))) == severe, options


@pytest.mark.parametrize(
    ("subject", "count"),
    [("--release 3.0.0", 4), ("--line 3.0", 4), ("--line 1.0", 3), ("--target v3.0", 1), ("", 7)],
)
def test_a_failure_gives_the_command_that_lists_its_bugs(run, subject, count):
    assert run(f"check {subject} --max-open {count}").code == 0
    done = run(f"check {subject} --max-open {count - 1}")
    assert done.code == 2
    assert f"Open faults: {count};" in done.out
    command = done.out.partition("To list all: faultcast ")[2]
    assert len(ids(run(f"{command} --format csv"))) == count


def test_a_failure_names_its_bugs_as_text(run):
    done = run("check --release 3.0.0 --max-open-severe 0")
    assert done.code == 2
    assert "1 open item that is no fault" in done.out
    [line] = [line for line in done.out.splitlines() if "blocker" in line]
    assert all(part in line for part in ("Blocker", "3 months", "[2J second line", LINK))
    assert "\x1b" not in done.out


@pytest.mark.parametrize(
    ("words", "code", "said"),
    [
        ("check --target 'Sprint 3' --max-open 0", 0, "passes"),
        ("check --target 'Sprint 4' --max-open-severe 0", 1, "\n  unrated "),
        ("check --target 1.0.1 --max-open 0", 2, "left over"),
        ("check --target 'Sprint 44' --max-open 0", 1, "nearest are 'Sprint 4'"),
        ("check --target Backlog --max-open 0", 1, "No target"),
        ("check --target 3.0.0", 1, "--max-open"),
        ("check --line 3.0", 1, "planned for it: 4."),
        ("bugs --component Gear", 1, "nearest is 'Gears'"),
        ("bugs --release 3.0.0 --missing", 1, "not known"),
        ("bugs --line 1.0 --missing", 1, "--release"),
        ("bugs --line 1.0 --target 3.0.0", 1, "without"),
    ],
)
def test_the_answer_says_why(run, words, code, said):
    done = run(words)
    assert done.code == code
    assert said in done.out + done.err


def test_a_title_is_no_formula_and_a_link_is_of_the_web(run):
    rows = list(csv.DictReader(io.StringIO(run("bugs --target 3.0.0 --format csv").out)))
    assert rows[0]["title"].startswith("'=1+1")
    assert [row["url"] for row in rows] == [LINK, ""]


def test_the_targets_of_a_past_day_give_no_pass(faultcast, tmp_path):
    analysed(tmp_path, as_of=date(2024, 1, 20))
    at = ("--warehouse", tmp_path / "warehouse")
    for subject in (("--target", "Sprint 3"), ("--release", "3.0.0")):
        done = faultcast("check", *subject, "--max-open", 0, *at)
        assert (done.code, "past day" in done.err) == (1, True)
    assert faultcast("bugs", "--target", "3.0.0", "--open", *at).code == 1
    were_open = faultcast("bugs", "--line", "1.0", "--open", "--format", "csv", *at)
    assert ids(were_open) == ["patched", "blocker", "unported", "both"]


def test_without_states_or_fix_versions_nothing_is_taken_for_zero(faultcast, tmp_path):
    bugs = [record(week(1), version="1.0.0", milestone="2.0") for _ in range(3)]
    warehouse = analysed(tmp_path, bugs)
    at = ("--warehouse", warehouse.path)
    assert select(warehouse, "select distinct not_backported from lines") == [(None,)]
    assert faultcast("bugs", "--open", *at).code == 1
    for limit in (0, 9):
        assert faultcast("check", "--target", "2.0", "--max-open", limit, *at).code == 1


def test_milestones_of_another_numbering_give_no_count_of_backports(tmp_path):
    bugs = [bug(str(n), 1, "7.0", milestone=f"15.{n}", fixed=2) for n in range(4)]
    counts = "select not_backported, severe_not_backported from lines where line = '7.0'"
    for lines, expected in ((3, (3, 0)), (4, (None, None))):
        assert select(filled(tmp_path / str(lines), bugs[:lines], week(15)), counts) == [expected]


def test_a_verdict_has_the_backports_and_the_start(warehouse):
    rows = select(warehouse, "select line, findings from line_verdicts")
    old, new = (json.loads(dict(rows)[line]) for line in ("1.0", "2.0"))
    assert old["backports"].startswith("1 fault (1 severe) that affects it")
    assert "6 whole weeks since shipping it had 3 faults. At the same age 1.0 had 4" in new["start"]
    assert "start" not in old
    assert "backports" not in new


def test_the_report_opens_each_count(warehouse, tmp_path, monkeypatch):
    monkeypatch.setattr(facts, "MOST_LISTED", 3)
    monkeypatch.setattr(facts, "_queries", facts._queries.__wrapped__)  # not the cached ones
    write_report(warehouse, tmp_path)
    opened = set()
    for path in tmp_path.rglob("*.html"):
        page = read_page(path)
        assert not any(link.startswith("javascript") for link in page.links)
        assert "<script>alert" not in path.read_text()
        for address, _, anchor in (link.partition("#") for link in page.links):
            if anchor.startswith(("open-", "missing-", "not-")):
                opened.add(anchor)
                assert f'id="{anchor}"' in (path.parent / address if address else path).read_text()
    assert opened == {"open-faults", "open-severe", "open-items", "missing-fixes", "not-backported"}
    product = read_page(tmp_path / page_path("tracker", "Widget"))
    assert LINK in product.links
    assert "first 3 of 7. To list all: faultcast bugs --source tracker" in product.text
    chart = read_page(tmp_path / page_path("tracker", "Widget", line="2.0")).figure("Its start")
    assert chart.trace("2.0")["y"] == [1, 3, 3, 3, 3, 3]
    assert chart.trace("1.0")["y"] == [1, 2, 4, 4, 4, 4]
