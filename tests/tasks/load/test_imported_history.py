"""The history, titles, links and due dates that imports bring."""

import csv
import json
import random
from collections import Counter
from datetime import date, datetime
from itertools import permutations

import pytest

from faultcast.config import Config
from faultcast.connectors.files.bugs.changes import read_changes
from faultcast.connectors.files.bugs.options import ExportOptions
from faultcast.errors import FaultcastError
from faultcast.tasks.forget import forget
from faultcast.tasks.import_export import import_export
from faultcast.tasks.repair import repair
from faultcast.tasks.series.build import build_series
from faultcast.warehouse import staleness
from faultcast.warehouse.store import Warehouse
from tests.support.trackers import quick_warehouse, rows

CHANGES = (
    "select bug_id, changed_at::date::varchar, field, removed, added from bug_changes "
    "order by 1, 2, sequence"
)
HEAD = "id,when,field,removed,added\n"
BUGS = "id,product,created,status,milestone\n1,a,2024-01-01,open,2.0\n2,b,2024-02-01,open,\n"
MOVES = HEAD + "1,2024-01-05,milestone,,1.0\n2,2024-02-03,status,new,open\n"


@pytest.fixture
def warehouse(tmp_path, monkeypatch):
    return quick_warehouse(tmp_path, monkeypatch)


def load(warehouse, bugs, changes=None, dates=None, rules=None, **options):
    paths = []
    for name, content in {"bugs": bugs, "changes": changes, "dates": dates}.items():
        paths.append(content and warehouse.path.parent / name)
        if content:
            paths[-1].write_bytes(content if isinstance(content, bytes) else content.encode())
    config = Config.model_validate({"sources": {"s": rules or {}}})
    options = ExportOptions(**options)
    return import_export(warehouse, config, paths[0], "s", options, paths[2], changes=paths[1])


def test_every_row_of_a_real_file_is_kept_in_its_order(warehouse, shared):
    folder = shared / "data/targets/jqueryui"
    load(warehouse, (folder / "items.csv").read_text(), (folder / "changes.csv").read_text())
    with (folder / "changes.csv").open() as file:
        expected = [
            (
                int(row["id"]),
                row["when"],
                row["field"].replace("milestone", "target"),
                *("" if row[side] == "none" else row[side] for side in ("removed", "added")),
            )
            for row in csv.DictReader(file)
            if row["field"] != "version"
        ]
    stored = rows(
        warehouse,
        "select bug_id::int, strftime(changed_at, '%Y-%m-%dT%H:%M:%SZ'), field, "
        "coalesce(removed, ''), coalesce(added, '') from bug_changes order by 1, 2, sequence",
    )
    assert stored == sorted(expected, key=lambda row: row[:2])
    assert max(Counter(stored).values()) > 1


def test_any_order_of_exports_gives_the_same_changes(warehouse):
    head = "id,created,resolved,status,milestone\n"
    exports = [
        (
            head + "1,2024-01-01,,open,1.0\n2,2024-01-31,,open,1.0\n",
            HEAD + "1,2024-01-05,milestone,,1.0\n",
        ),
        (
            head
            + "1,2024-01-01,,open,2.0\n2,2024-01-31,2024-02-10,closed,1.0\n3,2024-02-20,,open,\n",
            None,
        ),
        (
            head
            + "1,2024-01-01,,open,1.0\n2,2024-01-31,2024-02-10,closed,1.0\n4,2024-03-30,,open,\n",
            None,
        ),
    ]
    for number, order in enumerate(list(permutations(exports))[1::2]):
        its = Warehouse(warehouse.path.with_name(f"w{number}"))
        for bugs, changes in order:
            load(its, bugs, changes)
        assert rows(its, CHANGES) == [
            ("1", "2024-01-05", "target", None, "1.0"),
            ("1", "2024-02-20", "target", "1.0", "2.0"),
            ("1", "2024-03-30", "target", "2.0", "1.0"),
            ("2", "2024-02-10", "status", "open", "closed"),
        ]


def test_files_that_overlap_give_each_change_once_and_a_correction_replaces_its_own(warehouse):
    first = HEAD + "1,2024-01-05 01:00,milestone,,1.0\n"
    load(warehouse, BUGS, first, timezone="+05:00")
    load(warehouse, BUGS, first)
    load(warehouse, BUGS, first + "1,2024-01-09 01:00,milestone,1.0,2.0\n")
    assert [change[1] for change in rows(warehouse, CHANGES)] == ["2024-01-05", "2024-01-09"]
    held = warehouse.manifest().tables
    load(warehouse, BUGS, first)
    for name in ("raw_changes", "bug_changes", "imported_states"):
        assert warehouse.manifest().tables[name] == held[name]


