"""The first page: the first screen, every live line, what needs attention, and the products."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

from faultcast.config import Config
from faultcast.report import answers, attention
from faultcast.report.facts import sql_of
from faultcast.report.first_screen import QUERIES, first_screen
from faultcast.report.rendering import render
from faultcast.warehouse.fetching import fetch_rows
from faultcast.warehouse.following import unfollowed_products
from faultcast.warehouse.queries import query
from faultcast.warehouse.views import Connection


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
    unfollowed = unfollowed_products(state, config) if config else []
    concerns = [
        *attention.about_the_data(stale_reasons, sources, warnings, unfollowed),
        *attention.about_the_products(live, silent, surprises),
    ]
    return render(
        "index",
        as_of=as_of,
        simulated=[source["source"] for source in sources if source["is_simulated"]],
        sources=sources,
        screen=first_screen(con, as_of),
        screen_sql=";\n\n".join(map(sql_of, QUERIES)),
        live=live,
        answers=answers.by_source(live, records),
        answers_sql=f"{sql_of('product/answers')};\n\n{sql_of('product/track_records')}",
        concerns=concerns,
        products=products,
        written_at=datetime.now(UTC),
    )
