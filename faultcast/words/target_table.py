"""The coming targets in a few cells each. A row is one of targets/listed.sql."""

from collections.abc import Iterator, Sequence

from faultcast.warehouse.fetching import Row
from faultcast.warehouse.subjects import Subject
from faultcast.words.blocks import Block, Grid, Paragraph, Text
from faultcast.words.cells import severe_count, unknown_counts_note
from faultcast.words.numbers import counted, whole
from faultcast.words.phrases import listed, sentences
from faultcast.words.targets import NAMED_BUGS, likely

_NUMERIC = ("Open", "Faults", "Severe", "Added", "Closed", "Moved out")
_FOLDED = {
    "coming": ("in", "coming target"),
    "idle": ("in", "idle target"),
    "left_over": ("left over in", "shipped target"),
}


def target_blocks(
    rows: Sequence[Row], most: int = 4, *, names_products: bool = False
) -> Iterator[Block]:
    """The first `most` of the coming targets, a line for all others, and notes on the cells."""
    shown = [row for row in rows if row["stage"] == "coming"][:most]
    if shown:
        has_others = any(row["open_items"] > row["open_faults"] for row in shown)
        yield Grid.of([_cells(row, names_products, has_others) for row in shown], _NUMERIC)
    if others := [row for row in rows if row not in shown]:
        product = None if names_products else Subject(rows[0]["source"], rows[0]["product"])
        opening = "Also open" if shown else "No target is under way. Open"
        yield Paragraph(f"{opening}: {_folded(others)}.", product, "targets", is_note=bool(shown))
    if notes := _notes(shown):
        yield Paragraph(notes, is_note=True)


def _cells(row: Row, names_product: bool, has_others: bool) -> dict[str, Text]:
    """`has_others` says whether any target has items other than faults."""
    subject = Subject.of(row)

    def count(text: str, column: str, opens: str) -> Text:
        return Text(text, subject if row[column] else None, opens)

    def known(column: str) -> Text:
        return Text("" if row[column] is None else whole(row[column]))

    items = "open-items" if row["open_items"] > row["open_faults"] else "open-faults"
    faults = whole(row["open_faults"]) if has_others else ""
    left = row["expected_left"], row["fewest_left"], row["most_left"]
    return {
        "Coming": Text(
            f"{row['product']} {subject.name}" if names_product else subject.name, subject
        ),
        "Due": Text(str(row["due_on"] or "")),
        "Open": count(whole(row["open_items"]), "open_items", items),
        "Faults": count(faults, "open_faults", "open-faults"),
        "Severe": count(severe_count(row), "open_severe_faults", "open-severe"),
        "Added": known("added_4_weeks"),
        "Closed": known("closed_4_weeks"),
        "Moved out": known("moved_out_4_weeks"),
        "Expect closed": Text(_expected(row)),
        "To postpone": Text("" if row["expected_left"] is None else likely(*left)),
        "Oldest severe": count(_oldest_severe(row), "open_severe_faults", "open-severe"),
    }


def _expected(row: Row) -> str:
    if row["expected_closed"] is None:
        return ""
    closed = likely(row["expected_closed"], row["lower_80"], row["upper_80"])
    of = "" if row["open_at_origin"] == row["open_items"] else f" of {row['open_at_origin']:,}"
    return f"{closed}{of}{'' if row['is_like_tested'] else '*'}"


def _oldest_severe(row: Row) -> str:
    bugs = row["severe_bugs"] or []
    return ", ".join([*bugs[:NAMED_BUGS], "..."] if len(bugs) > NAMED_BUGS else bugs)


def _notes(shown: Sequence[Row]) -> str:
    meanings = {
        "added_4_weeks": "Added, closed, moved out: the last 4 weeks.",
        "expected_closed": "Expect closed: in 4 weeks, of those open on Monday.",
        "expected_left": "To postpone: for the due date.",
    }
    notes = [
        *(words for name, words in meanings.items() if any(r[name] is not None for r in shown)),
        "Starred: rough, as the target is small, quiet or unnumbered."
        if any(row["is_like_tested"] is False for row in shown)
        else None,
        unknown_counts_note(shown),
        *(f"The counts may be too low. {row['doubt']}" for row in shown if row["doubt"]),
        *(row["reason"] for row in shown),
    ]
    return sentences(*dict.fromkeys(notes))


def _folded(rows: Sequence[Row]) -> str:
    parts = []
    for stage, (where, kind) in _FOLDED.items():
        if own := [row for row in rows if row["stage"] == stage]:
            items = whole(sum(row["open_items"] for row in own))
            severe = sum(row["open_severe_faults"] or 0 for row in own)
            aside = f"({severe:,} severe)" if severe else None
            which = f"{kind} {own[0]['target']}" if len(own) == 1 else counted(len(own), kind)
            parts.append(sentences(items, aside, where, which))
    return listed(parts)
