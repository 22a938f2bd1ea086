"""The first page: the answers, what changed, what needs attention, and the products."""

from collections.abc import Mapping, Sequence
from datetime import UTC, date, datetime
from typing import Any

from faultcast.config import Config
from faultcast.report import answers, attention
from faultcast.report.changes import changes
from faultcast.report.facts import sql_of
from faultcast.report.rendering import render
from faultcast.warehouse.fetching import Row, fetch_rows
from faultcast.warehouse.following import unfollowed_products
from faultcast.warehouse.queries import query
from faultcast.warehouse.views import Connection

_LEAST_ROWS = 6
_MOST_COMING = 4


def overview_page(
    con: Connection, state: Mapping[str, Any], config: Config | None, stale_reasons: Sequence[str]
) -> str:
    """The HTML of the first page.

    `state` is the warehouse's. `config` tells which products are still followed.
    """
    as_of = state.get("as_of")
    sources = fetch_rows(con, query("status/source_freshness"))
    silent = fetch_rows(con, query("status/fallen_silent"))
    live, records, products, surprises, warnings = (
        fetch_rows(con, sql_of(name))
        for name in (
            "product/answers",
            "product/track_records",
            "overview/products",
            "overview/surprises",
            "overview/warnings",
        )
    )
    # An analysis of a past day is no later run, and is not in the history.
    earlier = [] if as_of else fetch_rows(con, sql_of("overview/earlier_answers"))
    unfollowed = unfollowed_products(state, config) if config else []
    concerns = [
        *attention.about_the_data(stale_reasons, sources, warnings, unfollowed),
        *attention.about_the_products(live, silent, surprises),
    ]
    # Each further source takes the room of two rows, for its name and its record.
    further_sources = len({row["source"] for row in live}) - 1
    coming = _coming(fetch_rows(con, sql_of("product/targets")))
    # So do the header and the notes of the targets' table.
    taken = 2 * further_sources + (min(len(coming), _MOST_COMING) + 3 if coming else 0)
    room = max(answers.FIRST_SCREEN_ROWS - taken, _LEAST_ROWS)
    busiest, quieter = answers.busiest_and_rest(live, room)
    return render(
        "index",
        as_of=as_of,
        simulated=[source["source"] for source in sources if source["is_simulated"]],
        sources=sources,
        coming=coming,
        most_coming=_MOST_COMING,
        live=live,
        busiest=answers.by_source(busiest, records),
        quieter=answers.by_source(quieter, records),
        quieter_rows=quieter,
        answers_sql=f"{sql_of('product/answers')};\n\n{sql_of('product/track_records')}",
        changes=changes(busiest + quieter, earlier),
        compared_with=max((row["compared_with"] for row in earlier), default=None),
        concerns=concerns,
        products=products,
        written_at=datetime.now(UTC),
    )


def _coming(targets: list[Row]) -> list[Row]:
    """All products' targets, each one's first before any second. None unless one is coming."""
    if all(row["stage"] != "coming" for row in targets):
        return []
    return sorted(
        targets, key=lambda row: (row["place"], row["due_on"] or date.max, -row["open_items"])
    )