def test_a_bad_row_is_named_and_nothing_is_stored_until_it_is_skipped(warehouse):
    changes = MOVES + "1,soon,status,new,open\n1,never,version,1,2\n,2024-01-06,status,a,b\n"
    with pytest.raises(FaultcastError, match=r"(?s)2 bad rows.*row 4: 'soon'.*row 6"):
        load(warehouse, BUGS, changes)
    assert rows(warehouse, "from raw_bugs") == []
    load(warehouse, BUGS, changes, skip_bad_rows=True)
    assert len(rows(warehouse, CHANGES)) == 2


def test_changes_wait_for_their_bug_and_an_id_of_two_bugs_needs_a_product(warehouse):
    load(warehouse, BUGS, MOVES + "3,2024-03-02,type,task,bug\n")
    load(warehouse, BUGS + "3,b,2024-03-01,open,\n")
    assert rows(warehouse, CHANGES)[-1] == ("3", "2024-03-02", "type", "task", "bug")
    twins, change = BUGS + "1,b,2024-03-09,open,\n", "1,2024-03-10,status,new,open"
    with pytest.raises(FaultcastError, match="which bug '1' is: 'a' and 'b'"):
        load(warehouse, twins, HEAD + change)
    load(warehouse, twins, f"project,{HEAD}b,{change}")
    both = rows(warehouse, "select product, field from bug_changes where bug_id = '1' order by 1")
    assert both == [("a", "target"), ("b", "status")]


def test_another_trackers_headers_lists_and_order_are_read(warehouse):
    changes = (
        "ID;Issue key;Created;Field;Old value;New value\n"
        "9;W-1;03.02.2024 10:00;Priority;High;Low\n"
        "8;W-1;03.02.2024 10:00;Priority;Medium;High\n"
        f"7;W-1;02.02.2024 10:00;description;;{'long ' * 900}\n"
        "6;W-1;01.02.2024 10:00;Fix Version/s;1.0, 1.1;1.1, 2.0, 3.0\n"
    )
    load(warehouse, "Issue key,Issue id,Created\nW-1,501,2024-01-01\n", changes)
    assert rows(warehouse, CHANGES) == [
        ("501", "2024-02-01", "target", "1.0", "2.0"),
        ("501", "2024-02-01", "target", None, "3.0"),
        ("501", "2024-02-03", "priority", "Medium", "High"),
        ("501", "2024-02-03", "priority", "High", "Low"),
    ]


def test_a_changelog_inside_jiras_json_is_read_and_said_to_be_cut_short(warehouse):
    def entry(day, before, after):
        item = {"field": "Fix Version", "fromString": before, "toString": after}
        return {"created": f"2024-03-{day}T12:00:00.000+0000", "items": [item]}

    issue = {
        "id": "501",
        "key": "W-1",
        "self": "https://example.org/jira/rest/api/2/issue/501",
        "fields": {"created": "2024-01-01", "updated": "2024-03-21", "summary": "It hangs"},
        "changelog": {"total": 50, "histories": [entry(20, "1.0", None), entry(10, None, "1.0")]},
    }
    load(warehouse, json.dumps({"issues": [issue, issue]}))
    assert [change[3:] for change in rows(warehouse, CHANGES)] == [(None, "1.0"), ("1.0", None)]
    [(whole_from, reason)] = rows(warehouse, "select whole_from, reason from change_coverage")
    assert whole_from == datetime(2024, 3, 10, 12)
    assert "lacks all or part of the changelog" in reason
    named = rows(warehouse, "select title, url from bugs")
    assert named == [("It hangs", "https://example.org/jira/browse/W-1")]


def test_new_changes_make_results_stale_and_forget_and_repair_know_them(warehouse):
    load(warehouse, BUGS)
    with warehouse.transaction() as tx:
        tx.state["analysis"] = staleness.input_digests(tx.con, tx.state, None)
    load(warehouse, BUGS, MOVES)
    with warehouse.read() as con:
        reasons = staleness.stale_reasons(con, warehouse.state(), None)
    assert reasons == ["The history of the bugs of s has changed since the analysis."]

    (warehouse.path / warehouse.manifest().tables["raw_changes"].files[0].path).unlink()
    assert repair(warehouse).needs_pull
    load(warehouse, BUGS, MOVES)
    assert len(rows(warehouse, CHANGES)) == 2

    forget(warehouse, Config(), "s", "a")
    for table in ("bug_changes", "raw_changes", "imported_states", "change_coverage"):
        assert rows(warehouse, f"select product from {table}") == [("b",)]


