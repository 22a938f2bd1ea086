"""Whether a bug is severe: yes, no, or not known.

Its severity decides, or else its priority, or else a label such as `priority: high`.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from faultcast.config.faults import FaultRules
from faultcast.connectors.vocabulary import meanings
from faultcast.connectors.vocabulary.lists import plain
from faultcast.connectors.vocabulary.words import Reader, Words, own_word

# A scale has no middle step below Major if Major is used this many times as often.
_MAJOR_OVER_MIDDLE = 10
# Of a bug's labels, the first in this order speaks.
_STEPS_OF_LABELS = ("severe", "major", meanings.UNKNOWN_STEP, "middle", "minor", "unrated")


@dataclass(frozen=True)
class Scale:
    """How a product rates its bugs.

    It `only_flags` if it has labels for severe bugs and no other rating. A bug without such a label
    is then mild. Where mild bugs are rated too, it is one that nobody has rated.
    """

    major_is_severe: bool
    only_flags: bool


class Rater:
    """Applies the vocabulary, or the list `severe` of `[faults]`."""

    def __init__(self, rules: FaultRules, reader: Reader) -> None:
        self._reader = reader
        self._has_list = rules.severe is not None
        self._listed = {plain(word) for word in rules.severe or () if word}

    def is_listed(self, word: str) -> bool:
        return not self._listed.isdisjoint({plain(word), plain(own_word(word))})

    def scale(self, bugs: Mapping[Words, int]) -> Scale:
        rated = [words for words in bugs if self.rating(words)]
        only_flags = bool(rated) and all(
            not self._stated(words) and self._verdict(words, major_is_severe=False)
            for words in rated
        )
        return Scale(self._is_major_severe(bugs), only_flags)

    def is_severe(self, words: Words, scale: Scale) -> bool | None:
        if self.rating(words):
            return self._verdict(words, major_is_severe=scale.major_is_severe)
        awaits_rating = any(self._reader.label(label).step for label in words.labels)
        return False if scale.only_flags and not awaits_rating else None

    def rating(self, words: Words) -> str | None:
        """The word that rates the bug. A placeholder such as Undecided does not."""
        return self._stated(words) or self._rating_label(words)

    def understands(self, words: Words) -> bool:
        """Whether the bug's `rating` says if it is severe."""
        return self._verdict(words, major_is_severe=False) is not None

    def _verdict(self, words: Words, *, major_is_severe: bool) -> bool | None:
        if self._has_list:
            return self.is_listed(self.rating(words) or "")
        step = self._step(words)
        if step in (None, meanings.UNKNOWN_STEP):
            return None
        return step == "severe" or (step == "major" and major_is_severe)

    def _stated(self, words: Words) -> str | None:
        given = [word for word in (words.severity, words.priority) if word]
        chosen = [word for word in given if self._reader.step(word) != "unrated"]
        return next(iter(chosen or filter(self.is_listed, given)), None)

    def _rating_label(self, words: Words) -> str | None:
        if listed := next(filter(self.is_listed, words.labels), None):
            return listed
        labels = {self._reader.label(label).step: label for label in words.labels}
        step = next((step for step in _STEPS_OF_LABELS if step in labels), "unrated")
        return None if step == "unrated" else labels[step]

    def _step(self, words: Words) -> str | None:
        if stated := self._stated(words):
            return self._reader.step(stated)
        return self._reader.label(self._rating_label(words) or "").step

    def _is_major_severe(self, bugs: Mapping[Words, int]) -> bool:
        """It is if the product uses a step such as Normal below it, as Bugzilla always has one."""
        steps: Counter[str | None] = Counter()
        for words, count in bugs.items():
            steps[self._step(words)] += count
        has_middle_step = _MAJOR_OVER_MIDDLE * steps["middle"] >= steps["major"]
        majors = (words for words in bugs if self._step(words) == "major")
        return has_middle_step or all(words.goes_by_severity for words in majors)
