"""Finds the silences in an export that are hard to believe: gaps, and a stray last date."""

from collections.abc import Iterator

from faultcast.tasks.running.warnings import how_to_dismiss
from faultcast.warehouse.fetching import Row, fetch_rows
from faultcast.warehouse.queries import query
from faultcast.warehouse.tables.raw import COVERAGE
from faultcast.warehouse.transaction import Transaction
from faultcast.warehouse.views import Connection
from faultcast.words.numbers import counted
from faultcast.words.phrases import listed

# A silence of under four weeks may be a holiday, so there the bugs' ids must have gone on without
# them. On the public trackers, no true silence of a week or more lacks over 15 bugs.
_GAP = {
    "fewest_days": 28,
    "fewest_days_with_ids": 6,
    "fewest_bugs_beside": 5,
    "fewest_bugs_missed": 20,
}
_STRAY = {"most_bugs": 3, "fewest_days": 14, "times_the_longest": 3, "fewest_bugs_missed": 10}
# A tracker that is being wound up can have a true straggler after a month. So a shorter silence
# than this is warned of, but "now" stays with the last bug.
_DAYS_BEYOND_DOUBT = 56


def gaps(con: Connection) -> Iterator[Row]:
    """Inputs: bugs_by_day, latest_bugs."""
    for gap in fetch_rows(con, query("load/gaps"), _GAP):
        source, first_day, last_day = gap["source"], gap["first_day"], gap["last_day"]
        weeks = counted(round(((last_day - first_day).days + 1) / 7), "week")
        yield gap | {
            "kind": "gap",
            "is_left_out": True,
            "message": f"{source}, {gap['product']}: there is a gap of {weeks} without a bug, from "
            f"{first_day} to {last_day}. That time is taken to be missing, not quiet: forecasts go "
            "by the weeks around it, and the counts lack its faults. Export it and import that "
            f"too. If no bug was reported then, {how_to_dismiss(source, 'gap')}.",
        }


def strays(con: Connection) -> Iterator[Row]:
    """A warning for each export whose last few bugs stand far from the rest. Input: latest_bugs."""
    for stray in fetch_rows(con, query("load/strays"), _STRAY):
        source, first_day, before = stray["source"], stray["first_day"], stray["day_before"]
        days = (first_day - before).days
        effect = (
            f"So the data are taken to end on {before}."
            if days > _DAYS_BEYOND_DOUBT
            else "If that is a mistake, the weeks between pass for quiet ones."
        )
        yield {
            "source": source,
            "kind": "stray_date",
            "first_day": first_day,
            "bugs": len(stray["bugs"]),
            "is_left_out": days > _DAYS_BEYOND_DOUBT,
            "message": f"{source}: bug {listed(stray['bugs'])} came {days:,} days after all the "
            f"others. {effect} Correct the date in the export and import it again. If it is "
            f"right, {how_to_dismiss(source, 'stray_date')}, and import it again.",
        }


def end_before_strays(tx: Transaction) -> None:
    """Has each export be known only until its last bug that `data_warnings` does not leave out."""
    ends = tx.con.execute(
        """
        select source, max(opened_at) from latest_bugs join data_warnings using (source)
        where kind = 'stray_date' and is_left_out and opened_at < first_day group by all
        """
    ).fetchall()
    for source, end in ends:
        tx.replace(
            COVERAGE,
            "select * replace (least(known_until, $end) as known_until) from coverage "
            "where source = $source and basis = 'export' order by product",
            scope=[{"source": source, "basis": "export"}],
            params={"source": source, "end": end},
        )
