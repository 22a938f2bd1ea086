"""An import names the columns that it did not use and that look useful, and no others."""

import json
import re
import shlex

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from faultcast.errors import FaultcastError
from tests.support.exports import as_csv, bugs_in, saved


def sheet(folder, columns):
    columns = {"id": ["1", "2"], "created": ["2021-03-14", "2021-03-15"]} | columns
    return saved(folder, as_csv([list(columns), *zip(*columns.values(), strict=True)]))


def advised(caplog):
    return [
        shlex.split(option)[0] for option in re.findall("looks like.*--column (.*)", caplog.text)
    ]


@pytest.mark.parametrize(
    ("header", "values", "role", "column"),
    [
        ("Päättyi", ["20.3.2021", ""], "resolved_at", "resolved_at"),
        ("Ann's sign-off", ["3/20/2021 5:00 PM", ""], "resolved_at", "resolved_at"),
        ("finishedMs", ["1616234400000", ""], "resolved_at", "resolved_at"),
        ("Last edit", ["2021-03-20", "2021-03-21"], "changed_at", "changed_at"),
        ("Julkaisu", ["1.2.10", "1.3.11"], "version", "version"),
        ("Seen in build", ["Widget 12.1", "12"], "version", "version"),
        ("Fix release", ["2.0", "2.1"], "fix_version", "fix_versions"),
        ("How bad", ["Critical", "Low"], "severity", "severity"),
        ("Severity class", ["A", "B"], "severity", "severity"),
        ("Column", ["To Do", "Done"], "status", "status"),
        ("Workflow state", ["Cooking", "Served"], "status", "status"),
    ],
)
def test_a_useful_column_is_named_with_an_option_that_works(
    tmp_path, caplog, header, values, role, column
):
    path = sheet(tmp_path, {header: values})
    assert column not in bugs_in(path)[0]
    assert advised(caplog) == [f"{role}={header}"]
    for choice, is_read in ((f"{role}={header}", True), (f"{role}=", False)):
        caplog.clear()
        assert bool(bugs_in(path, columns=[choice])[0].get(column)) == is_read
        assert advised(caplog) == []


def test_columns_of_no_use_are_not_named(tmp_path, caplog):
    days = ["2021-03-20", "2021-03-21"]
    columns = dict.fromkeys(["Due Date", "Last Viewed", "Date of First Response"], days) | {
        "Story Points": ["0.5", "1.5"],
        "Votes": ["45000", "44321"],
        "Host": ["10.0.0.1", "10.0.0.2"],
        "Summary": ["Critical", "Open"],
        "Notes": ["Seen in 1.2 on 2021-03-14", "ask Bo"],
        "Created Text": ["14 March 2021", "15 March 2021"],
        "Reproducible": ["yes", "no"],
        "Blank": ["", "n/a"],
    }
    bugs_in(sheet(tmp_path, columns))
    assert advised(caplog) == []


def test_a_rival_of_a_column_in_use_is_named_only_if_its_header_claims_the_role(tmp_path, caplog):
    columns = {"Resolved": ["2021-03-20", ""], "Lunch": ["2021-03-25", ""]}
    columns |= {"Closed Date": ["2021-03-22", ""], "Done on": ["2021-03-20", ""]}
    bugs_in(sheet(tmp_path, columns))
    assert advised(caplog) == ["resolved_at=Closed Date"]
    assert "in place of 'Resolved'" in caplog.text


def test_a_column_that_is_empty_in_the_newest_rows_is_seen(tmp_path, caplog):
    rows = [[n, "2021-03-14", "2021-03-20" * (n > 900)] for n in range(1_000)]
    bugs_in(saved(tmp_path, as_csv([["id", "created", "Ended"], *rows])))
    assert advised(caplog) == ["resolved_at=Ended"]


@pytest.mark.parametrize("layout", ["json", "parquet"])
def test_other_formats_are_looked_at_too(tmp_path, caplog, layout):
    bug = {"id": 1, "created": "2021-03-14", "ended": "2021-03-20"}
    bug["milestone"] = {"title": "1.0", "state": "open", "created_at": "2020-01-01"}
    path = saved(tmp_path, json.dumps([bug]))
    if layout == "parquet":
        pq.write_table(pa.Table.from_pylist([bug]), path)
    bugs_in(path)
    assert advised(caplog) == ["resolved_at=ended"]


def test_a_file_without_an_opening_date_is_told_which_columns_hold_dates(tmp_path):
    with pytest.raises(FaultcastError, match="These hold dates: 'Luotiin'"):
        bugs_in(saved(tmp_path, "Nro,Luotiin,Otsikko\n1,14.3.2021,x"))


def test_nothing_is_said_of_the_shared_trackers(shared, tmp_path, caplog):
    paths = [*shared.glob("data/**/bugs.csv"), *shared.glob("data/firefox-2013/*FINAL.csv")]
    assert len(paths) > 15
    for path in paths:
        bugs_in(saved(tmp_path, b"".join(path.read_bytes().splitlines(keepends=True)[:30])))
    assert advised(caplog) == []
