"""Builds `due_dates` from the trackers' plans and the files of dates."""

from collections import defaultdict
from datetime import date

from faultcast.config import Config
from faultcast.connectors.releases.dates import dates_of_product, read_dates
from faultcast.warehouse.tables.changes import DUE_DATES
from faultcast.warehouse.transaction import Transaction

_ENDS = "select source, product, max(known_until)::date as last_day from coverage group by all"
# In rising order of weight. A release that a file dates after the end of the data was then to come.
_STORED = f"""
select source, product, target, due_on from (
    select *, if(basis = 'tracker', 1, 2) as weight from raw_due_dates
    union all by name
    select source, product, release as target, released_on as due_on, 2 as weight
    from release_dates join ({_ENDS}) using (source, product)
    where basis = 'file' and released_on > last_day
)
order by weight, due_on
"""


def build_due_dates(tx: Transaction, config: Config) -> None:
    """As with release dates, the key `release_dates` beats `--releases`, and that the tracker."""
    stored: dict[tuple[str, str], dict[str, date]] = defaultdict(dict)
    for source, product, target, day in tx.con.execute(_STORED).fetchall():
        stored[source, product][target] = day
    configured = {
        source: read_dates(rules.release_dates, warns=False)  # the release dates' reader has
        for source, rules in config.sources.items()
        if rules.release_dates
    }
    rows = []
    for source, product, last_day in tx.con.execute(_ENDS).fetchall():
        dates = configured.get(source, [])
        to_come = {n: day for n, day in dates_of_product(dates, product).items() if day > last_day}
        due = stored[source, product] | dates_of_product(dates, product, due=True) | to_come
        rows += [(source, product, target, day) for target, day in due.items()]
    if set(rows) != set(tx.con.execute("from due_dates").fetchall()):
        names = DUE_DATES.column_names
        tx.replace(DUE_DATES, [dict(zip(names, row, strict=True)) for row in sorted(rows)])
