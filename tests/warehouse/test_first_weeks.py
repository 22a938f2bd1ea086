"""Which weeks and lines a line that has just shipped is compared over."""

import duckdb
import pytest

from faultcast.warehouse.queries import query


def compared(missing=(), known_weeks=6, is_window=False):
    """Five lines, ten weeks apart. Line n has n faults a week. `missing` are (line, age)."""
    con = duckdb.connect()
    con.execute(
        "create table lines as select 's' as source, 'p' as product, n as line, null::text as "
        "family, n as line_order, "
        "date '2024-01-01' + 70 * n::int as released_on, 'older' as stage, "
        "date '2024-01-01' + 350 + 7 * ?::int as known_until, ? as is_window from range(1, 6) t(n)",
        [known_weeks, is_window],
    )
    con.execute(
        "create table weekly_line_faults as select source, product, line, line as faults, "
        "released_on + 7 * (n::int - 1) as week_start, true as is_complete, "
        "list_contains(?::int[][], [line, n]::int[]) as is_missing "
        "from lines, range(-3, 90) t(n) where week_start < known_until",
        [[list(each) for each in missing]],
    )
    sums = f"select compared_line, sum(faults) from ({query('advice/first_weeks')}) where line = 5"
    return dict(con.execute(f"{sums} group by all").fetchall())


@pytest.mark.parametrize(
    ("options", "faults"),
    [
        ({}, {5: 30, 4: 24, 3: 18, 2: 12}),
        ({"missing": [(5, 2)]}, {5: 25, 4: 20, 3: 15, 2: 10}),
        ({"missing": [(4, 2)]}, {5: 30, 3: 18, 2: 12}),
        ({"missing": [(4, 1), (3, 1), (2, 1)]}, {}),
        ({"known_weeks": 3}, {}),
        ({"known_weeks": 27}, {}),
        ({"known_weeks": 11, "is_window": True}, {}),
    ],
)
def test_lines_are_compared_over_the_same_known_weeks(options, faults):
    assert compared(**options) == faults
