"""Warns of products whose bugs keep coming, but no longer say what the answers are made from."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from faultcast.config import Config
from faultcast.models.habits import Lapse, lapses
from faultcast.models.weeks import monday_of
from faultcast.tasks.running.warnings import how_to_dismiss, store_warnings
from faultcast.warehouse.fetching import Row, fetch_rows
from faultcast.warehouse.queries import query
from faultcast.warehouse.transaction import Transaction
from faultcast.words.numbers import percent


@dataclass(frozen=True)
class _Habit:
    """That `marked` are a steady share of `among`. Both are columns of habits.sql."""

    kind: str
    among: str
    marked: str
    what: str
    effect: str
    remedy: str
    hides_faults: bool


_HABITS = (
    _Habit(
        "changed_faults",
        among="bugs",
        marked="faults",
        what="bugs are marked as faults",
        effect="The faults of those weeks cannot be counted.",
        remedy="If a type or label has changed, name it in fault_types or fault_labels under "
        "[faults]. If none is given any more, set count_unmarked = true there.",
        hides_faults=True,
    ),
    _Habit(
        "changed_versions",
        among="faults",
        marked="with_version",
        what="faults name a version",
        effect="The faults of its releases and lines in those weeks cannot be counted.",
        remedy="If the version has moved to another field or heading, name that (--column for a "
        "file, version_headings for GitHub). If none is given any more, set "
        'release_by = "window" for the source.',
        hides_faults=True,
    ),
    _Habit(
        "changed_severities",
        among="faults",
        marked="with_severity",
        what="faults have a known severity",
        effect="Which faults of those weeks are severe cannot be told.",
        remedy="If the words have changed, name them in severe or synonyms under [faults]. If none "
        'is given any more, set unrated = "severe" or "mild" there.',
        hides_faults=False,
    ),
)


def warn_of_changed_habits(tx: Transaction, config: Config) -> None:
    """Keeps a row in `data_warnings` for each lapse. Input: opened_by_week."""
    products = fetch_rows(tx.con, query("series/habits"))
    rows = [row for product in products for row in _warnings(product)]
    store_warnings(tx, config, [habit.kind for habit in _HABITS], rows)


def _warnings(product: Row) -> Iterator[Row]:
    first_week = min(product["weeks"])
    places = np.subtract(product["weeks"], first_week)
    for habit in _HABITS:
        among, marked = (
            np.bincount(places, product[name]).astype(float) for name in (habit.among, habit.marked)
        )
        for lapse in lapses(among, marked):
            yield _warning(product["source"], product["product"], habit, lapse, first_week)


def _warning(source: str, product: str, habit: _Habit, lapse: Lapse, first_week: int) -> Row:
    first_day = monday_of(first_week + lapse.first)
    last_day = None if lapse.end is None else monday_of(first_week + lapse.end) - timedelta(days=1)
    when = f"from {first_day} to {last_day}" if last_day else f"since the week of {first_day}"
    return {
        "source": source,
        "product": product,
        "kind": habit.kind,
        "first_day": first_day,
        "last_day": last_day,
        "bugs": lapse.bugs,
        "is_left_out": habit.hides_faults,
        "message": f"{source}, {product}: {when}, {lapse.marked:,} of its {lapse.bugs:,} "
        f"{habit.what}, against {percent(lapse.usual_share)} in the year before. {habit.effect} "
        f"{habit.remedy} If nothing is amiss, {how_to_dismiss(source, habit.kind)}.",
    }
