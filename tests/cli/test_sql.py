import csv
import io
import json
import os
import subprocess
import sys

import pytest

from tests.support.warehouses import filled, record, week

HOSTILE = "=cmd()\x1b[2J[bold]'; drop view bugs; --"


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    bug = record(week(0), product="é版", component=HOSTILE)
    return filled(tmp_path_factory.mktemp("sql"), [bug], week(1))


@pytest.fixture(autouse=True)
def _warehouse_in_the_usual_place(warehouse, tmp_path):
    (tmp_path / "warehouse").symlink_to(warehouse.path)


def test_json_keeps_text_and_types(faultcast):
    query = "select component, opened_at, is_fault, 'nan'::double as x, 1.5 as y from bugs"
    assert json.loads(faultcast("sql", query, "--format", "json").out) == [
        {"component": HOSTILE, "opened_at": "2024-01-01T00:00:00", "is_fault": True, "x": None}
        | {"y": 1.5}
    ]


def test_csv_is_safe_in_a_spreadsheet_and_numbers_stay_numbers(faultcast):
    out = faultcast("sql", "select component, -1, '-1+2', version from bugs", "--format=csv").out
    _, row = csv.reader(io.StringIO(out))
    assert row == ["'" + HOSTILE.replace("\x1b", "\\x1b"), "-1", "'-1+2", "1.0"]


def test_a_table_shows_markup_and_escapes_as_text(faultcast):
    assert "=cmd()\\x1b[2J[bold]'" in faultcast("sql", "select component from bugs").out


@pytest.mark.parametrize(
    "query",
    [
        "drop view bugs",
        "copy bugs to 'out.csv'",
        "select 1; copy bugs to 'out.csv'",
        "attach 'x.db'",
        "copy (pivot bugs on release) to 'out.csv'",
    ],
)
def test_nothing_can_be_written(faultcast, tmp_path, query):
    result = faultcast("sql", query)
    assert (result.code, result.out) == (1, "")
    assert "read-only" in result.err
    assert [path.name for path in tmp_path.iterdir()] == ["warehouse"]


@pytest.mark.parametrize(
    "query",
    ["show tables", "describe bugs", "pivot bugs on release;", "select now(), 'bugs' as bugs"],
)
def test_everyday_statements_work(faultcast, query):
    assert "bug" in faultcast("sql", query).out


def test_the_tables_are_shown_by_question_and_a_program_gets_what_duckdb_gives_first(faultcast):
    shown = " ".join(faultcast("sql", "SHOW TABLES;").out.split())
    assert shown.startswith("Start here product_verdicts One row per product")
    assert "What does an old version lack? lines One row per release line." in shown
    ours, plain = (
        json.loads(faultcast("sql", query, "--format=json").out)
        for query in ("show tables", "from (show tables)")
    )
    assert [row["name"] for row in ours] == [row["name"] for row in plain]
    assert all(row["meaning"] and row["question"] for row in ours)


def test_a_described_table_has_the_meanings_of_its_columns(faultcast):
    shown = " ".join(faultcast("sql", 'describe "bugs"').out.split())
    assert "is_fixed BOOLEAN Whether it was closed with a fix." in shown
    assert "line VARCHAR The line of its release." in shown
    ours, plain = (
        json.loads(faultcast("sql", query, "--format=json").out)
        for query in ("describe lines", "from (describe lines)")
    )
    assert all(row.pop("meaning") for row in ours)
    assert ours == plain


@pytest.mark.parametrize(
    "query",
    [
        "select line from bugs",
        "select b.line from bugs b join releases using (source, product, release)",
        "select line from bugs join releases using (source, product, release)",
        "select line from bugs join lines using (source, product, line)",
    ],
)
def test_a_bug_has_its_line(faultcast, query):
    assert json.loads(faultcast("sql", query, "--format=json").out) == [{"line": "1.0"}]


@pytest.mark.parametrize(
    ("query", "advice"),
    [
        ("select relase from bugs", "no column 'relase' in bugs. The nearest are 'release'"),
        ("select b.titel from bugs b", "The nearest is 'title'"),
        ("from line_verdict", "no table 'line_verdict'. The nearest are 'line_verdicts'"),
        ("describe bug", "The nearest are 'bugs'"),
        ("select maintain_until from lines", "It is in line_verdicts, line_plans"),
        ('from bugs where status = "Open"', "Text takes single quotes: 'Open'."),
        ("select totl from (select count(*) as total from bugs)", '"total"'),
        ("select release from bugs, releases", "Ambiguous"),
    ],
)
def test_a_wrong_name_is_one_message_with_the_nearest(faultcast, query, advice):
    result = faultcast("sql", query)
    assert (result.code, result.out) == (1, "")
    assert advice in result.err


def test_the_warehouse_is_named_before_or_after_the_command_or_in_the_environment(
    faultcast, monkeypatch
):
    assert "no warehouse at" in faultcast("--warehouse", "absent", "sql", "select 1").err
    assert "no warehouse at" in faultcast("sql", "select 1", "--warehouse", "absent").err
    monkeypatch.setenv("FAULTCAST_WAREHOUSE", "absent")
    assert "no warehouse at" in faultcast("sql", "select 1").err


def test_the_quick_commands_never_import_prefect():
    modules = ", ".join(
        f"faultcast.cli.{name}"
        for name in ("app", "import_", "report", "status", "sql", "fit", "check", "init", "repair")
    )
    script = f"import sys, {modules}; print('prefect' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"


@pytest.mark.parametrize(("encoding", "shown"), [("ascii", "é版"), ("latin-1", r"é\u7248")])
def test_any_name_is_printed_in_any_locale(warehouse, encoding, shown):
    command = ["-m", "faultcast", "sql", "select product from bugs", "--warehouse", warehouse.path]
    printed = subprocess.check_output(
        [sys.executable, *command], env=os.environ | {"PYTHONIOENCODING": encoding}
    )
    assert printed.decode("utf-8" if encoding == "ascii" else encoding).split()[-1] == shown
