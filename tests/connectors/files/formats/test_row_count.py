"""Rows are counted as Python's `csv` counts them, or else left to the reader."""

import csv
import io
import random

import pytest

from faultcast.connectors.files import limits
from faultcast.connectors.files.formats import row_count
from faultcast.errors import FaultcastError


def is_refused(refuse, text, limit, monkeypatch):
    monkeypatch.setattr(limits, "ROWS", limit)
    stream = io.StringIO(text, newline="")
    try:
        refuse(stream)
    except FaultcastError as error:
        assert f"past the limit of {limit} rows" in str(error)
        return True
    assert stream.read() == text
    return False


@pytest.mark.parametrize("seed", range(30))
def test_a_table_is_refused_one_row_past_the_limit_and_not_at_it(seed, monkeypatch):
    rng = random.Random(seed)
    monkeypatch.setattr(row_count, "_CHUNK_CHARACTERS", rng.choice([1, 7, 1000]))
    rows, text = rng.randrange(2, 30), io.StringIO(newline="")
    ending = rng.choice(["\n", "\r\n"])
    writer = csv.writer(text, delimiter=rng.choice(",;\t|"), lineterminator=ending)
    for _ in range(1 + rows):
        writer.writerow(["".join(rng.choices('é "\n,;', k=rng.randrange(6))) for _ in range(3)])
        text.write(ending * rng.choice([0, 0, 2]))
    refuse = row_count.refuse_too_many_rows
    assert not is_refused(refuse, text.getvalue(), rows, monkeypatch)
    assert is_refused(refuse, text.getvalue(), rows - 1, monkeypatch)


def test_a_stray_quote_leaves_the_count_to_the_reader(monkeypatch):
    text = 'id,title\n1,a 3" disk\n2,"of\nthree\nlines"\n'
    assert not is_refused(row_count.refuse_too_many_rows, text, 2, monkeypatch)


def test_json_lines_are_counted_but_not_the_objects_inside_a_record(monkeypatch):
    text = '{"id": 1, "tags": [\n  {"name": "a"}\n]}\n' * 3
    assert not is_refused(row_count.refuse_too_many_records, text, 3, monkeypatch)
    assert is_refused(row_count.refuse_too_many_records, text, 2, monkeypatch)
