import json
from datetime import date

import pytest

from faultcast.connectors.releases.dates import promises_of_product, read_dates, read_release_dates
from faultcast.errors import FaultcastError


def promises(path, product="Widget"):
    rows = promises_of_product(read_dates(path), product)
    return {row.version: row.released_on for row in rows}


def test_a_column_declares_support_also_for_a_line_without_a_date(tmp_path):
    path = tmp_path / "dates.csv"
    path.write_text(
        "product,version,released_on,supported_until\n"
        "Widget,4.0.0,2024-01-05,2027-01-31\n"
        ",4.0.0,2024-01-05,2026-04-30\n"
        ",4.1,,2028-02-29\n"
        ",3.9.0,2023-01-05,\n"
    )
    assert promises(path) == {"4.0.0": date(2027, 1, 31), "4.1": date(2028, 2, 29)}
    assert promises(path, "Gadget")["4.0.0"] == date(2026, 4, 30)
    assert {row.released_on.year for row in read_release_dates(path)} == {2023, 2024}


def test_an_end_of_support_that_is_no_date_is_refused(tmp_path):
    path = tmp_path / "dates.csv"
    path.write_text("version,released_on,supported_until\n4.0,2024-01-05,soon\n")
    with pytest.raises(FaultcastError, match="soon"):
        read_dates(path)


@pytest.mark.parametrize("is_v1", [False, True])
def test_endoflifes_cycles_declare_support_where_they_name_a_day(tmp_path, is_v1):
    name, end = ("name", "eolFrom") if is_v1 else ("cycle", "eol")
    cycles = [
        {name: "4.1", "releaseDate": "2025-01-05", end: None if is_v1 else False},
        {name: "4.0", "releaseDate": "2024-01-05", end: "2026-04-30"},
    ]
    path = tmp_path / "cycles.json"
    path.write_text(json.dumps({"result": {"releases": cycles}} if is_v1 else cycles))
    assert promises(path) == {"4.0": date(2026, 4, 30)}
