"""Builds `bugs` and `bug_versions`: each bug's latest state, judged by the rules of `[faults]`."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import pyarrow as pa

from faultcast.config import Config
from faultcast.connectors.vocabulary.judge import Judge, Words
from faultcast.tasks.series.staging import stage_dicts
from faultcast.tasks.series.unmarked import warn_of_unmarked
from faultcast.warehouse.queries import query
from faultcast.warehouse.tables.bugs import BUG_VERSIONS, BUGS
from faultcast.warehouse.transaction import Transaction
from faultcast.warehouse.views import Connection

# For each source and product, how many bugs have each set of words.
WordCounts = dict[tuple[str, str], dict[Words, int]]

_TEXT, _FLAG = pa.string(), pa.bool_()
_WORD_TYPES = dict.fromkeys(Words._fields, _TEXT) | {
    "labels": pa.list_(_TEXT),
    "is_duplicate": _FLAG,
    "has_resolved_time": _FLAG,
}
_JUDGEMENT_TYPES = (
    {"words": pa.struct(_WORD_TYPES)}
    | dict.fromkeys(("source", "product", "bug_type", "resolution", "not_fault_reason"), _TEXT)
    | dict.fromkeys(("is_fault_type", "is_severe", "is_fixed", "is_open"), _FLAG)
)


def build_bugs(tx: Transaction, config: Config) -> None:
    judge = Judge(config.faults)
    judgements = []
    products = count_words(tx.con, judge)
    for (source, product), counts in products.items():
        habits = judge.habits(counts)
        judgements += [
            {"source": source, "product": product, "words": words._asdict()}
            | vars(judge.judge(words, habits))
            for words in counts
        ]
    stage_dicts(tx.con, "judgements", _JUDGEMENT_TYPES, judgements)
    with _joins_as_written(tx.con):
        tx.replace(BUGS, query("series/bugs"), params={"count_hidden": config.faults.count_hidden})
    tx.replace(BUG_VERSIONS, query("bugs/bug_versions"))
    warn_of_unmarked(tx, config, products)


def count_words(con: Connection, judge: Judge) -> WordCounts:
    """Counts each product's bugs by the words that they are judged by.

    It also leaves the views `product_bugs` and `bug_words` on the connection.
    """

    def heeded(expression: str, heeds: Callable[[str], bool]) -> list[str]:
        found = con.execute(f"select distinct {expression} from raw_bugs").fetchall()
        return [word for (word,) in found if word and heeds(word)]

    con.execute(
        "create or replace temp table heeded_words as select ?::varchar[] as heeded_labels, "
        "?::varchar[] as heeded_components, ?::varchar[] as heeded_reporters",
        [
            heeded("unnest(labels)", judge.heeds_label),
            heeded("component", judge.heeds_component),
            heeded("reporter", judge.heeds_reporter),
        ],
    )
    con.execute(f"create or replace temp view latest_bugs as {query('load/latest_bugs')}")
    for name in ("product_bugs", "bug_words"):
        con.execute(f"create or replace temp view {name} as {query('bugs/' + name)}")
    counts: WordCounts = defaultdict(dict)
    with _joins_as_written(con):
        grouped = "select source, product, words, count(*) from bug_words group by all"
        found = con.execute(grouped).fetchall()
    for source, product, words, bugs in found:
        counts[source, product][Words(**words | {"labels": tuple(words["labels"])})] = bugs
    return counts


@contextmanager
def _joins_as_written(con: Connection) -> Iterator[None]:
    """Streams the bugs past the small tables that they are joined to.

    DuckDB expects each anti join to leave few rows, and would hold all bugs in memory instead.
    """
    con.execute("set disabled_optimizers = 'join_order,build_side_probe_side'")
    try:
        yield
    finally:
        con.execute("reset disabled_optimizers")
