"""Compares the answers with those of the run before."""

from collections.abc import Iterator, Sequence

from faultcast.warehouse.fetching import Row
from faultcast.warehouse.subjects import LINE, PRODUCT, TARGET, Subject
from faultcast.words import changes as words
from faultcast.words.blocks import Item, Text
from faultcast.words.phrases import name_of, sentences


def changes(answers: Sequence[Row], earlier: Sequence[Row]) -> list[Item]:
    """Compares today's answers with the `earlier` ones. A product with none has no changes.

    New severe faults come first.
    """
    before = {Subject.of(row): row for row in earlier}
    today = {Subject.of(row): row for row in answers}
    severe, others = [], []
    for subject, now in today.items():
        if Subject(subject.source, subject.product) not in before:
            continue
        old = before.get(subject)
        name = Text(name_of(subject), subject)
        differences = list(_differences(subject, old, now))
        if bugs := _new_severe_bugs(subject, old, now):
            severe.append(Item(name, sentences(words.new_severe_words(bugs), *differences)))
        elif differences:
            others.append(Item(name, sentences(*differences)))
    # These get no link: a line that a new rule has renamed has no page any more.
    gone = [
        Item(Text(name_of(subject)), "It is no longer live.")
        for subject in before
        if subject.kind is LINE and subject not in today
    ]
    return [*severe, *others, *gone]


def _new_severe_bugs(subject: Subject, old: Row | None, now: Row) -> list[str]:
    """Those of a product or a coming target. A target without an earlier row had none."""
    if subject.kind is LINE or (subject.kind is TARGET and now["stage"] != "coming"):
        return []
    if subject.kind is PRODUCT and old and old["open_faults"] is None:  # they were just unseen
        return []
    known = set(old["severe_bugs"] or ()) if old else set()
    return [bug for bug in now["severe_bugs"] or () if bug not in known]


def _differences(subject: Subject, old: Row | None, now: Row) -> Iterator[str]:
    if subject.kind is LINE:
        yield from words.of_line(old, now) if old else ["It is now live."]
    elif subject.kind is TARGET and old:
        yield from words.of_target(old, now)
    elif subject.kind is PRODUCT and old:
        yield from words.of_counts(old, now)
