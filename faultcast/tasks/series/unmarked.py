"""Warns of products whose faults are largely bugs that count only as nothing rules them out."""

from collections.abc import Mapping

from faultcast.config import Config
from faultcast.connectors.vocabulary.judge import Judge, Words
from faultcast.tasks.running.warnings import store_warnings
from faultcast.warehouse.transaction import Transaction


def warn_of_unmarked(
    tx: Transaction, config: Config, products: Mapping[tuple[str, str], Mapping[Words, int]]
) -> None:
    """Keeps a row in `data_warnings` for each product in which most faults are doubtful.

    It logs nothing, since an import and a first pull say so among what they counted.
    """
    judge = Judge(config.faults)
    rows = []
    for (source, product), counts in sorted(products.items()):
        habits = judge.habits(counts)
        faults = [words for words in counts if not judge.judge(words, habits).not_fault_reason]
        total = sum(counts[words] for words in faults)
        doubtful = sum(counts[words] for words in faults if judge.is_doubtful(words))
        if config.faults.count_unmarked is None and 2 * doubtful > total:
            rows.append(
                {
                    "source": source,
                    "product": product,
                    "kind": "unmarked",
                    "bugs": doubtful,
                    "message": f"{source}, {product}: {doubtful:,} of its {total:,} faults have no "
                    "type or bug label. Questions and requests may be among them, so counts and "
                    "forecasts may be too high. Under [faults], name the labels of faults in "
                    "fault_labels, or set count_unmarked to true or false.",
                }
            )
    store_warnings(tx, config, ["unmarked"], rows, is_news=lambda row: False)
