"""Builds `bugs` and `bug_versions`: each bug's latest state, judged by the rules of `[faults]`."""

from collections import defaultdict
from collections.abc import Callable

import pyarrow as pa

from faultcast.config import Config
from faultcast.connectors.vocabulary.judge import Judge, Words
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
_JUDGEMENTS = pa.schema(
    {"words": pa.struct(_WORD_TYPES)}
    | dict.fromkeys(("source", "product", "bug_type", "resolution", "not_fault_reason"), _TEXT)
    | dict.fromkeys(("is_fault_type", "is_severe", "is_fixed", "is_open"), _FLAG)
)


def build_bugs(tx: Transaction, config: Config) -> None:
    judge = Judge(config.faults)
    judgements = []
    for (source, product), counts in count_words(tx.con, judge).items():
        habits = judge.habits(counts)
        judgements += [
            {"source": source, "product": product, "words": words._asdict()}
            | vars(judge.judge(words, habits))
            for words in counts
        ]
    tx.con.register("judgements", pa.Table.from_pylist(judgements, _JUDGEMENTS))
    tx.replace(BUGS, query("series/bugs"), params={"count_hidden": config.faults.count_hidden})
    tx.replace(BUG_VERSIONS, query("bugs/bug_versions"))
    tx.con.unregister("judgements")


def count_words(con: Connection, judge: Judge) -> WordCounts:
    """Also leaves the views `product_bugs` and `bug_words` on the connection."""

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
    found = con.execute("select source, product, words, count(*) from bug_words group by all")
    for source, product, words, bugs in found.fetchall():
        counts[source, product][Words(**words | {"labels": tuple(words["labels"])})] = bugs
    return counts