def test_odd_titles_and_links_refuse_nothing_and_are_made_safe(warehouse):
    given = [
        (b"x" * 30_000, b"https://ann:pw@example.org/1"),
        (b"#NAME?", b"javascript:alert(2)//x/2"),
        (b'"a\x1b[31m\nb\xe2\x80\xae"', b"https://example.org/3?api_key=abc"),
        (b"", b"HTTP://example.org/show_bug.cgi?id=4"),
    ]
    lines = [b"%d,2024-01-01,%s,%s\n" % (n, *row) for n, row in enumerate(given, 1)]
    load(warehouse, b"id,created,Summary,URL\n" + b"".join(lines))
    assert rows(warehouse, "select title, url from bugs order by bug_id") == [
        ("x" * 500, "https://example.org/1"),
        ("#NAME?", None),
        ("a [31m b", None),
        (None, "HTTP://example.org/show_bug.cgi?id=4"),
    ]


def test_the_sources_keys_apply_without_an_import(warehouse):
    bugs = "Issue key,Issue id,Created,Summary,URL\nW-1,501,2024-01-01,Secret,https://shop.example.org/cart\n"
    load(warehouse, bugs)
    assert rows(warehouse, "select title, url from bugs") == [("Secret", None)]
    rules = {"titles": False, "bug_url": "https://example.org/browse/{id}"}
    with warehouse.transaction() as tx:
        build_series(tx, Config.model_validate({"sources": {"s": rules}}))
    assert rows(warehouse, "select title, url from bugs") == [
        (None, "https://example.org/browse/W-1")
    ]
    assert load(warehouse, bugs, rules=rules).changed == 0
    assert rows(warehouse, "select title from raw_bugs") == [(None,)]


@pytest.mark.parametrize(
    "url",
    [
        "https://x.org/1",
        "ftp://x.org/{id}",
        "https://a:b@x.org/{id}",
        "https://{id}",
        "https://x.org/{id}?token=1",
    ],
)
def test_a_bug_url_that_is_no_plain_web_address_is_refused(url):
    with pytest.raises(ValueError, match="bug_url"):
        Config.model_validate({"sources": {"s": {"bug_url": url}}})


def test_an_export_gives_targets_and_its_dates_file_gives_due_dates(warehouse):
    bugs = (
        "id,created,status,resolution,Fix Version/s,Custom field (Target Version/s),Sprint,Sprint\n"
        "1,2024-01-01,Open,,2.0,2.1,S 1,S 2\n"
        "2,2024-03-01,Closed,Fixed,1.0,1.1,S 1,\n"
    )
    dates = (
        "version,released_on,due_on\n1.0,2024-02-01,2024-01-15\n2.0,2024-06-01,\n2.1,,2024-02-20\n"
    )
    load(warehouse, bugs, dates=dates)
    planned = rows(warehouse, "select fix_versions from bugs order by bug_id")
    assert planned == [(["2.0", "2.1", "S 2"],), (["1.0"],)]
    due = rows(warehouse, "select target, due_on from due_dates order by 1")
    assert due == [("2.0", date(2024, 6, 1)), ("2.1", date(2024, 2, 20))]
    assert rows(warehouse, "from change_coverage") == []


@pytest.mark.parametrize("seed", range(20))
def test_a_plain_file_reads_as_it_does_row_by_row(tmp_path, seed):
    rng = random.Random(seed)
    values = ["", "1.10", " new ", '"a, b"', "Été", '"two\nlines"', ' "spaced"']
    values = values[: rng.choice([5, 7])]
    lines = [
        f"{rng.randrange(1, 4)},2024-01-{day:02},{rng.choice(['status', 'milestone'])},"
        + ",".join(rng.choices(values, k=2))
        for day in range(1, 9)
    ]
    lines.insert(4, rng.choice([lines[0], lines[0], "", HEAD.strip()]))
    path = tmp_path / "changes.csv"
    path.write_text(HEAD + "\n".join(lines), "utf-8")
    row_by_row = read_changes(path, ExportOptions(encoding="utf-8"))
    assert read_changes(path, ExportOptions()).to_pylist() == row_by_row.to_pylist()
