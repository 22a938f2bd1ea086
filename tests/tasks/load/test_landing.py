"""A record is stored whole, and again only when something in it has changed."""

from dataclasses import replace

import pytest

from faultcast.tasks.load.landing import land_bugs
from faultcast.warehouse.store import Warehouse
from tests.support.warehouses import record, select, week


@pytest.mark.parametrize(
    ("field", "value", "stored"),
    [
        ("affects_versions", ("1.0", "1.1"), ["1.0", "1.1"]),
        ("fix_versions", ("2.0",), ["2.0"]),
        ("labels", ("crash", "half a pair \ud800"), ["crash", "half a pair ?"]),
        ("priority", "P1", "P1"),
        ("bug_key", "WID-7", "WID-7"),
        ("logged_hours", 1.5, 1.5),
    ],
)
def test_a_change_in_any_field_is_a_new_revision(tmp_path, field, value, stored):
    warehouse, bare = Warehouse(tmp_path), record(week(0))
    edited = replace(bare, **{field: value})
    with warehouse.transaction() as tx:
        landed = [land_bugs(tx, "s", [bug]) for bug in (bare, bare, edited, edited, bare)]
    assert landed == [1, 0, 1, 0, 1]
    query = f"select {field} from raw_bugs order by revision"
    assert select(warehouse, query) == [(None,), (stored,), (None,)]
