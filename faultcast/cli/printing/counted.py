"""Says in a few lines what was counted as a fault, what was not, and which words were unknown."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from faultcast.cli.output import printable
from faultcast.config import Config
from faultcast.connectors.vocabulary.judge import UNMARKED, Judge, Words
from faultcast.tasks.import_export import Imported
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.views import Connection

_WORDS_SHOWN = 5
_WORD_CHARACTERS = 40

# For each reason in `bugs.not_fault_reason`: how a line about it starts, and the key to change.
_LEFT_OUT = {
    "type": ("by type", "fault_types"),
    "unknown type": ("as their type is unknown", "fault_types"),
    "label": ("by label", "fault_labels, excluded_resolutions"),
    "severity": ("by severity", "excluded_severities"),
    "resolution": ("by resolution", "excluded_resolutions"),
    "status": ("by status", "excluded_resolutions"),
    "component": ("by component", "excluded_components"),
    "reporter": ("by reporter", "excluded_reporters"),
    UNMARKED: ("as no type or label marks them as faults", "count_unmarked"),
    "not fixed": ("as they are not fixed", "fixed_only"),
    "hidden": ("as the tracker no longer shows them", "count_hidden"),
    "moved to another product": ("as they were moved to another product", None),
}
_UNKNOWN = {
    "resolution": "Unknown resolutions, which rule nothing out",
    "status": "Unknown statuses, taken as open unless there is a resolved time",
    "severity": "Unknown severities, taken as neither severe nor mild",
    "reopened": "Taken as reopened, as they have a resolved time and an open status",
}


def print_imported(done: Imported, config: Config, source: str) -> None:
    if done.is_repeat:
        print(f"Nothing has changed since this file's {done.read:,} bugs were last read.")
        return
    print(
        f"Read {done.read:,} bugs opened up to {done.known_until:%Y-%m-%d}, "
        f"{done.changed:,} of them new or changed."
    )
    print_counted(config, source)


def print_counted(config: Config, source: str) -> None:
    """Says which of a source's bugs are faults and why, once its series are built."""
    with Warehouse(config.warehouse).read() as con:
        for line in what_was_counted(con, config, source):
            print(printable(line))


def what_was_counted(con: Connection, config: Config, source: str) -> list[str]:
    """Lines for a user, on a source whose series are built. They hold the tracker's own text."""
    from faultcast.tasks.series.bugs import count_words  # slow to import

    judge = Judge(config.faults)
    products = {
        product: counts
        for (held, product), counts in count_words(con, judge).items()
        if held == source
    }
    details = [
        *_counted(judge, products, warns_of_unmarked=config.faults.count_unmarked is None),
        *_left_out(con, source),
        *_unknown(judge, products),
    ]
    [(bugs, faults)] = con.execute(
        "select count(*), count(*) filter (is_fault) from bugs where source = ?", [source]
    ).fetchall()
    are_faults = "is a fault" if faults == 1 else "are faults"
    held = "1 bug" if bugs == 1 else f"{bugs:,} bugs"
    lines = [f"{source} now has {held}, of which {faults:,} {are_faults}."]
    lines += [f"  {line}" for line in details]
    if any(line.endswith("]") for line in details):
        lines.append(
            "  To change a count, set the key in brackets under [faults] in faultcast.toml."
        )
    return lines


def _counted(
    judge: Judge, products: dict[str, dict[Words, int]], warns_of_unmarked: bool
) -> Iterator[str]:
    marks: Counter[str] = Counter()
    severe: Counter[str] = Counter()
    unmarked = doubtful = unrated = 0
    for counts in products.values():
        habits = judge.habits(counts)
        for words, bugs in counts.items():
            judgement = judge.judge(words, habits)
            if judgement.not_fault_reason:
                continue
            if judgement.is_severe:
                severe[judge.rating(words) or "unrated"] += bugs
            elif judgement.is_severe is None:
                unrated += bugs
            if mark := judge.mark(words):
                marks[mark] += bugs
            else:
                unmarked += bugs
                if judge.is_doubtful(words):
                    doubtful += bugs
    if marks:
        yield (
            f"Counted {marks.total():,} by type or label: {_commonest(marks)} "
            "[excluded_types, excluded_labels]"
        )
    if warns_of_unmarked and 2 * doubtful > unmarked:
        yield (
            f"Counted {unmarked:,} that have no type or bug label, as too few have one to go by. "
            "Questions and requests may be among them, so the count may be too high "
            "[count_unmarked]"
        )
    elif unmarked:
        yield f"Counted {unmarked:,} that nothing rules out [excluded_labels, excluded_components]"
    if severe:
        yield f"Took {severe.total():,} of them as severe: {_commonest(severe)} [severe]"
    if unrated:
        yield (
            f"Cannot tell whether {unrated:,} of them {'is' if unrated == 1 else 'are'} severe, "
            "for want of a known severity, priority or such label [severe, synonyms, unrated]"
        )


def _left_out(con: Connection, source: str) -> Iterator[str]:
    reasons: dict[str, Counter[str]] = defaultdict(Counter)
    found = con.execute(
        "select not_fault_reason, count(*) from bugs where source = ? and not is_fault group by 1",
        [source],
    )
    for reason, bugs in found.fetchall():
        kind, _, word = reason.partition(": ")
        reasons[kind][word] += bugs
    for kind, (why, key) in _LEFT_OUT.items():
        if words := reasons.get(kind):
            which = "" if "" in words else f": {_commonest(words)}"
            yield f"Left out {words.total():,} {why}{which}" + (f" [{key}]" if key else "")


def _unknown(judge: Judge, products: dict[str, dict[Words, int]]) -> Iterator[str]:
    unknown: dict[str, Counter[str]] = defaultdict(Counter)
    for counts in products.values():
        for words, bugs in counts.items():
            for field, word in judge.unknown_words(words):
                unknown[field][word] += bugs
            if words.status and judge.is_reopened_by_status(words):
                unknown["reopened"][words.status] += bugs
    for field, heading in _UNKNOWN.items():
        if field in unknown:
            yield f"{heading}: {_commonest(unknown[field])} [synonyms]"


def _commonest(words: Counter[str]) -> str:
    ranked = sorted(words.items(), key=lambda item: (-item[1], item[0]))
    shown = [f"{word[:_WORD_CHARACTERS]} ({bugs:,})" for word, bugs in ranked[:_WORDS_SHOWN]]
    more = len(ranked) - len(shown)
    return ", ".join(shown) + (f" and {more:,} more" if more else "")
