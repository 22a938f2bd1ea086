"""Each layout of counts or failure times gives its series, or names the row that is wrong."""

import csv
import random
from itertools import accumulate

import openpyxl
import pytest

from faultcast.connectors.files.counts.series import read_counts
from faultcast.errors import FaultcastError
from tests.support.exports import as_csv, saved


def read(folder, lines, **options):
    return read_counts(saved(folder, lines.replace(" / ", "\n")), **options)


@pytest.mark.parametrize(
    ("lines", "widths"),
    [
        ("faults / 3 / 0 / 2", [1, 1, 1]),
        ("Cumulative faults / 3 / 3 / 5", [1, 1, 1]),
        ("width,count / 1,3 / 2,0 / 4,2", [1, 2, 4]),
        ("T,FC,CFC / 2,3,3 / 3,0,3 / 7,2,5", [2, 1, 4]),
        ("T,FC,CFC / 2,3, / 3,0, / 7,2,", [2, 1, 4]),
        ("T,CFC / 0,0 / 2,3 / 3,3 / 7,5", [2, 1, 4]),
        ("time,fault / 31,3 / 30,0 / 31,2", [31, 30, 31]),
        ("Time (h);Faults / 0,5;3 / 1,5;0 / 2;2 / Total;5", [0.5, 1, 0.5]),
        ("Defects,, / ,, / Year,Bugs / 2019,3 / 2020,0 / 2021,2", [1, 1, 1]),
        ("week,bugs / [no],[pieces] / 0,3 / 1,0 / 2,2", [1, 1, 1]),
        ("week,bugs / Week 1,3 / Week 2,0 / Week 4,2", [1, 1, 2]),
        ("week,bugs / 2024-01-22,2 / 2024-01-08,0 / 2024-01-01,3", [7, 14, 7]),
        ("week,bugs / 2020-W52,3 / 2020-W53,0 / 2021-W01,2", [7, 7, 7]),
        ("month,bugs / Dec 2023,3 / 2024-01,0 / 02/2024,2", [31, 31, 29]),
        ("date,bugs / 2023-12-31,3 / 2024-01-31,0 / 2024-02-29,2", [31, 31, 29]),
        ("quarter,bugs / 2023-Q3,3 / 2023-Q4,0 / 2024-Q1,2", [92, 92, 91]),
        ("T  FC / 1   3 / 2   0 / 3   2", [1, 1, 1]),
        ('{"width": [1, 2, 0.5], "count": [3, 0, 2.0]}', [1, 2, 0.5]),
    ],
)
def test_layouts_of_counts(tmp_path, lines, widths):
    series = read(tmp_path, lines)
    assert (series.widths.tolist(), series.counts.tolist()) == (widths, [3, 0, 2])


@pytest.mark.parametrize(
    "lines",
    [
        "FN,IF,FT / 1,3,3 / 2,0,3 / 3,1.5,4.5",
        "Time between failures / 3 / 0 / 1,5",
        "n,TBF / 1,3 / 2,0 / 3,1.5",
        "failure time / 3 / 3 / 4.5e0",
    ],
)
def test_layouts_of_failure_times(tmp_path, lines):
    assert read(tmp_path, lines).times.tolist() == [3, 3, 4.5]


def test_every_reference_series_is_read_as_the_csv_module_reads_it(shared):
    paths = [path for path in shared.glob("data/counts/*/*.csv") if path.name != "smet.csv"]
    assert len(paths) == 27
    for path in paths:
        header, *rows = csv.reader(path.read_text().splitlines())
        first, second, *third = (list(map(float, column)) for column in zip(*rows, strict=True))
        series = read_counts(path)
        if header[0] == "FN":
            assert [series.times.tolist()] == third
        else:
            assert series.counts.tolist() == second
            assert (series.widths.cumsum() if header[0] == "T" else series.widths).tolist() == first


@pytest.mark.parametrize("seed", range(20))
def test_numbers_round_trip_with_either_decimal_mark(tmp_path, seed):
    rng = random.Random(seed)
    widths = [rng.randrange(1, 10**7) / 100 for _ in range(12)]
    counts = [rng.randrange(3000) for _ in widths]
    marks = str.maketrans(",.", rng.choice([",.", ".,", "\u202f,", "'."]))
    rows = [
        [f"{width:,.2f}".translate(marks), f"{total:,}".translate(marks)]
        for width, total in zip(widths, accumulate(counts), strict=True)
    ]
    series = read(tmp_path, as_csv([["width", "cumulative"], *rows], delimiter=rng.choice(",;\t")))
    assert (series.widths.tolist(), series.counts.tolist()) == (widths, counts)


