"""Reads what the bugs say of each product's releases."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date

from faultcast.models.releases.release import Activity
from faultcast.tasks.series.dates import ProductKey
from faultcast.warehouse.queries import query
from faultcast.warehouse.views import Connection


@dataclass
class Mentions:
    """What a product's bugs, which are known `until` a day, say of each release.

    `bugs` counts those that belong to it. `activity` also has those that only name it.
    """

    bugs: dict[str, int] = field(default_factory=dict)
    first_bug_week: dict[str, date] = field(default_factory=dict)
    first_named_on: dict[str, date] = field(default_factory=dict)
    activity: dict[str, Activity] = field(default_factory=dict)
    until: date = date.min


def read_mentions(con: Connection, as_of: date | None) -> dict[ProductKey, Mentions]:
    """What the bugs of each product say of its releases.

    Inputs: opened_by_week, coverage, and those of release_activity.sql.
    """
    known: dict[ProductKey, Mentions] = defaultdict(Mentions)
    totals = con.execute(
        "select source, product, release, sum(bugs), min(week_start), max(week_start) "
        "from opened_by_week group by all order by all"
    )
    for source, product, release, bugs, first_week, last_week in totals.fetchall():
        its = known[source, product]
        its.bugs[release] = bugs
        its.first_bug_week[release] = first_week
        its.until = max(its.until, last_week)
    covered = con.execute(
        "select source, product, max(known_until)::date from coverage group by all"
    )
    for source, product, until in covered.fetchall():
        if (source, product) in known:
            known[source, product].until = as_of or until
    named = con.execute(query("series/release_activity")).fetchall()
    for source, product, release, first_day, reports, fixes, in_itself, elsewhere in named:
        its = known[source, product]
        its.first_named_on[release] = first_day
        its.activity[release] = Activity(Counter(reports), Counter(fixes), in_itself, elsewhere)
    return known
