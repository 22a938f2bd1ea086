"""Keeps `data_warnings` up to date, for the several steps that find such things."""

import logging
from collections.abc import Callable, Collection, Iterable

from faultcast.config import Config
from faultcast.warehouse.fetching import Row
from faultcast.warehouse.tables.data_warnings import DATA_WARNINGS
from faultcast.warehouse.transaction import Transaction

log = logging.getLogger(__name__)


def store_warnings(
    tx: Transaction,
    config: Config,
    kinds: Collection[str],
    rows: Iterable[Row],
    is_news: Callable[[Row], bool] = lambda row: True,
) -> None:
    """Swaps the warnings of these kinds for `rows`, less those that their source dismisses.

    One that was not there before is logged, if it `is_news`.
    """
    kept = [
        {"is_left_out": False} | row
        for row in rows
        if row["kind"] not in config.release_rules(row["source"]).dismissed_warnings
    ]
    stored = "select message from data_warnings where list_contains(?, kind)"
    said = {message for (message,) in tx.con.execute(stored, [list(kinds)]).fetchall()}
    if said != {row["message"] for row in kept}:
        for row in kept:
            if row["message"] not in said and is_news(row):
                log.warning("%s", row["message"])
        tx.replace(DATA_WARNINGS, kept, scope=[{"kind": kind} for kind in kinds])


def how_to_dismiss(source: str, kind: str) -> str:
    return f'set dismissed_warnings = ["{kind}"] in [sources.{source}]'
