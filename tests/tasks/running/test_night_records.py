"""Current rows follow the inputs, and what a night said is kept."""

from datetime import date, datetime

import pytest

from faultcast.tasks.load.landing import Coverage, record_coverage
from faultcast.tasks.running import history
from faultcast.warehouse import views
from faultcast.warehouse.manifest import Manifest
from faultcast.warehouse.schema import ORIGIN_BASIS, PRODUCT, SOURCE, Column, Table, history_of
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.tables import all_tables

GUESSES = Table(
    "guesses",
    "A forecast.",
    ("source", "product", "as_of"),
    (SOURCE, PRODUCT, Column("as_of", "DATE", ""), Column("median", "DOUBLE", ""), ORIGIN_BASIS),
)
MAY_6, MAY_13, JUNE_3 = date(2024, 5, 6), date(2024, 5, 13), date(2024, 6, 3)


@pytest.fixture
def tx(tmp_path, monkeypatch):
    tables = all_tables() | {table.name: table for table in (GUESSES, history_of(GUESSES))}
    for module in (views, history):
        monkeypatch.setattr(module, "all_tables", lambda: tables)
    with Warehouse(tmp_path).transaction() as tx:
        views.create_views(tx.con, tmp_path, Manifest())
        record_coverage(tx, "s", [Coverage("A", "export", datetime(2024, 5, 14))])
        yield tx


def store(tx, origin, median, *, is_as_of=False, product="A"):
    tx.state["as_of"] = origin.isoformat() if is_as_of else None
    row = {"source": "s", "product": product, "as_of": origin, "median": median}
    history.store_by_origin(tx, GUESSES, "s", [row])


def held(tx):
    return tx.con.sql("select as_of, median, origin_basis from guesses order by all").fetchall()


def test_as_of_fills_an_empty_origin_and_leaves_a_nights_alone(tx):
    store(tx, MAY_13, 197)
    store(tx, MAY_13, 97, is_as_of=True)
    store(tx, MAY_6, 50, is_as_of=True)
    store(tx, MAY_6, 60, is_as_of=True)
    assert held(tx) == [(MAY_6, 60, "replayed"), (MAY_13, 197, "live")]


def test_an_origin_past_the_export_lasts_until_the_next_analysis(tx):
    store(tx, JUNE_3, 1, is_as_of=True)
    assert held(tx) == [(JUNE_3, 1, "assumed")]
    store(tx, MAY_13, 197)
    assert held(tx) == [(MAY_13, 197, "live")]


def test_a_product_that_stands_still_does_not_erase_anothers_night(tx):
    store(tx, MAY_6, 10, product="B")
    store(tx, MAY_6, 20)
    assert held(tx) == [(MAY_6, 10, "live"), (MAY_6, 20, "live")]


def test_a_correction_in_the_same_week_is_current_and_each_version_is_on_record(tx):
    for day, median in enumerate([197, 197, 190, 197], start=13):
        store(tx, MAY_13, median)
        history.record_history(tx, datetime(2024, 5, day))
    assert held(tx) == [(MAY_13, 197, "live")]
    versions = tx.con.sql("select day(analysed_at), median from guesses_history order by 1")
    assert versions.fetchall() == [(13, 197), (15, 190), (16, 197)]