def test_a_mark_that_could_be_either_needs_the_option(tmp_path):
    lines = "width;count / 1.250;3"
    with pytest.raises(FaultcastError, match=r"'1.250' \(row 2.*--decimal point or --decimal"):
        read(tmp_path, lines)
    assert read(tmp_path, lines, decimal="point").widths.tolist() == [1.25]
    assert read(tmp_path, lines, decimal="comma").widths.tolist() == [1250]
    assert read(tmp_path, "width;count / 1;1.250").counts.tolist() == [1250]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("width,count / 1,3 / 0,2", "no width"),
        ("T,FC / 1,3 / 1,2", "no width"),
        ("time,fault / 1,3 / 1,2 / 2,1 / 3,1 / 4,0", "no width"),
        ("width,count / 1,3 / 1,-2", "negative"),
        ("width,count / 1,3 / 1,", "empty"),
        ("width,count / 1,3 / 1,2.500", "not a whole number"),
        ("width,count / 1,3 / 1,inf", "not a number"),
        ("width,count / 1,3 / 1,1e30", "too large"),
        ("width,count / 1,3 / 1,2,7", "3 cells"),
        ("cumulative / 3 / 2", "less than"),
        ("FT / 3 / 2", "less than"),
        ("FC,CFC / 3,3 / 2,6", "row before plus 'FC'"),
        ("IF,FT / 3,3 / 2,6", "row before plus 'IF'"),
        ("week,bugs / 2024-01-01,3 / 2024-02-30,2", "not a date"),
    ],
)
def test_an_unusable_value_is_refused_by_its_row(tmp_path, lines, message):
    with pytest.raises(FaultcastError, match=f"row 3: .*{message}"):
        read(tmp_path, lines)


@pytest.mark.parametrize("lines", ["3 / 0 / 2", "time,x / 1,3 / 3,0", "Faults, / Woche,Zahl / 1,3"])
def test_counts_are_never_guessed_from_unknown_columns(tmp_path, lines):
    with pytest.raises(FaultcastError, match="--column count=HEADER"):
        read(tmp_path, lines)


def test_counts_beside_failure_times_need_a_choice(tmp_path):
    with pytest.raises(FaultcastError, match="--column count='FC' or --column failure_time='FT'"):
        read(tmp_path, "FT,FC / 1,3 / 2,5")
    assert read(tmp_path, "FT,FC / 1,3 / 2,5", columns=["failure_time=FT"]).times.tolist() == [1, 2]


def test_a_mapping_overrides_what_a_header_would_mean(tmp_path):
    series = read(tmp_path, "time,faults / 1,3 / 2,5", columns=["width=time", "cumulative=faults"])
    assert (series.widths.tolist(), series.counts.tolist()) == ([1, 2], [3, 2])


@pytest.mark.parametrize(
    ("lines", "warning"),
    [
        ("faults / 1 / 3 / 4 / 8 / 9 / 12", "--column cumulative='faults'"),
        ("faults / 4 /  / 2", "blank: row 3"),
    ],
)
def test_a_doubtful_reading_gets_a_warning(tmp_path, caplog, lines, warning):
    read(tmp_path, lines)
    assert warning in caplog.text


def test_clock_readings_as_failure_times_get_a_warning(shared, tmp_path, caplog):
    read(tmp_path, "FT / 30 / 41 / 55 / 90")
    assert not caplog.text
    read_counts(shared / "inputs/fit-epoch-times.csv")
    assert "such as Unix times" in caplog.text


def test_of_two_units_the_refusal_names_the_column_that_agrees(shared):
    path = shared / "inputs/fit-two-units.csv"
    with pytest.raises(FaultcastError, match=r"--column failure_time='FT \(ms\)'"):
        read_counts(path)
    assert read_counts(path, columns=["failure_time=FT (ms)"]).times[-1] == 121_000


def test_all_sheets_with_data_are_named(shared, caplog):
    path = shared / "inputs/fit-two-sheets.xlsx"
    try:
        read_counts(path)
        said = caplog.text
    except FaultcastError as refusal:
        said = str(refusal)
    assert "--sheet" in said
    assert all(repr(title) in said for title in openpyxl.load_workbook(path).sheetnames)
